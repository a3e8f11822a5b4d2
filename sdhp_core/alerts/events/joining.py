"""One event is one alert: whether a new burst is more of an alert that is already active."""

from collections.abc import Sequence

from sdhp_core.alerts.bursts.nature import typical_terms
from sdhp_core.alerts.bursts.verdict import Burst
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual import Area, Key

_ROOM, _PART, _ESTABLISHED = 1.5, 0.25, 8
_ALIKE = 5.0
"""Two areas are one place if neither is this many times as wide as the other."""


def same_event(burst: Burst, area: Area, episodes: Sequence[Episode]) -> Episode | None:
    """The alert that a burst in `area` belongs to. It must be in the same part of the map."""
    reach, best, most = area.reach(_ROOM), None, 0.0
    for episode in episodes:
        its = episode.area.reach(2 * _ROOM if episode.area.is_wide else _ROOM)
        if (reach and its and not reach.meets(its)) or _is_new_hazard(burst, episode):
            continue
        shared = max(
            _shared_terms(burst, episode), area.is_wide and _has_its_subject(burst, episode)
        )
        closeness = (shared >= 0.5) * shared + 0.25 * _is_same_place(burst, area, episode)
        if closeness > most:
            best, most = episode, closeness
    return best


def _is_new_hazard(burst: Burst, episode: Episode) -> bool:
    """People who tell of an explosion at a fire have a second event to tell of."""
    if not (burst.key.is_subject and episode.authors):
        return False
    first_s = min(post.time_s for post in burst.posts)
    told = [burst.key.term in post.terms for post in episode.sample if post.time_s < first_s]
    return len(told) >= _ESTABLISHED and 10 * sum(told) < len(told)


def _shared_terms(burst: Burst, episode: Episode) -> float:
    """How far the burst says what the alert's people do."""
    term, sample = burst.key.term, episode.sample
    if term is not None:
        part = sum(term in post.terms for post in sample) / len(sample)
        return 1.0 if any(key.term == term for key in episode.keys) else min(part / (2 * _PART), 1)
    typical, has_terms = set(typical_terms(sample)), any(post.terms for post in sample)
    unlike = sum(typical.isdisjoint(p.terms) and bool(p.terms or has_terms) for p in burst.posts)
    return 1 - unlike / len(burst.posts)


def _has_its_subject(burst: Burst, episode: Episode) -> bool:
    """Whatever else is said everywhere about an earthquake is more of that earthquake."""
    shared = set(typical_terms(burst.posts)).intersection(typical_terms(episode.sample))
    return not burst.key.is_subject and any(Key(term).is_subject for term in shared)


def _is_same_place(burst: Burst, area: Area, episode: Episode) -> bool:
    """A whole city talks of many things at once, but its surges of incidents have one cause."""
    if area.is_wide or episode.area.is_wide:
        is_talk = episode.authors or not (burst.nature.is_routine and episode.nature.is_routine)
        if is_talk or (area.is_wide and episode.area.is_wide):
            return not is_talk
    one, other = area.circle, episode.area.circle
    return bool(one and other and 1 / _ALIKE < one.radius_m / other.radius_m < _ALIKE)
