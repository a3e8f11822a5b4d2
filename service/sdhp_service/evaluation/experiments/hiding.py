"""One trial of location prediction: hide some positions, cluster, and guess them."""

import math
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from sdhp_core import EstimatedLocation, ModelSettings
from sdhp_core.sphere import to_point
from sdhp_core.statistics import Floats
from sdhp_service.evaluation.baselines.bhc import BhcSettings, bhc
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.geometry import centre, distances_m
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row

HIDDEN_SHARE = 0.02
BEST_SHARE = 0.04
_SAME_WITHIN_M = 1.0


def hiding_trial(
    data: Dataset, settings: ModelSettings | BhcSettings, burn_in: int, seed: int
) -> list[Row]:
    """A row for each hidden post. The same seed hides the same posts from every method."""
    rng = np.random.default_rng(seed)
    hidden = _hidden(rng, len(data), burn_in)
    seen, started_s = data.hiding(hidden), time.process_time()
    answers = None
    if isinstance(settings, BhcSettings):
        patterns: Sequence[Hashable] = bhc(seen, settings).clusters
    else:
        answers = replay(seen.posts, settings).answers
        patterns = [answer.pattern_id for answer in answers]
    cpu_s = time.process_time() - started_s

    members = defaultdict(list)
    for at, pattern in enumerate(patterns):
        members[pattern].append(at)
    overall = centre(seen.points[seen.located])
    rows = []
    for at in hidden:
        mates = [mate for mate in members[patterns[at]] if seen.posts[mate].point]
        points = seen.points[mates]
        spread_m = math.sqrt(points.var(axis=0, ddof=1).sum() / 2) if len(mates) > 1 else None
        row = {
            "post": at,
            "pattern_size": len(members[patterns[at]]),
            # Rounded, so that patterns at a single coordinate tie.
            "spread_m": spread_m and round(spread_m, 3),
            "error_m": float(distances_m(centre(points) if mates else overall, data.points[at])),
            "centre_error_m": float(distances_m(overall, data.points[at])),
            "tie_break": rng.random(),
            "cpu_s": cpu_s,
        }
        if answers and (estimate := answers[at].estimated_location):
            error_m, radius_m = _distance_m(estimate, data.points[at]), estimate.radius_m
            row |= {"live_error_m": error_m, "radius_m": radius_m, "covered": error_m <= radius_m}
        rows.append(row)
    return rows


def sameness_trial(data: Dataset, settings: ModelSettings, burn_in: int) -> list[Row]:
    """Whether each `estimated_location` is the paper's estimate, from the posts before it.

    Posts settle at once here, so that a pattern's posts at that moment are known for certain.
    """
    hidden = _hidden(np.random.default_rng(settings.seed), len(data), burn_in)
    seen = data.hiding(hidden)
    said = replay(seen.posts, replace(settings, settle_lag=0))
    patterns, rows = said.pattern_ids, []
    for at in hidden:
        mates = [mate for mate in seen.located if mate < at and patterns[mate] == patterns[at]]
        estimate = said.answers[at].estimated_location
        if estimate and mates:
            same = _distance_m(estimate, centre(data.points[mates])) < _SAME_WITHIN_M
        else:
            same = not (estimate or mates)
        rows.append({"same": same})
    return rows


def selected(rows: Sequence[Row], least_size: int) -> list[Row]:
    """The paper's selection: the surest 4% of the hidden posts in patterns of `least_size` or more.

    A post that several trials hid counts once, in its tightest pattern.
    """

    def sureness(row: Row) -> tuple[float, ...]:
        return row["spread_m"], -row["pattern_size"], row["tie_break"]

    tightest: dict[int, Row] = {}
    for row in sorted((row for row in rows if row["spread_m"] is not None), key=sureness):
        tightest.setdefault(row["post"], row)
    eligible = [row for row in tightest.values() if row["pattern_size"] >= least_size]
    return eligible[: int(BEST_SHARE * len(eligible))]


def _hidden(rng: np.random.Generator, posts: int, burn_in: int) -> list[int]:
    count = math.ceil(HIDDEN_SHARE * posts)
    return sorted(rng.choice(range(burn_in, posts), count, replace=False).tolist())


def _distance_m(estimate: EstimatedLocation, point: Floats) -> float:
    return float(distances_m(np.array(to_point(estimate.lat, estimate.lon)), point))
