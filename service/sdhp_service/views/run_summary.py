"""What a run found, in a few lines for the terminal."""

import heapq
from collections.abc import Iterator
from datetime import timedelta

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.progress import counted
from sdhp_service.views.sentence import alert_summary
from sdhp_service.wording import distance

_SHOWN = 10
_WORDS = 5
_UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60), ("s", 1))


class Summary:
    """Counts events, and keeps the largest collective patterns and the most surprising alerts."""

    def __init__(self) -> None:
        self.posts = self.corrected = self.patterns = self.collective = 0
        self._largest: list[tuple[int, int, PatternEvent]] = []
        self.alerts = 0
        self._strongest: list[AlertEvent] = []

    def add_alert(self, alert: AlertEvent) -> None:
        self.alerts += 1
        self._strongest = heapq.nlargest(_SHOWN, [*self._strongest, alert], lambda a: a.surprise)

    def add(self, event: AssignmentEvent | PatternEvent) -> None:
        if isinstance(event, AssignmentEvent):
            self.posts += 1
            self.corrected += event.revision
            return
        self.patterns += not event.provisional
        if event.collective:
            self.collective += 1
            heapq.heappush(self._largest, (event.count, -self.collective, event))
            if len(self._largest) > _SHOWN:
                heapq.heappop(self._largest)

    def lines(self, elapsed_s: float) -> Iterator[str]:
        yield (
            f"Assigned {counted(self.posts, 'post')} in {elapsed_s:.1f} s "
            f"({self.posts / max(elapsed_s, 1e-6):,.0f} a second), {self.corrected:,} corrected."
        )
        yield from self._pattern_lines()
        if self.alerts:
            which = ". The most surprising:" if self.alerts > _SHOWN else ":"
            yield f"Raised {counted(self.alerts, 'alert')}{which}"
        for alert in sorted(self._strongest, key=lambda alert: alert.raised_time):
            yield f"  {alert.raised_time:%Y-%m-%d %H:%M}  {alert_summary(alert)}"

    def _pattern_lines(self) -> Iterator[str]:
        found = f"The settled posts form {counted(self.patterns, 'pattern')}"
        if not self._largest:
            yield f"{found}, none of them collective."
            return
        yield f"{found}, {self.collective:,} of them collective. The largest:"
        yield f"  {'posts':>7}  {'from (UTC)':16}  {'for':>9}  {'centre':19}  {'spread':>8}  words"
        for _, _, pattern in sorted(self._largest, reverse=True):
            centre = "" if pattern.lat is None else f"{pattern.lat:.4f}, {pattern.lon:.4f}"
            yield (
                f"  {pattern.count:>7,}  {pattern.first_time:%Y-%m-%d %H:%M}  "
                f"{_duration(pattern.last_time - pattern.first_time):>9}  {centre:19}  "
                f"{distance(pattern.sigma_m):>8}  {' '.join(pattern.words[:_WORDS])}"
            )


def _duration(span: timedelta) -> str:
    seconds = span.total_seconds()
    unit, size = next(((u, size) for u, size in _UNITS if seconds >= 2 * size), _UNITS[-1])
    return f"{seconds / size:.0f} {unit}"
