"""DBSCAN and DBSTREAM on place and time, tuned on the very labels that they are scored on."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from river.cluster import DBSTREAM
from scipy.spatial import KDTree
from sklearn.cluster import DBSCAN

from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.statistics import Floats
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.scores import Agreement, agreement
from sdhp_service.evaluation.search import Choice, Ladders, climb, ladder

_MOST_NEIGHBOURS = 30_000_000
"""DBSCAN holds every pair of neighbours in memory, so wider settings are passed over."""
_REACH = {"radius_m": ladder(5, 2e6, 2**0.5), "radius_s": ladder(60, 400 * DAY_S, 2)}
_DBSCAN_LADDERS = _REACH | {"min_samples": (2, 3, 4, 6, 9, 14, 20)}
_DBSCAN_STARTS = [
    {"radius_m": radius_m, "radius_s": radius_s, "min_samples": 3}
    for radius_m, radius_s in product(ladder(20, 3e5, 5), (HOUR_S, 8 * HOUR_S, 3 * DAY_S))
]
_DBSTREAM_LADDERS = _REACH | {"memory": (8, 16, 32, 64, 128, 256, 512)}
_TUNED_FOR = ("ari", "bcubed_f1")


class Tuned(NamedTuple):
    """The best value found for each score, and the settings for the best ARI and B-cubed F1."""

    scores: Agreement
    choices: list[Choice]


def dbscan(data: Dataset, radius_m: float, radius_s: float, min_samples: int) -> list[int] | None:
    """Each post's cluster, with noise left alone. None if the radii are too wide to try."""
    clusters = -1 - np.arange(len(data))
    if data.located:
        points, inverse, repeats = np.unique(
            scaled(data, radius_m, radius_s), axis=0, return_inverse=True, return_counts=True
        )
        sample = points[:: 1 + len(points) // 200]
        neighbours = KDTree(points).query_ball_point(sample, 1, return_length=True)
        if neighbours.mean() * len(points) > _MOST_NEIGHBOURS:
            return None
        found = DBSCAN(eps=1, min_samples=min_samples).fit_predict(points, sample_weight=repeats)
        found = found[inverse.ravel()]
        clusters[data.located] = np.where(found < 0, clusters[data.located], found)
    return list(clusters.tolist())


def dbstream(data: Dataset, radius_m: float, radius_s: float, memory: int) -> list[int]:
    """Each post's micro-cluster on arrival, named after its first post.

    river numbers its macro-clusters afresh after every post, so they cannot label a stream.
    `memory` is the number of posts in which a micro-cluster's weight falls to a quarter.
    """
    model: Any = DBSTREAM(clustering_threshold=1, fading_factor=2 / memory, cleanup_interval=memory)
    clusters = list(range(len(data)))
    founders: dict[Hashable, int] = {}
    points = scaled(data, radius_m, radius_s).tolist()
    for tick, (at, point) in enumerate(zip(data.located, points, strict=True)):
        model.learn_one(dict(enumerate(point)))
        joined = [micro for micro in model.micro_clusters.values() if micro.last_update == tick]
        heaviest = max(joined, key=lambda micro: micro.weight)
        clusters[at] = founders.setdefault(heaviest, at)
    return clusters


def tuned_dbscan(data: Dataset) -> Tuned:
    """Climb from the best of a coarse grid, once for each score."""
    return _tuned(partial(dbscan, data), data, _DBSCAN_LADDERS, _DBSCAN_STARTS, (2, 1, 1))


def tuned_dbstream(data: Dataset, choices: Iterable[Choice]) -> Tuned:
    """Climb from the radii of `choices`."""
    starts = [
        {name: given[name] for name in _REACH} | {"memory": given.get("memory", 64)}
        for given in choices
    ]
    return _tuned(partial(dbstream, data), data, _DBSTREAM_LADDERS, starts, (2, 1))


def _tuned(
    cluster: Callable[..., Sequence[int] | None],
    data: Dataset,
    ladders: Ladders,
    starts: list[Choice],
    strides: Sequence[int],
) -> Tuned:
    tried: dict[tuple[float, ...], Agreement] = {}

    def merit(score: str, choice: Choice) -> float:
        if (key := tuple(choice[name] for name in ladders)) not in tried:
            clusters = cluster(**choice)
            failed = Agreement(-math.inf, -math.inf, -math.inf)
            tried[key] = failed if clusters is None else agreement(data.labels, clusters)
        return float(getattr(tried[key], score))

    choices: list[Choice] = []
    for score in _TUNED_FOR:
        height = partial(merit, score)
        start = max(starts + choices, key=height)
        choices.append(climb(height, ladders, start, strides, least_gain=1e-3))
    alone = agreement(data.labels, range(len(data)))  # What the least radii would give.
    return Tuned(Agreement(*np.max([alone, *tried.values()], axis=0).tolist()), choices)


def scaled(data: Dataset, radius_m: float, radius_s: float) -> Floats:
    points, times_s = data.points[data.located], data.times_s[data.located]
    return np.column_stack(((points - points[:1]) / radius_m, (times_s - times_s[:1]) / radius_s))
