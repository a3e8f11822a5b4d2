"""The metrics. Their names are a public contract, and every label has a fixed few values."""

from itertools import product
from weakref import WeakSet

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from sdhp_service.events import PRIORITIES, AlertEvent
from sdhp_service.posts.post import BAD_POST_KINDS

_CAPS = ("patterns", "pattern_words", "vocabulary", "cells")
_CHANGES = ("raised", "grown", "ended")
_STEP_BUCKETS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 1)
_CHECKPOINT_BUCKETS_S = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics:
    """Counters count this process's work, so posts that are replayed after a crash count again."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        counter, gauge = self._counter, self._gauge

        self.posts_in = counter("posts_in", "Posts and dead letters read from the input topic.")
        self.posts_assigned = counter("posts_assigned", "Posts given their first answer.")
        self.posts_corrected = counter("posts_corrected", "Posts given a second answer.")
        self.posts_late = counter("posts_late", "Posts that arrived out of order.")
        self.posts_duplicate = counter("posts_duplicate", "Posts dropped as seen before.")
        self.posts_dead = counter("posts_dead", "Dead letters.", cause=BAD_POST_KINDS)
        self.posts_reused_id = counter("posts_reused_id", "Posts with another post's id.")
        self.input_restarts = counter("input_restarts", "Input partitions that began again.")
        self.records_lost = counter("records_lost", "Input that Kafka deleted before it was read.")
        self.patterns_started = counter("patterns_started", "Patterns whose first post settled.")
        ended = counter("patterns_ended", "Patterns that ended.", collective=("true", "false"))
        self.patterns_ended = {True: ended.labels("true"), False: ended.labels("false")}
        self.patterns_merged = counter("patterns_merged", "Patterns absorbed by another.")
        self._alerts = counter("alerts", "Revisions of alerts.", change=_CHANGES)
        self._alerts_by_priority = counter(
            "alerts_by_priority", "The same, by priority.", priority=PRIORITIES, change=_CHANGES
        )
        self.alerts_unpublished = counter("alerts_unpublished", "Those that Kafka would not take.")
        self.resamplings = counter("resamplings", "Times that a region's particles were resampled.")
        self.evictions = counter("evictions", "What the model forgot to stay in a cap.", cap=_CAPS)
        self.checkpoints = counter("checkpoints", "Checkpoints completed.")
        self.checkpoint_written_bytes = counter(
            "checkpoint_written_bytes", "Bytes that checkpoints wrote to the changelog."
        )
        self.rebalances = counter("rebalances", "Times that this worker was given its partitions.")

        self.step_seconds = self._histogram("step_seconds", "Time on a post.", _STEP_BUCKETS_S)
        self.checkpoint_seconds = self._histogram(
            "checkpoint_seconds", "Time from a snapshot to its commit.", _CHECKPOINT_BUCKETS_S
        )

        self.lag_records = gauge("lag_records", "Records not yet read.", stage=("intake", "model"))
        self.live_patterns = gauge("live_patterns", "Live patterns in this worker's regions.")
        self.regions = gauge("regions", "This worker's regions, in memory or not.")
        self.outgrown: WeakSet[object] = WeakSet()
        """Regions. One that is unloaded, or given to another worker, drops out by itself."""
        outgrown = gauge("outgrown_regions", "Regions too much for their detector's memory.")
        outgrown.set_function(self.outgrown.__len__)
        self.partitions = gauge("partitions", "This worker's partitions of the state.")
        self.effective_sample_size = gauge(
            "effective_sample_size", "Of the particles: the mean over the regions used lately."
        )
        self.checkpoint_age_seconds = gauge(
            "checkpoint_age_seconds", "How long the oldest post in no checkpoint has waited, or 0."
        )
        self.checkpoint_size_bytes = gauge("checkpoint_size_bytes", "The size of the stored state.")
        self.seconds_without_progress = gauge(
            "seconds_without_progress", "How long work has waited with no progress, or 0."
        )
        self.unsafe_topics = gauge("unsafe_topics", "Topics set up so that they will lose state.")
        self.ready = gauge("ready", "1 if /readyz answers 200.")
        self.healthy = gauge("healthy", "1 if /healthz answers 200.")

    def count_alert(self, event: AlertEvent) -> None:
        change = "ended" if event.status == "ended" else "grown" if event.revision else "raised"
        self._alerts.labels(change).inc()
        self._alerts_by_priority.labels(event.priority, change).inc()

    def _counter(self, name: str, meaning: str, **labels: tuple[str, ...]) -> Counter:
        counter = Counter(f"sdhp_{name}", meaning, list(labels), registry=self.registry)
        for values in product(*labels.values()) if labels else ():
            counter.labels(*values)
        return counter

    def _gauge(self, name: str, meaning: str, **label: tuple[str, ...]) -> Gauge:
        gauge = Gauge(f"sdhp_{name}", meaning, list(label), registry=self.registry)
        for value in next(iter(label.values()), ()):
            gauge.labels(value)
        return gauge

    def _histogram(self, name: str, meaning: str, buckets: tuple[float, ...]) -> Histogram:
        return Histogram(f"sdhp_{name}", meaning, buckets=buckets, registry=self.registry)
