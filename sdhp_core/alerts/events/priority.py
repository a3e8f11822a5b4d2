"""How much an alert matters."""

from sdhp_core.alerts.alert import Priority
from sdhp_core.alerts.events.episode import Episode

ORDER: tuple[Priority, ...] = ("low", "normal", "high")

_SURGE_PEOPLE, _SURGE_RATIO, _SURGE_NATS = 25, 3.0, 15.0


def priority_of(episode: Episode, has_subject: bool, expected: float, nats: float) -> Priority:
    """A subject or a great surge of incidents is high, and talk that is tied to no place is low."""
    is_talk = 2 * episode.authors > episode.people
    is_surge = episode.people >= max(_SURGE_PEOPLE, _SURGE_RATIO * expected) and nats >= _SURGE_NATS
    if has_subject or (is_surge and not is_talk):
        return "high"
    return "low" if is_talk and episode.area.is_wide else "normal"
