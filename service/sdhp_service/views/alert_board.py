"""The latest revision of each recent alert, for the live map."""

from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sdhp_service.events import AlertEvent
from sdhp_service.views.keys import key_of
from sdhp_service.views.merges import Merges

MAX_ALERTS = 1_000


@dataclass(slots=True)
class _Entry:
    alert: AlertEvent
    changed_at: int


class AlertBoard:
    """Takes revisions in any order, any number of times. Its alerts name final patterns.

    Each change is stamped with `next_version()`. When full, the alert heard of longest ago goes.
    """

    def __init__(self, merges: Merges, next_version: Callable[[], int]) -> None:
        self._merges, self._next_version = merges, next_version
        self._entries: OrderedDict[str, _Entry] = OrderedDict()
        self._is_behind_merges = False
        self.dropped_at = 0

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, alert: AlertEvent) -> bool:
        """Whether this revision is news."""
        key = key_of(alert.region, alert.alert_id)
        if (held := self._entries.get(key)) and _progress(alert) <= _progress(held.alert):
            return False
        self._entries[key] = _Entry(self._with_final_patterns(alert), self._next_version())
        self._entries.move_to_end(key)
        if len(self._entries) > MAX_ALERTS:
            self._drop(next(iter(self._entries)))
        return True

    def touch(self, key: str | None) -> None:
        """Count an alert as changed, as its posts have."""
        if key is not None and key in self._entries:
            self._entries[key].changed_at = self._next_version()

    def delete(self, alert_id: str) -> None:
        for key in [key for key, held in self._entries.items() if held.alert.alert_id == alert_id]:
            self._drop(key)

    def note_merge(self) -> None:
        """Merges are many and readers few, so alerts catch up only when they are read."""
        self._is_behind_merges = True

    def keys(self) -> list[str]:
        return list(self._entries)

    def changed_after(self, version: int) -> Iterator[AlertEvent]:
        for entry in self._entries.values() if self._is_behind_merges else ():
            if (alert := self._with_final_patterns(entry.alert)) is not entry.alert:
                entry.alert, entry.changed_at = alert, self._next_version()
        self._is_behind_merges = False
        return (entry.alert for entry in self._entries.values() if entry.changed_at > version)

    def _with_final_patterns(self, alert: AlertEvent) -> AlertEvent:
        ids = tuple(dict.fromkeys(self._merges.final(alert.region, i) for i in alert.pattern_ids))
        return alert if ids == alert.pattern_ids else alert.model_copy(update={"pattern_ids": ids})

    def _drop(self, key: str) -> None:
        del self._entries[key]
        self.dropped_at = self._next_version()


def _progress(alert: AlertEvent) -> tuple[float, int]:
    """An id comes from a post, so a later stream may use it again."""
    return alert.raised_time.timestamp(), alert.revision
