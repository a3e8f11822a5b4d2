"""The paper's Table 1, location prediction, and a check of `estimated_location`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from sdhp_core import RADIUS_COVERAGE
from sdhp_core.statistics import Floats
from sdhp_service.evaluation.experiments.hiding import hiding_trial, sameness_trial, selected
from sdhp_service.evaluation.experiments.subsets import (
    Subset,
    bhc_settings,
    model_settings,
    paper_settings,
)
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import (
    NO_VALUE,
    Claim,
    Mean,
    Section,
    Table,
    average,
    distinct,
    majority,
    mean,
    where,
)

_SELECTIONS = {"loose": 7, "tight": 11}
_LEAST_SELECTED = 3
"""An RMSE of fewer posts is left out, as the paper leaves out one."""
_BASELINES = ("DHP", "BHC")
_PUBLISHED = Table(
    "The paper's RMSE, on different data (Manhattan tweets of 2013), as loose / tight:",
    ("Keyword", "SDHP", "DHP", "BHC"),
    (
        ("gallery", "0.056 / 0.167", "0.087 / 0.047", "0.068 / 0.013"),
        ("park", "0.051 / 0.040", "0.055 / 0.057", "0.111 / 0.134"),
        ("concert", "0.080 / –", "0.088 / –", "0.132 / –"),
        ("sports", "0.247 / 0.289", "0.388 / 0.600", "0.429 / 0.449"),
        ("bar", "0.063 / 0.029", "0.021 / 0.239", "0.134 / 0.145"),
    ),
)


def location_prediction(study: Study, subsets: Sequence[Subset]) -> Section:
    rows = study.runner.rows("Table 1", [t for each in subsets for t in _trials(study, each)])
    method = (
        "Each trial hides 2% of the positions after the first 20% of the posts, and guesses each "
        "as the mean of its pattern's others, or with none, of the whole subset. `paper`, the DHP "
        "and BHC are tuned on that first 20%, and drop the commonest words. Error bars are "
        f"bootstrapped over posts. Trials: {study.trials.location}."
    )
    names = distinct(rows, "method")
    rmse: dict[tuple[str, str], dict[str, Mean]] = {}
    medians = []
    for subset in subsets:
        found = where(rows, subset=subset.data.name)
        unit_m = math.sqrt(subset.data.points.var(axis=0).sum()) or 1.0
        for selection, least in _SELECTIONS.items():
            chosen = {name: selected(where(found, method=name), least) for name in names}
            rmse[subset.data.name, selection] = {
                name: _rmse(rows_chosen, unit_m) for name, rows_chosen in chosen.items()
            }
        cells = [f"{_median(where(found, method=name), 'error_m'):,.0f}" for name in names]
        overall = _median(where(found, method=names[0]), "centre_error_m")
        medians.append([subset.data.name, f"{len(subset.data):,}", *cells, f"{overall:,.0f}"])

    tables = [
        Table(
            "RMSE of the surest 4%, in units of the subset's spread (and the posts it rests on):",
            ("Subset", "Selection", *names),
            [[*case, *map(_rmse_cell, errors.values())] for case, errors in rmse.items()],
        ),
        _PUBLISHED,
        Table(
            "Median error over all hidden posts, in metres:",
            ("Subset", "Posts", *names, "overall centre"),
            medians,
        ),
        _live_table(study, subsets, rows),
    ]
    claims = [
        claim for model in study.models for claim in _claims(model, rows, list(rmse.values()))
    ]
    return Section("table-1", "Table 1: location prediction", method, rows, tables, claims=claims)


def _trials(study: Study, subset: Subset) -> list[Trial]:
    models = {name: model_settings(study, subset, name) for name in study.models}
    models["DHP"] = paper_settings(study, subset, use_place=False)
    for_bhc, filtered = bhc_settings(study, subset), subset.filtered
    trials = []
    for seed in study.seeds(study.trials.location):
        calls = {
            name: partial(hiding_trial, subset.data, replace(settings, seed=seed))
            for name, settings in models.items()
        } | {"BHC": partial(hiding_trial, filtered, for_bhc)}
        for name, call in calls.items():
            tags = {"subset": subset.data.name, "method": name, "seed": seed}
            trials.append(Trial(tags, partial(call, subset.burn_in, seed)))
    return trials


def _live_table(study: Study, subsets: Sequence[Subset], rows: list[Row]) -> Table:
    lines = []
    for subset, model in product(subsets, study.models):
        settings = model_settings(study, subset, model)
        check = Trial({}, partial(sameness_trial, subset.data, settings, subset.burn_in))
        same = [row["same"] for row in study.runner.rows("estimated_location", [check])]
        hidden = where(rows, subset=subset.data.name, method=model)
        live = [row for row in hidden if "radius_m" in row]
        lines.append(
            [
                subset.data.name,
                model,
                f"{sum(same)} of {len(same)}",
                f"{len(live)} of {len(hidden)}",
                *(f"{_median(live, key):,.0f}" for key in ("live_error_m", "error_m", "radius_m")),
                f"{average(live, 'covered'):.2f}",
            ]
        )
    caption = (
        "The live `estimated_location`, in median metres, beside the paper's estimate for the same "
        "posts, which uses later posts too. Same counts, in one trial with `settle_lag` 0, the "
        "answers that equal the paper's estimate from the earlier posts. The radius claims to "
        f"cover {RADIUS_COVERAGE}:"
    )
    header = ("Subset", "Model", "Same", "Given", "Error", "In hindsight", "Radius", "Covered")
    return Table(caption, header, lines)


def _claims(model: str, rows: list[Row], rmse: list[dict[str, Mean]]) -> list[Claim]:
    cases = [errors for errors in rmse if any(errors[n].trials for n in (model, *_BASELINES))]
    leads = [
        min(_rank(errors[name]) for name in _BASELINES) - _rank(errors[model]) for errors in cases
    ]
    wins, ties = sum(lead > 0 for lead in leads), leads.count(0)
    cpu_s = {name: average(rows, "cpu_s", method=name).value for name in (model, *_BASELINES)}
    cheap = cpu_s[model] <= 1.5 * min(cpu_s[name] for name in _BASELINES)
    return [
        Claim(
            "Table 1: better locations than the DHP and BHC in most cases",
            model,
            majority(wins, len(cases) - ties),
            f"best in {wins} and tied in {ties} of {len(cases)} pairs of subset and selection",
        ),
        Claim(
            "Table 1: at a comparable cost (within 1.5 times the cheaper)",
            model,
            "held" if cheap else "failed",
            "CPU seconds a trial: " + ", ".join(f"{n} {s:.1f}" for n, s in cpu_s.items()),
        ),
    ]


def _rank(error: Mean) -> float:
    """As the table shows it. No prediction at all is worst."""
    return round(error.value, 4) if error.trials else math.inf


def _rmse(rows: list[Row], unit_m: float) -> Mean:
    errors = [row["error_m"] / unit_m for row in rows]
    return _bootstrap(errors if len(errors) >= _LEAST_SELECTED else [], _rms)


def _rmse_cell(error: Mean) -> str:
    return f"{error:.4f} ({error.trials})" if error.trials else NO_VALUE


def _median(rows: list[Row], key: str) -> Mean:
    return _bootstrap([row[key] for row in rows], partial(np.median, axis=-1))


def _rms(values: Floats) -> Floats:
    rms: Floats = np.sqrt((values**2).mean(axis=-1))
    return rms


def _bootstrap(values: list[float], statistic: Callable[[Floats], Floats]) -> Mean:
    if len(values) < 2:
        return mean(values)
    resamples = np.random.default_rng(0).choice(values, (200, len(values)))
    return Mean(float(statistic(np.array(values))), float(statistic(resamples).std()), len(values))
