"""A real stream remade so that nothing in it is news, or so that it is one city among many."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from heapq import merge
from itertools import pairwise
from random import Random

import numpy as np

from sdhp_core import AlertSettings
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.sphere import to_point
from sdhp_service.evaluation.dataset import TextPost

OTHER_CITIES = 11

_WEEK_S = 7 * DAY_S


def span_s(stream: Sequence[TextPost]) -> float:
    return stream[-1].seen.time_s - stream[0].seen.time_s


def allowed_false_alerts(stream: Sequence[TextPost], settings: AlertSettings) -> float:
    return settings.false_alerts_in(len(stream), span_s(stream))


def together(*streams: Sequence[TextPost]) -> list[TextPost]:
    """Streams that are each in time order, as one."""
    return list(merge(*streams, key=lambda post: post.seen.time_s))


def retimed(stream: Sequence[TextPost], seed: int) -> list[TextPost]:
    """The same times, with whole posts dealt out again. Rushes remain, but no word or place."""
    return _dealt(stream, [post.seen.time_s for post in stream], seed)


def calm(stream: Sequence[TextPost], seed: int) -> list[TextPost]:
    """Whole posts dealt out to new times, which are drawn from the stream's mean week.

    The week is taken hour by hour, and the new times are as coarse as the old: whole minutes stay
    whole minutes, and dates without a clock stay dates.
    """
    times_s = [post.seen.time_s for post in stream]
    # Local midnights are 23 hours apart when the clocks go forward.
    are_dates = all(b - a >= DAY_S - HOUR_S for a, b in pairwise(sorted(set(times_s))))
    slot_s, slack_s = (DAY_S, DAY_S / 2) if are_dates else (HOUR_S, 0)
    since_s = np.array(times_s) - times_s[0]
    counts = np.bincount(((since_s + slack_s) // slot_s).astype(int))
    of_week = np.arange(len(counts)) % round(_WEEK_S / slot_s)
    means = (np.bincount(of_week, counts) / np.bincount(of_week))[of_week]
    rng = np.random.default_rng(seed)
    drawn_s = times_s[0] + slot_s * rng.choice(len(means), len(stream), p=means / means.sum())
    if are_dates:
        return _dealt(stream, [_midnight(s, times_s) for s in sorted(drawn_s.tolist())], seed)
    step_s = math.gcd(round(HOUR_S), *map(round, since_s.tolist()))
    drawn_s += step_s * rng.integers(round(HOUR_S) // step_s, size=len(stream))
    return _dealt(stream, sorted(drawn_s.tolist()), seed)


def other_cities(stream: Sequence[TextPost], seed: int) -> list[TextPost]:
    """Eleven retimed copies with other ids and authors, spaced evenly round the Earth's axis."""
    rng = Random(seed)
    return together(
        *(
            [_moved(post, city) for post in retimed(stream, rng.getrandbits(64))]
            for city in range(1, OTHER_CITIES + 1)
        )
    )


def _dealt(stream: Sequence[TextPost], times_s: Sequence[float], seed: int) -> list[TextPost]:
    dealt = Random(seed).sample(stream, len(stream))
    return [
        TextPost(seen._replace(time_s=time_s), text)
        for (seen, text), time_s in zip(dealt, times_s, strict=True)
    ]


def _midnight(about_s: float, midnights_s: Sequence[float]) -> float:
    """The start of that day, counted from the last real one, so that summer time is kept."""
    known_s = midnights_s[bisect_right(midnights_s, about_s + DAY_S / 2) - 1]
    return known_s + DAY_S * round((about_s - known_s) / DAY_S)


def _moved(post: TextPost, city: int) -> TextPost:
    seen = post.seen
    author = None if seen.author is None else f"city-{city}-{seen.author}"
    seen = seen._replace(id=f"city-{city}-{seen.id}", author=author)
    if seen.lat is not None and seen.lon is not None:
        lon = (seen.lon + 360 * city / (OTHER_CITIES + 1) + 180) % 360 - 180
        seen = seen._replace(lon=lon, point=to_point(seen.lat, lon))
    return TextPost(seen, post.text)
