"""Where an alert is and what it is about, from one post of each of its people."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import Disc, disc_round
from sdhp_core.alerts.scan import LEAST_PEOPLE
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.sphere import arc_m, to_degrees
from sdhp_core.text.function_words import telling
from sdhp_core.text.phrases import phrase_in_texts, readable

_COVERAGE = 0.9
_LEAST_RADIUS_M, _SNAPPED_RADIUS_M = 100.0, 5_000.0
_LEAST_EXCESS, _LEAST_PART = 3.0, 0.03
_FIGURE = 4
_DOMINANT, _LEADING = 0.3, 5


class Area(NamedTuple):
    lat: float
    lon: float
    radius_m: float


def area_of(posts: Sequence[Sighting], memory: Memory) -> Area | None:
    """None unless several people have a position. A snapped point stands for a whole district."""
    positions = np.array([memory.position_of(post) for post in posts if post.point]).reshape(-1, 4)
    if len(positions) < LEAST_PEOPLE:
        return None
    precise, least_m = positions[positions[:, 3] == 0], _SNAPPED_RADIUS_M
    if len(precise) >= max(LEAST_PEOPLE, len(positions) / 2):
        positions, least_m = precise, _LEAST_RADIUS_M
    positions[:, 3] = 0
    disc = disc_round(positions, 1.0, _COVERAGE)
    lat, lon = to_degrees(*disc[:3])
    radius_m = max(arc_m(disc.radius_m), least_m)
    return Area(round(lat, 4), round(lon, 4), float(f"{radius_m:.2g}"))


def precise_area(posts: Sequence[Sighting], memory: Memory) -> Disc | None:
    """The disc of most of the posts, if most have a precise position."""
    precise = [position for position in map(memory.position_of, posts) if not position[3]]
    return disc_round(np.array(precise), 1.5, 0.8) if len(precise) > len(posts) / 2 else None


def excesses(
    posts: Sequence[Sighting], memory: Memory, first_s: float
) -> dict[str, tuple[int, float]]:
    """What two or more say, far more than the stream did before: how many, and how many would."""
    return _excesses(_counts(posts), len(posts), memory, first_s)


def _excesses(
    counts: dict[str, int], people: int, memory: Memory, first_s: float
) -> dict[str, tuple[int, float]]:
    before = memory.row_at(first_s)
    voices, found = memory.exposure[before - 1] if before else 0.0, {}
    for word, count in counts.items():
        if count > 1:
            expected = people * (memory.uses_before(word, before) + 0.5) / (voices + 1)
            if count > _LEAST_EXCESS * expected:
                found[word] = count, expected
    return found


def telling_words(
    posts: Sequence[Sighting], memory: Memory, first_s: float, keyed: Sequence[str]
) -> list[str]:
    """The excesses that chance does not explain, and the `keyed` words, the most telling first."""
    counts = _counts(posts)
    by_chance = (
        math.log(sum(counts.values()) + 1) + 2.5
    )  # Among so many words, seldom is one above.
    merits = {word: float(counts[word]) for word in keyed if counts.get(word, 0) > 1}
    for word, (count, expected) in _excesses(counts, len(posts), memory, first_s).items():
        nats = count * math.log(count / expected) - count + expected
        if word in keyed or (nats > by_chance and count >= _LEAST_PART * len(posts)):
            merits[word] = count * math.log1p(count / expected)
    # A figure tells little until the words have said what it measures.
    return sorted(merits, key=lambda word: -merits[word] / (_FIGURE if word[0].isdigit() else 1))


def as_phrases(ranked: Sequence[str], posts: Sequence[Sighting]) -> tuple[str, ...]:
    """The first few words, as a reader would write them."""
    return readable(ranked, lambda pair: phrase_in_texts(pair, [post.words for post in posts]))


def examples(posts: Sequence[Sighting], ranked: Sequence[str], most: int) -> list[Sighting]:
    """Posts from its start to its end, and if there are enough, only those with a leading word."""
    leading = frozenset(ranked[:_LEADING])
    typical = [post for post in posts if not leading.isdisjoint(post.words)]
    chosen = typical if len(typical) >= most else posts
    if len(chosen) <= most:
        return list(chosen)
    return [chosen[at] for at in np.linspace(0, len(chosen) - 1, most).round().astype(int)]


def dominant_words(posts: Sequence[Sighting]) -> tuple[str, ...]:
    """The words of a good part of the posts."""
    common = Counter(_counts(posts)).most_common()
    return tuple(w for w, n in common if n >= max(2, _DOMINANT * len(posts)))


def _counts(posts: Sequence[Sighting]) -> dict[str, int]:
    counts = Counter(chain(*[post.words for post in posts]))
    return {word: counts[word] for word in telling(counts)}
