"""Choose, from a flood of summaries and alerts, the few that a person has time to read."""

import heapq
from operator import attrgetter

from sdhp_service.events import AlertEvent, PatternEvent
from sdhp_service.views.merges import Merges

_MIN_POSTS = 12
_GROWTH = 3
_SIZE = attrgetter("count")


class Newsdesk:
    """A collective pattern is news when it has a few posts, and each time that it triples.

    An alert is news once, when it is raised.
    """

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], PatternEvent] = {}
        self._told: dict[tuple[str, str], int] = {}
        self._waiting: set[tuple[str, str]] = set()
        self._merges = Merges()
        self._alerts: dict[tuple[str, str], AlertEvent] = {}

    def __len__(self) -> int:
        """How many collective patterns there have been."""
        return len(self._found)

    def add(self, pattern: PatternEvent) -> None:
        key = pattern.region, pattern.pattern_id
        if self._merges.add(pattern) and key in self._told:
            # What has been told under one name is not new under another.
            heir = pattern.region, self._merges.final(*key)
            self._told[heir] = max(self._told.get(heir, 0), self._told.pop(key))
        if not pattern.collective or self._merges.is_absorbed(pattern):
            self._found.pop(key, None)
            self._waiting.discard(key)
            return
        self._found[key] = pattern
        if pattern.count >= max(_MIN_POSTS, _GROWTH * self._told.get(key, 0)):
            self._waiting.add(key)

    def add_alert(self, alert: AlertEvent) -> bool:
        """Whether it is news."""
        key = alert.region, alert.alert_id
        held = self._alerts.get(key)
        if held is None or alert.revision > held.revision:
            self._alerts[key] = alert
        return held is None

    def alerts(self) -> list[AlertEvent]:
        """The most surprising first."""
        return sorted(self._alerts.values(), key=attrgetter("surprise"), reverse=True)

    def headline(self) -> tuple[str, PatternEvent] | None:
        """The largest pattern that is news, and the word for its news."""
        if not self._waiting:
            return None
        key = max(self._waiting, key=lambda key: (self._found[key].count, key))
        word = "grows" if key in self._told else "new"
        self._waiting.remove(key)
        self._told[key] = self._found[key].count
        return word, self._found[key]

    def largest(self, count: int) -> list[PatternEvent]:
        return heapq.nlargest(count, self._found.values(), key=_SIZE)

    def clear_news(self) -> None:
        """Treat all that is waiting as told."""
        self._told |= {key: self._found[key].count for key in self._waiting}
        self._waiting.clear()
