"""Which revisions of which alerts one destination is to hear of, each of them once."""

from collections import OrderedDict

from sdhp_service.events import AlertEvent
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.views.filters import has_word, is_in_box
from sdhp_service.views.keys import key_of

_REMEMBERED_ALERTS = 100_000


class Ledger:
    """An alert is told at its first revision that passes the filters, which may be a late one.

    What it holds follows from the records before a given offset, so it needs no store of its own.
    """

    def __init__(self, settings: NotifySettings) -> None:
        self._settings, self._box = settings, settings.box
        self._told: OrderedDict[str, int] = OrderedDict()

    def has_told_of(self, alert: AlertEvent) -> bool:
        return _name(alert) in self._told

    def is_news(self, alert: AlertEvent) -> bool:
        if (told := self._told.get(_name(alert))) is None:
            return self._passes_filters(alert)
        return self._settings.notify_updates and alert.revision > told

    def note(self, alert: AlertEvent) -> None:
        """This revision has been dealt with."""
        if self.is_news(alert):
            self._told[_name(alert)] = alert.revision
            if len(self._told) > _REMEMBERED_ALERTS:
                self._told.popitem(last=False)

    def _passes_filters(self, alert: AlertEvent) -> bool:
        words = self._settings.notify_words
        return (
            alert.surprise >= self._settings.notify_min_surprise
            and (self._box is None or is_in_box(alert, self._box))
            and (not words or any(has_word(alert, word) for word in words))
        )


def _name(alert: AlertEvent) -> str:
    """An id comes from a post, so a later stream may use it again."""
    return key_of(alert.region, f"{alert.raised_time.timestamp()} {alert.alert_id}")
