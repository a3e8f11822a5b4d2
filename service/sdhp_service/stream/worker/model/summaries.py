"""What the regions have done lately: for the patterns topic, the metrics and the log."""

import logging
from collections.abc import Iterator
from weakref import WeakKeyDictionary, WeakSet

from sdhp_core import Diagnostics, Step
from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.provisional import ProvisionalPatterns
from sdhp_service.pipeline.region import Region
from sdhp_service.stream.worker.health.metrics import Metrics

log = logging.getLogger(__name__)


class Summaries:
    """A busy pattern gets one summary for many posts."""

    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics
        self._regions: dict[Region, tuple[Diagnostics, dict[str, None]]] = {}
        self._provisional: WeakKeyDictionary[Region, ProvisionalPatterns] = WeakKeyDictionary()
        self._warned_of: WeakSet[Region] = WeakSet()

    def watch(self, region: Region) -> None:
        """Call before the region learns a post."""
        if region not in self._regions:
            self._regions[region] = region.model.diagnostics, {}
            if region not in self._provisional:
                self._provisional[region] = ProvisionalPatterns(region)

    def of_endings(self, region: Region, step: Step) -> list[PatternEvent]:
        """Take note of a step. Gives the last summaries of the patterns that it ended."""
        grown, metrics = self._regions[region][1], self._metrics
        for answer in step.settled:
            grown[answer.pattern_id] = None
            if answer.revision:
                metrics.posts_corrected.inc()
            if answer.new_pattern:
                metrics.patterns_started.inc()
        for pattern in step.ended:
            metrics.patterns_ended[pattern.collective].inc()
            if pattern.merged_into is not None:
                grown[pattern.merged_into] = None
                metrics.patterns_merged.inc()
        if step.assignment.late:
            metrics.posts_late.inc()
        metrics.posts_assigned.inc()
        return [*self._provisional[region].follow(step), *region.endings(step)]

    def of_growth(self) -> Iterator[PatternEvent]:
        """Summaries of the live patterns that have grown since the last call."""
        regions, self._regions = self._regions, {}
        for region, (before, grown) in regions.items():
            self._report(before, region.model.diagnostics)
            self._report_outgrown(region)
            for pattern in region.model.patterns(grown):
                yield PatternEvent.of(pattern, region.name)
            yield from self._provisional[region].changed()

    def _report_outgrown(self, region: Region) -> None:
        if not region.detector.outgrown:
            self._metrics.outgrown.discard(region)
            return
        self._metrics.outgrown.add(region)
        if region not in self._warned_of:
            self._warned_of.add(region)
            log.warning(
                "a region has outgrown its detector, which may miss alerts; use smaller regions",
                extra={"region": region.name},
            )

    def _report(self, before: Diagnostics, now: Diagnostics) -> None:
        self._metrics.resamplings.inc(max(0, now.resamplings - before.resamplings))
        for cap, count in now.evictions.items():
            self._metrics.evictions.labels(cap).inc(max(0, count - before.evictions[cap]))
        for _ in range(now.old_runs - before.old_runs):
            log.warning("old posts are answered as late, and leave the live patterns alone")
