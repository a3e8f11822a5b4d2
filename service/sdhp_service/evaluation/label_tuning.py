"""Settings that fit a user's own labels, scored on a later stretch that the search never saw."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from sdhp_core import ModelSettings
from sdhp_service.errors import UserError
from sdhp_service.evaluation.baselines.density import dbscan, tuned_dbscan
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.scores import agreement
from sdhp_service.evaluation.search import Choice, climb, ladder
from sdhp_service.evaluation.tuning import HELD_OUT, LEAST_POSTS, ladders_for, starting_point

_LEAST_GAIN = 0.005
"""In ARI. Less is the filter's own noise."""
_SPREADS_M = [*ladder(2.5, 3.3e5, 2**0.5), None]
_COARSE = 4


class LabelTuning(NamedTuple):
    """The settings to write, and ARIs on the held-out stretch."""

    values: Choice
    held_out_labels: int
    tuned: float
    untuned: float
    dbscan: float
    dbscan_values: Choice


def tune_to_labels(
    data: Dataset,
    settings: ModelSettings,
    fixed: Collection[str] = (),
    on_run: Callable[[], object] = lambda: None,
) -> LabelTuning:
    """Search on the posts that hold the first 70% of the labels. DBSCAN is tuned on the same."""
    labelled = [at for at, label in enumerate(data.labels) if label is not None]
    if len(labelled) < LEAST_POSTS:
        raise UserError(
            f"--labels needs at least {LEAST_POSTS} posts with a label, and found {len(labelled)}: "
            "name their column with --label-field"
        )
    held_out = int(HELD_OUT * len(labelled))
    split = labelled[-held_out]
    seen = data.take(range(split))
    if len({data.labels[at] for at in labelled[:-held_out]}) == len(labelled) - held_out:
        raise UserError("no two of the earlier posts share a label, so there is nothing to fit")

    def later_ari(clusters: Sequence[Hashable] | None) -> float:
        return agreement(data.labels[split:], clusters[split:]).ari if clusters else 0.0

    start = {k: v for k, v in starting_point(seen, settings).items() if k not in fixed}
    values = start | _search(seen, replace(settings, **start), fixed, on_run)
    rival = tuned_dbscan(seen).choices[0]
    return LabelTuning(
        values,
        held_out,
        later_ari(replay(data.posts, replace(settings, **values)).pattern_ids),
        later_ari(replay(data.posts, settings).pattern_ids),
        later_ari(dbscan(data, **rival)),
        rival,
    )


def _search(
    data: Dataset, settings: ModelSettings, fixed: Collection[str], on_run: Callable[[], object]
) -> Choice:
    """Size matters most, so it is scanned first. Then every setting climbs."""

    @cache
    def ari(candidate: ModelSettings) -> float:
        on_run()
        return agreement(data.labels, replay(data.posts, candidate).pattern_ids).ari

    def merit(choice: Choice) -> float:
        return ari(replace(settings, **choice))

    constants_s = settings.time_constants_s
    ladders: dict[str, Sequence[Any]] = {
        "max_spread_m": _SPREADS_M,
        # From the shortest alone, through all of them, to the longest alone.
        "time_constants_s": [
            constants_s[max(shift, 0) : len(constants_s) + min(shift, 0)]
            for shift in range(1 - len(constants_s), len(constants_s))
        ],
        **ladders_for(settings),
    }
    if not (settings.use_place and data.located):
        fixed = (*fixed, "max_spread_m", "spatial_scale_m")
    ladders = {name: values for name, values in ladders.items() if name not in fixed}
    start = {name: getattr(settings, name) for name in ladders}
    if "max_spread_m" in ladders:
        start["max_spread_m"] = max(
            (None, *_SPREADS_M[:-1:_COARSE]),
            key=lambda m: merit({"max_spread_m": m}) - _LEAST_GAIN * (m is not None),
        )
    return climb(merit, ladders, start, strides=(3, 1), least_gain=_LEAST_GAIN)
