"""One event is one alert: whether a new burst is more of an alert that is already active."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

from sdhp_core.alerts.bursts.significance import Burst
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.events.area import Area
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual.memory import Memory

_ROOM = 1.5
_ALIKE = 5.0
"""Two areas are one place if neither is this many times as wide as the other."""
_PART = 0.25
_ESTABLISHED = 8


def same_event(
    burst: Burst, area: Area, is_routine: bool, episodes: Sequence[Episode], memory: Memory
) -> Episode | None:
    """The alert that a burst in `area` belongs to. It must be in the same part of the map."""
    posts = [memory.post(row) for row in burst.rows]
    reach, best, most = area.reach(_ROOM), None, 0.0
    for episode in episodes:
        its = episode.area.reach(_ROOM)
        if reach and its and not reach.meets(its):
            continue
        if _is_new_hazard(burst, posts, episode):
            continue
        shared = max(
            _shared_posts(burst, posts, episode, memory), _shared_terms(burst, posts, episode)
        )
        closeness = (shared >= 0.5) * shared + 0.25 * _is_same_place(area, is_routine, episode)
        if closeness > most:
            best, most = episode, closeness
    return best


def _is_new_hazard(burst: Burst, posts: Sequence[Post], episode: Episode) -> bool:
    """People who tell of an explosion at a fire have a second event to tell of."""
    term = burst.key.term
    if not (burst.key.is_subject and episode.authors):
        return False
    first_s = min(post.time_s for post in posts)
    earlier = [post for post in episode.sample if post.time_s < first_s]
    return len(earlier) >= _ESTABLISHED and 10 * sum(term in p.terms for p in earlier) < len(
        earlier
    )


def _shared_posts(burst: Burst, posts: Sequence[Post], episode: Episode, memory: Memory) -> float:
    """The share of the posts of the burst's key, in its time, that the alert accounts for."""
    first_s, rows = min(post.time_s for post in posts), burst.key.rows(memory)
    during = [memory.post(row) for row in rows[rows >= memory.archived].tolist()]
    during = [post for post in during if post.time_s >= first_s]
    its = sum(post.alert == episode.id and bool(post.explained) for post in during)
    return (2 if burst.key.is_broad else 1) * its / max(len(during), 1)


def _shared_terms(burst: Burst, posts: Sequence[Post], episode: Episode) -> float:
    """How far the burst says what the alert's people do."""
    counts = Counter(chain(*(post.terms for post in episode.sample)))
    if burst.key.term is not None:
        is_key = any(key.term == burst.key.term for key in episode.keys)
        return (
            1.0 if is_key else min(counts[burst.key.term] / len(episode.sample) / (2 * _PART), 1.0)
        )
    typical = {term for term, count in counts.items() if 2 * count > len(episode.sample)}
    alike = [not typical.isdisjoint(post.terms) or not (post.terms or counts) for post in posts]
    return sum(alike) / len(posts)


def _is_same_place(area: Area, is_routine: bool, episode: Episode) -> bool:
    """A whole city talks of many things at once, but its surges of incidents have one cause."""
    if area.is_wide or episode.area.is_wide:
        is_talk = episode.authors or not (is_routine and episode.sort)
        if is_talk or (area.is_wide and episode.area.is_wide):
            return not is_talk
    if not (area.circle and episode.area.circle):
        return False
    return 1 / _ALIKE < area.circle.radius_m / episode.area.circle.radius_m < _ALIKE
