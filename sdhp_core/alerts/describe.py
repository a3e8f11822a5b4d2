"""Where an alert is and what it is about, from one post of each of its people."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import disc_round
from sdhp_core.alerts.scan import LEAST_PEOPLE
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.function_words import is_telling
from sdhp_core.phrases import phrase_in_texts, readable
from sdhp_core.sphere import arc_m, to_degrees

_COVERAGE = 0.9
_LEAST_RADIUS_M, _SNAPPED_RADIUS_M = 100.0, 5_000.0
_LEAST_EXCESS, _LEAST_PART = 3.0, 0.03
_DOMINANT = 0.3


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


def telling_words(
    posts: Sequence[Sighting], memory: Memory, first_s: float, keyed: Sequence[str]
) -> list[str]:
    """What two or more say, far more than the stream did before, the most telling first."""
    counts, before = _counts(posts), memory.row_at(first_s)
    voices = memory.exposure[before - 1] if before else 0.0
    by_chance = math.log(counts.total() + 1) + 1  # Among so many words, one is this surprising.
    least, merits = max(2, _LEAST_PART * len(posts)), {}
    for word, count in counts.items():
        if count < (2 if word in keyed else least) or not is_telling(word):
            continue
        expected = len(posts) * (memory.uses_before(word, before) + 0.5) / (voices + 1)
        nats = count * math.log(count / expected) - count + expected
        if word in keyed or (count > _LEAST_EXCESS * expected and nats > by_chance):
            merits[word] = count * math.log1p(count / expected)
    return sorted(merits, key=merits.__getitem__, reverse=True)


def words_of(
    posts: Sequence[Sighting], memory: Memory, first_s: float, keyed: Sequence[str]
) -> tuple[str, ...]:
    """The telling words as a reader would write them."""
    ranked = telling_words(posts, memory, first_s, keyed)
    return readable(ranked, lambda pair: phrase_in_texts(pair, [post.words for post in posts]))


def dominant_words(posts: Sequence[Sighting]) -> tuple[str, ...]:
    """The words of a good part of the posts."""
    common = _counts(posts).most_common()
    return tuple(w for w, n in common if n >= max(2, _DOMINANT * len(posts)) and is_telling(w))


def _counts(posts: Sequence[Sighting]) -> Counter[str]:
    return Counter(word for post in posts for word in post.words)
