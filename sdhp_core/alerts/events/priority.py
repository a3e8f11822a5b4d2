"""How much an alert matters."""

from sdhp_core.alerts.alert import Priority
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual import Past

ORDER: tuple[Priority, ...] = ("low", "normal", "high")

_WIDE_SURGE, _LOCAL_SURGE, _SURGE_RATIO = 15, 30, 3.0


def priority_of(episode: Episode, has_subject: bool, expected: float, past: Past) -> Priority:
    """A subject or a great surge of incidents is high, and talk that is tied to no place is low."""
    if 2 * episode.authors > episode.people:
        return "high" if has_subject else "low" if episode.area.is_wide else "normal"
    least = max(_WIDE_SURGE if episode.area.is_wide else _LOCAL_SURGE, _SURGE_RATIO * expected)
    is_surge = episode.people >= least and past.rhythm.is_of_dispatches
    return "high" if (has_subject or is_surge) and past.rhythm.is_of_reports else "normal"
