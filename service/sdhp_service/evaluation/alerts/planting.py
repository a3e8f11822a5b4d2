"""Events of a rare word added to a real stream, and how soon each is raised."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from sdhp_core import Observation
from sdhp_core.settings import HOUR_S
from sdhp_core.sphere import EARTH_RADIUS_M, to_point
from sdhp_core.text import halves
from sdhp_core.text.function_words import telling
from sdhp_service.evaluation.alerts.detection import Revision
from sdhp_service.evaluation.alerts.streams import together
from sdhp_service.evaluation.dataset import TextPost

SIZES = (8, 16, 32)
SPREADS_M = (50, 500, 5_000)
LEAD_S = 36 * HOUR_S

_DELAY_S = 40 * 60
_ON_TOPIC = 0.8
_USES = range(3, 11)
_TAIL_S, _APART_S = 4 * HOUR_S, 8 * HOUR_S
_MOST_EVENTS = 36
_POSTS_AN_EVENT = 200


class Planted(NamedTuple):
    spread_m: int
    words: tuple[str, ...]
    posts: tuple[Observation, ...]


def plant(stream: Sequence[TextPost], seed: int) -> tuple[list[TextPost], list[Planted]]:
    """The stream with events added after its first 36 hours, and those events.

    Each starts at a real post's time, round another's position. Its posts are real texts by new
    authors, of which four in five add one of two words that the stream uses 3 to 10 times.
    """
    rng, posts = Random(seed), [post.seen for post in stream]
    uses = Counter(word for post in posts for word in set(post.words))
    rare = sorted(telling(word for word, count in uses.items() if count in _USES))
    located = [post for post in posts if post.point]
    first_s, last_s = posts[0].time_s + LEAD_S, posts[-1].time_s - _TAIL_S
    times_s = [post.time_s for post in posts if first_s <= post.time_s <= last_s]
    room = min((last_s - first_s) // _APART_S, len(times_s) // _POSTS_AN_EVENT, len(rare) // 2)
    count = int(min(room, _MOST_EVENTS)) if located and times_s else 0
    kinds = rng.sample([*product(SIZES, SPREADS_M)], len(SIZES) * len(SPREADS_M))
    rng.shuffle(rare)
    signed = has_authors(stream)
    events, added = [], []
    for number in range(count):
        size, spread_m = kinds[number % len(kinds)]
        start_s = times_s[int((number + rng.random()) * len(times_s) / count)]
        words, centre, made = (rare.pop(), rare.pop()), rng.choice(located), []
        for at, delay_s in enumerate(sorted(rng.expovariate(1 / _DELAY_S) for _ in range(size))):
            name, (lat, lon) = f"planted-{number}-{at}", near(centre, spread_m, rng)
            topic, real = (rng.choice(words),) * (rng.random() < _ON_TOPIC), rng.choice(stream)
            said, author = topic + real.seen.words, name if signed else None
            seen = Observation(name, start_s + delay_s, to_point(lat, lon), said, author, lat, lon)
            made.append(TextPost(seen, " ".join((*topic, real.text))))
        events.append(Planted(spread_m, words, tuple(post.seen for post in made)))
        added.append(made)
    return together(stream, *added), events


def posts_until_raised(event: Planted, found: Iterable[Revision]) -> int | None:
    """How many of its posts had come at the first alert with one of its words, if any did."""
    times_s = [post.time_s for post in event.posts]
    raised_s = [
        time_s
        for time_s, alert in found
        if times_s[0] <= time_s <= times_s[-1] + HOUR_S
        and any(
            word == shown or _is_in_phrase(word, shown)
            for word, shown in product(event.words, alert.words)
        )
    ]
    return bisect_right(times_s, min(raised_s)) if raised_s else None


def _is_in_phrase(word: str, shown: str) -> bool:
    return halves(word) is not None and word in shown


def has_authors(stream: Sequence[TextPost]) -> bool:
    """Whether most posts name one, so that planted posts should too."""
    return 2 * sum(post.seen.author is not None for post in stream) > len(stream)


def near(centre: Observation, spread_m: float, rng: Random) -> tuple[float, float]:
    """A latitude and a longitude, with a σ of `spread_m` each way."""
    assert centre.lat is not None and centre.lon is not None
    north, east = (math.degrees(rng.gauss(0, spread_m) / EARTH_RADIUS_M) for _ in range(2))
    lon = centre.lon + east / max(math.cos(math.radians(centre.lat)), 1e-6)
    return max(-90.0, min(centre.lat + north, 90.0)), (lon + 180) % 360 - 180
