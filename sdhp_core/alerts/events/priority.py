"""How much an alert matters."""

from statistics import fmean

from sdhp_core.alerts.alert import Priority
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual.memory import Memory

ORDER: tuple[Priority, ...] = ("low", "normal", "high")

_WIDE_SURGE, _LOCAL_SURGE, _SURGE_RATIO = 15, 30, 3.0
_INCIDENT_TERMS, _LATEST = 6.0, 300


def priority_of(episode: Episode, has_subject: bool, expected: float, memory: Memory) -> Priority:
    """A subject or a great surge of incidents is high, and talk that is tied to no place is low."""
    is_signed = 2 * episode.authors > episode.people
    least = max(_WIDE_SURGE if episode.area.is_wide else _LOCAL_SURGE, _SURGE_RATIO * expected)
    if has_subject or (episode.people >= least and not is_signed and _is_of_incidents(memory)):
        return "high"
    return "low" if is_signed and episode.area.is_wide else "normal"


def _is_of_incidents(memory: Memory) -> bool:
    """Whether a stream's texts are a dispatcher's few words, rather than captions or complaints."""
    return fmean(len(post.terms) for post in memory.recent[-_LATEST:]) <= _INCIDENT_TERMS
