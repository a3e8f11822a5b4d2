"""Which revisions of which alerts one destination is to hear of, each of them once."""

from collections import OrderedDict
from typing import Literal, NamedTuple

from sdhp_service.events import AlertEvent
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.views.filters import has_word, is_in_box, is_wanted
from sdhp_service.views.keys import key_of

_REMEMBERED_ALERTS = 100_000

News = Literal["first", "risen", "update"]
"""To its readers a revision is a new alert, one that has risen to high, or more of the same."""


class _Told(NamedTuple):
    revision: int
    as_high: bool


class Ledger:
    """An alert is told at its first revision that passes the filters, which may be a late one.

    What it holds follows from the revisions before a given one, so it needs no store of its own.
    """

    def __init__(self, settings: NotifySettings) -> None:
        self._settings, self._box = settings, settings.box
        self._told: OrderedDict[str, _Told] = OrderedDict()

    def news_in(self, alert: AlertEvent) -> News | None:
        if (told := self._told.get(name_of(alert))) is None:
            return "first" if self._passes_filters(alert) else None
        if alert.revision <= told.revision:
            return None
        if alert.priority == "high" and not told.as_high:
            return "risen"
        return "update" if self._settings.notify_updates else None

    def note(self, alert: AlertEvent, at_s: float) -> None:
        """This revision was dealt with at that time. If it was too old then, it was not told."""
        if self.news_in(alert) and not self._settings.is_too_old(alert.last_time.timestamp(), at_s):
            before = self._told.get(name_of(alert))
            as_high = alert.priority == "high" or (before is not None and before.as_high)
            self._told[name_of(alert)] = _Told(alert.revision, as_high)
            if len(self._told) > _REMEMBERED_ALERTS:
                self._told.popitem(last=False)

    def _passes_filters(self, alert: AlertEvent) -> bool:
        settings, words = self._settings, self._settings.notify_words
        return (
            is_wanted(alert, settings.notify_priority or "low", settings.notify_subjects)
            and alert.surprise >= settings.notify_min_surprise
            and (self._box is None or is_in_box(alert, self._box))
            and (not words or any(has_word(alert, word) for word in words))
        )


def name_of(alert: AlertEvent) -> str:
    """An id comes from a post, so a later stream may use it again."""
    return key_of(alert.region, f"{alert.raised_time.timestamp()} {alert.alert_id}")
