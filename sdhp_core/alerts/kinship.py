"""Whether a new burst is more of an event that already has an alert."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from sdhp_core.alerts.describe import telling_words
from sdhp_core.alerts.episode import Episode
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import Disc, disc_round
from sdhp_core.alerts.scan import Burst
from sdhp_core.alerts.sighting import Sighting

_CHANCE = 0.01
_GOOD_PART = 0.25
_SMALL_SHARE = 0.2
_SAME_SCALE = 5
_APART = 2.0


def same_event(burst: Burst, episodes: Sequence[Episode], memory: Memory) -> Episode | None:
    """The episode that shares its place or its talk, unless the two are in places far apart."""
    posts = [memory.post(row) for row in burst.rows]
    area = _area(posts, memory)
    odds = []
    for episode in episodes:
        its_area = _area(episode.sample, memory)
        if area and its_area and _are_apart(area, its_area):
            odds.append(1.0)
            continue
        place = _same_place(burst, area, its_area, memory) if area and its_area else 1.0
        odds.append(min(place, _same_talk(burst, posts, episode, memory)))
    return episodes[odds.index(min(odds))] if odds and min(odds) < _CHANCE else None


def _area(posts: Sequence[Sighting], memory: Memory) -> Disc | None:
    """The disc of most of the posts, if most have a precise position."""
    positions = np.array([memory.position_of(post) for post in posts])
    precise = positions[positions[:, 3] == 0]
    return disc_round(precise, 1.5, 0.8) if len(precise) > len(posts) / 2 else None


def _are_apart(one: Disc, other: Disc) -> bool:
    return math.dist(one[:3], other[:3]) > _APART * (one.radius_m + other.radius_m)


def _same_place(burst: Burst, area: Disc, its_area: Disc, memory: Memory) -> float:
    """How often chance would put two bursts of about one size so close. 1 if they are not."""
    small, large = sorted((area.radius_m, its_area.radius_m))
    apart_m = math.dist(area[:3], its_area[:3])
    if large > _SAME_SCALE * small or apart_m > small + large:
        return 1.0
    both = its_area._replace(radius_m=max(its_area.radius_m, apart_m + area.radius_m / 1.5))
    share = float(
        both.holds(memory.positions).sum() / np.count_nonzero(memory.positions[:, 3] == 0)
    )
    return share ** len(burst.rows) if share < _SMALL_SHARE else 1.0


def _same_talk(burst: Burst, posts: list[Sighting], episode: Episode, memory: Memory) -> float:
    """How often chance would give one so many of the other's words. 1 if it has few."""
    window = [memory.post(row) for row in range(memory.start, len(memory))]
    others = [post for post in window if post.alert != episode.progress.id]
    theirs = telling_words(episode.sample, memory, episode.progress.first_s, episode.keyed)
    if episode.progress.kind == "stream":
        said = sum(not set(burst.key.words).isdisjoint(post.words) for post in episode.sample)
        if said >= _GOOD_PART * len(episode.sample) or _are_twins(burst, episode, memory):
            return 0.0
    return min(
        _chance_of(frozenset(theirs), posts, others, _GOOD_PART),
        _chance_of(frozenset(burst.key.words), episode.sample, others, _GOOD_PART / 2),
    )


def _are_twins(burst: Burst, episode: Episode, memory: Memory) -> bool:
    """Whether a good part of the recent posts that fit the burst's key already have that alert."""
    rows = burst.key.rows(memory)
    alerts = [memory.post(row).alert for row in rows[rows >= burst.rows[0]].tolist()]
    return alerts.count(episode.progress.id) >= _GOOD_PART * len(alerts)


def _chance_of(
    words: frozenset[str], posts: Sequence[Sighting], others: Sequence[Sighting], part: float
) -> float:
    """The probability that so many of `posts` have one of `words`, as often as the `others` do."""
    count = sum(not words.isdisjoint(post.words) for post in posts)
    if count < max(2, part * len(posts)):
        return 1.0
    own = {post.id for post in posts}
    rest = [not words.isdisjoint(post.words) for post in others if post.id not in own]
    return float(bdtrc(count - 1, len(posts), (sum(rest) + 0.5) / (len(rest) + 1)))
