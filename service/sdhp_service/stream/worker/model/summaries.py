"""What the regions have done since it was last told: to the patterns topic, and to the metrics."""

from collections.abc import Iterator

from sdhp_core import Diagnostics, Step
from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.region import Region
from sdhp_service.stream.worker.health.metrics import Metrics


class News:
    """A busy pattern gets one summary for many posts."""

    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics
        self._regions: dict[Region, tuple[Diagnostics, dict[str, None]]] = {}

    def watch(self, region: Region) -> None:
        """Call before the region learns a post."""
        if region not in self._regions:
            self._regions[region] = region.model.diagnostics, {}

    def add(self, region: Region, step: Step) -> None:
        grown = self._regions[region][1]
        for answer in step.settled:
            grown[answer.pattern_id] = None
            if answer.revision:
                self._metrics.posts_corrected.inc()
            if answer.new_pattern:
                self._metrics.patterns_started.inc()
        for pattern in step.ended:
            self._metrics.patterns_ended[pattern.collective].inc()
        if step.assignment.late:
            self._metrics.posts_late.inc()
        self._metrics.posts_assigned.inc()

    def tell(self) -> Iterator[PatternEvent]:
        """Summaries of the live patterns that have grown."""
        regions, self._regions = self._regions, {}
        for region, (before, grown) in regions.items():
            now = region.model.diagnostics
            self._metrics.resamplings.inc(max(0, now.resamplings - before.resamplings))
            for cap, count in now.evictions.items():
                self._metrics.evictions.labels(cap).inc(max(0, count - before.evictions[cap]))
            for pattern_id in grown:
                if pattern := region.model.pattern(pattern_id):
                    yield PatternEvent.of(pattern, region.name)
