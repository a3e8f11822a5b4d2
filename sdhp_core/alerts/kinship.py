"""Whether a new burst is more of an event that already has an alert."""

import math
from collections.abc import Sequence
from itertools import repeat

import numpy as np
from scipy.special import bdtrc

from sdhp_core.alerts.describe import excesses, precise_area
from sdhp_core.alerts.episode import Episode
from sdhp_core.alerts.memory import WINDOW_S, Memory
from sdhp_core.alerts.places import Disc
from sdhp_core.alerts.scan import Burst
from sdhp_core.alerts.sighting import Sighting

_BY_PLACE, _BY_TALK = 0.01, 0.002
"""They are one event if chance would make them so alike less often than this."""
_APART, _SAME_SCALE, _WIDEST_SHARE = 2.0, 5.0, 0.6
_DISTRICT_M, _CITY_M = 2_000.0, 5_000.0
_LEAST_COINCIDENCE = 0.05
_GOOD_PART, _MOST = 0.2, 0.4
_OTHERS, _TOP = 500, 0.9


def same_event(burst: Burst, episodes: Sequence[Episode], memory: Memory) -> Episode | None:
    """The episode that shares its place or its talk, unless the two are in places far apart."""
    posts = [memory.post(row) for row in burst.rows]
    area = precise_area(posts, memory)
    best, best_odds = None, 1.0
    for episode in episodes:
        its_area = episode.area(memory)
        odds = math.inf
        if area and its_area:
            if math.dist(area[:3], its_area[:3]) > _APART * (area.radius_m + its_area.radius_m):
                continue
            odds = _same_place(burst, episode, area, its_area, memory) / _BY_PLACE
        core = _core(episode, memory)
        if _is_of_like_size(area, its_area) or _names_it(burst, core):
            odds = min(odds, _same_posts(burst, episode, memory) / _BY_TALK)
            # At best its talk is like the episode's in every post.
            if (1 - _TOP) ** len(posts) / _BY_TALK < min(odds, best_odds):
                odds = min(odds, _same_talk(posts, core, episode, memory) / _BY_TALK)
        if odds < best_odds:
            best, best_odds = episode, odds
    return best


def _core(episode: Episode, memory: Memory) -> list[Sighting]:
    """Its people, or once it has had hours to drift, those who fit what it first was."""
    if memory.times_s[-1] - episode.progress.first_s < WINDOW_S:
        return episode.sample
    core = episode.core
    return [post for post in episode.sample if core.fits(post.words, memory.position_of(post))]


def _is_of_like_size(area: Disc | None, its_area: Disc | None) -> bool:
    """A gathering does not take in a whole city's talk, nor the other way, for a few words."""
    small, large = sorted(min(d.radius_m, _CITY_M) if d else _CITY_M for d in (area, its_area))
    return large <= max(_SAME_SCALE * small, _DISTRICT_M)


def _names_it(burst: Burst, core: list[Sighting]) -> bool:
    """Whether the burst's words are those of many of the episode's people."""
    words = frozenset(burst.key.words)
    return sum(not words.isdisjoint(post.words) for post in core) > _MOST * len(core)


def _same_place(
    burst: Burst, episode: Episode, area: Disc, its_area: Disc, memory: Memory
) -> float:
    """How often chance would start two bursts of about one size so close in place and time."""
    small, large = sorted((area.radius_m, its_area.radius_m))
    apart_m = math.dist(area[:3], its_area[:3])
    later_s = abs(memory.times_s[burst.rows[0]] - episode.progress.first_s)
    if large > _SAME_SCALE * small or apart_m > small + large:
        return 1.0
    if later_s > WINDOW_S / 2 and burst.key.words and episode.keyed:
        return 1.0  # The next event at a venue.
    both = its_area._replace(radius_m=max(its_area.radius_m, apart_m + area.radius_m) / 1.5)
    share = _share_of_precise(both, memory)
    coincidence = min(max(later_s / WINDOW_S, _LEAST_COINCIDENCE), 1.0)
    return coincidence * share ** len(burst.rows) if share < _WIDEST_SHARE else 1.0


def _share_of_precise(disc: Disc, memory: Memory) -> float:
    precise = memory.positions[:, 3] == 0
    return int(np.count_nonzero(disc.holds(memory.positions) & precise)) / int(precise.sum())


def _same_posts(burst: Burst, episode: Episode, memory: Memory) -> float:
    """How often chance would put so many of the posts that fit the burst's key in the episode."""
    rows, core, first = burst.key.rows(memory), episode.core, burst.rows[0]
    alert_id = episode.progress.id
    everyone = [
        post.alert == alert_id and core.fits(post.words, memory.position_of(post))
        for post in memory.recent[first - memory.archived :]
    ]
    fitting = [everyone[row - first] for row in rows[rows >= first].tolist()]
    if sum(fitting) < _GOOD_PART * len(fitting):
        return 1.0
    share = (sum(everyone) - sum(fitting) + 0.5) / (len(everyone) - len(fitting) + 1)
    if share > _MOST and sum(fitting) >= _MOST * len(fitting):
        return 0.0  # The episode is much of the stream, and this is one of the things said in it.
    return float(bdtrc(sum(fitting) - 1, len(fitting), share))


def _same_talk(
    posts: list[Sighting], core: list[Sighting], episode: Episode, memory: Memory
) -> float:
    """How often chance would make so many posts read more like the episode than nine in ten do."""
    weights = {
        word: math.log(count / (expected + 0.5))
        for word, (count, expected) in excesses(core, memory, episode.progress.first_s).items()
    }

    def likeness(post: Sighting) -> float:
        return sum(map(weights.get, post.words, repeat(0.0))) / math.sqrt(len(post.words) + 1)

    own, alike = {post.id for post in posts}, [likeness(post) for post in posts]
    if sum(each > 0 for each in alike) < _MOST * len(posts):
        return 1.0
    others = [p for p in memory.recent[-_OTHERS:] if p.alert is None and p.id not in own]
    usual = float(np.quantile([0.0, *map(likeness, others)], _TOP))
    count = sum(each > usual for each in alike)
    return float(bdtrc(count - 1, len(posts), 1 - _TOP)) if count >= _MOST * len(posts) else 1.0
