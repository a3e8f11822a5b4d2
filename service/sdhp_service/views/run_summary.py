"""What a run found, in a few lines for the terminal: alerts, then events, then landmarks."""

import heapq
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from sdhp_service.events import PRIORITIES, AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.progress import counted
from sdhp_service.views.filters import by_importance
from sdhp_service.views.sentence import alert_summary
from sdhp_service.wording import distance, harmless, local_time

_SHOWN = 10
_LANDMARKS_SHOWN = 3
_WORDS = 5
_UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60), ("s", 1))


class Summary:
    """Counts events, and keeps the most important alerts and the largest collective patterns."""

    def __init__(self, zone: str | None = None) -> None:
        self._zone = zone
        self.posts = self.corrected = self.patterns = self.collective = self._landmarks = 0
        self._largest_events: list[PatternEvent] = []
        self._largest_landmarks: list[PatternEvent] = []
        self._priorities: Counter[str] = Counter()
        self._alerts: list[AlertEvent] = []

    def add_alert(self, alert: AlertEvent) -> None:
        self._priorities[alert.priority] += 1
        self._alerts = by_importance([*self._alerts, alert])[:_SHOWN]

    def add(self, event: AssignmentEvent | PatternEvent) -> None:
        if isinstance(event, AssignmentEvent):
            self.posts += 1
            self.corrected += event.revision
            return
        self.patterns += not event.provisional
        if event.collective:
            self.collective += 1
            self._landmarks += event.landmark
            largest = self._largest_landmarks if event.landmark else self._largest_events
            most = _LANDMARKS_SHOWN if event.landmark else _SHOWN
            largest[:] = heapq.nlargest(most, [*largest, event], lambda pattern: pattern.count)

    def lines(self, elapsed_s: float) -> Iterator[str]:
        yield (
            f"Assigned {counted(self.posts, 'post')} in {elapsed_s:.1f} s "
            f"({self.posts / max(elapsed_s, 1e-6):,.0f} a second), {self.corrected:,} corrected."
        )
        yield from self._alert_lines()
        found = f"{self.collective:,}" if self.collective else "none"
        yield (
            f"The settled posts form {counted(self.patterns, 'pattern')}, "
            f"{found} of them collective."
        )
        yield from self._table(self.collective - self._landmarks, "event", self._largest_events)
        yield from self._table(self._landmarks, "standing hot spot", self._largest_landmarks)

    def _alert_lines(self) -> Iterator[str]:
        if not (total := self._priorities.total()):
            yield "Raised no alert."
            return
        counts = (f"{n:,} {name}" for name in PRIORITIES[::-1] if (n := self._priorities[name]))
        which = ". The most important:" if total > _SHOWN else ":"
        yield f"Raised {counted(total, 'alert')} ({', '.join(counts)}){which}"
        for alert in self._alerts:
            raised = local_time(alert.raised_time, self._zone)
            yield f"  {alert.priority:6}  {raised}  {alert_summary(alert)}"

    def _table(self, count: int, noun: str, largest: list[PatternEvent]) -> Iterator[str]:
        if not largest:
            return
        yield counted(count, noun) + (". The largest:" if count > len(largest) else ":")
        starts = [local_time(pattern.first_time, self._zone) for pattern in largest]
        width = max(map(len, starts))
        yield f"  {'posts':>7}  {'from':{width}}  {'for':>9}  {'centre':19}  {'spread':>8}  words"
        for pattern, start in zip(largest, starts, strict=True):
            centre = "" if pattern.lat is None else f"{pattern.lat:.4f}, {pattern.lon:.4f}"
            yield harmless(
                f"  {pattern.count:>7,}  {start:{width}}  "
                f"{_duration(pattern.last_time - pattern.first_time):>9}  {centre:19}  "
                f"{distance(pattern.sigma_m):>8}  {' '.join(pattern.words[:_WORDS])}"
            )


def outgrown_warning(posts: Counter[str]) -> str:
    """`posts` counts, by region, those that came while its detector was outgrown."""
    regions = harmless(", ".join(name for name, _ in posts.most_common(3)))
    more = f" and {len(posts) - 3:,} more" if len(posts) > 3 else ""
    return (
        f"Alerts may be missing: for {counted(posts.total(), 'post')} (region {regions}{more}) the "
        "stream was too fast or too varied for the detector's memory. Divide it into smaller "
        "regions, as --h3-resolution does."
    )


def _duration(span: timedelta) -> str:
    seconds = span.total_seconds()
    unit, size = next(((u, size) for u, size in _UNITS if seconds >= 2 * size), _UNITS[-1])
    return f"{seconds / size:.0f} {unit}"
