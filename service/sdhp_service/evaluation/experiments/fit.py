"""The paper's Table 2: how well the next post's position and words are foreseen."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from sdhp_core import ModelSettings
from sdhp_core.models.adaptive import Adaptive
from sdhp_service.evaluation.baselines.gmm import gmm_log_densities
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.subsets import Subset, model_settings
from sdhp_service.evaluation.geometry import flattened
from sdhp_service.evaluation.replay import Replay, replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import (
    Claim,
    Section,
    Table,
    average,
    distinct,
    majority,
    where,
)

_LOG_M2_PER_KM2 = math.log(1e6)
_MATCH_WITHIN = 0.02
_MATCH_RUNS = 8
_PLACELESS = {"paper": "DHP", "adaptive": "adaptive, no place"}
_PUBLISHED = Table(
    "The paper's figures, on different data (Manhattan tweets of 2013) and in an unstated unit:",
    ("Keyword", "Place: SDHP", "Place: GMM", "Perplexity: SDHP", "Perplexity: DHP"),
    (
        ("gallery", "6.26", "9.15", "48,600", "53,600"),
        ("park", "5.64", "8.84", "121,000", "160,000"),
        ("concert", "2.96", "6.77", "186,000", "180,000"),
        ("sports", "3.88", "8.77", "103,000", "109,000"),
        ("bar", "4.17", "6.25", "163,000", "183,000"),
    ),
)


def goodness_of_fit(study: Study, subsets: Sequence[Subset]) -> Section:
    trials = []
    for subset in subsets:
        for model in study.models:
            settings = model_settings(study, subset, model)
            for seed in study.seeds(study.trials.fit):
                arguments = (subset.data, replace(settings, seed=seed), subset.burn_in)
                call = (
                    partial(_paper_trial, *arguments, study.gmm_refit_every)
                    if model == "paper"
                    else partial(_adaptive_trial, *arguments)
                )
                trials.append(Trial({"subset": subset.data.name, "seed": seed}, call))
    rows = study.runner.rows("Table 2", trials)
    method = (
        "Each post after the first 20% is scored before it is learned. The GMM has as many "
        "components as `paper` has patterns, and is fitted afresh every "
        f"{study.gmm_refit_every} posts, with online EM between. The DHP's λ0 is set to give as "
        "many patterns. `adaptive` reads other words than `paper`, so compare its perplexity only "
        f"with its own without place. Trials: {study.trials.fit}."
    )
    tables = [
        _table(rows, "Mean log density of a position, per km² (higher is better):", "place", ".2f"),
        _table(rows, "Its median, which a few far posts do not sway:", "median_place", ".2f"),
        _table(rows, "Perplexity a word (lower is better):", "perplexity", ",.0f"),
        _table(rows, "Patterns:", "patterns", ",.0f"),
        _PUBLISHED,
    ]
    claims = []
    for model in study.models:
        if "paper" in study.models:
            claims.append(_claim(rows, "the GMM fits place better", model, "place", "GMM"))
        claims.append(
            _claim(rows, "place lowers perplexity", model, "perplexity", _PLACELESS[model])
        )
    return Section("table-2", "Table 2: goodness of fit", method, rows, tables, claims=claims)


def matched_dhp(data: Dataset, settings: ModelSettings, patterns: int) -> ModelSettings:
    """The DHP with the λ0 that comes nearest to giving `patterns`, by bisection."""
    misses: dict[float, int] = {}
    rate = settings.base_rate_per_s
    for _ in range(_MATCH_RUNS):
        dhp = replace(settings, use_place=False, base_rate_per_s=rate)
        misses[rate] = len(replay(data.posts, dhp).patterns) - patterns
        if abs(misses[rate]) <= _MATCH_WITHIN * patterns:
            break
        low = max((tried for tried, miss in misses.items() if miss < 0), default=None)
        high = min((tried for tried, miss in misses.items() if miss > 0), default=None)
        reach = 4.0 ** len(misses)
        rate = math.sqrt(low * high) if low and high else rate * (reach if low else 1 / reach)
        rate = min(max(rate, 1e-29), 1e29)
    return replace(dhp, base_rate_per_s=min(misses, key=lambda tried: abs(misses[tried])))


def _paper_trial(
    data: Dataset, settings: ModelSettings, burn_in: int, gmm_refit_every: int
) -> list[Row]:
    said = replay(data.posts, settings, score_from=burn_in)
    dhp = replay(data.posts, matched_dhp(data, settings, len(said.patterns)), score_from=burn_in)
    posts = data.without_words(settings.stop_words).posts[burn_in:]
    words = sum(min(len(post.words), settings.max_post_words) for post in posts)
    gmm = gmm_log_densities(
        flattened(data.points),
        list(accumulate((answer.new_pattern for answer in said.answers), initial=0)),
        2 * settings.spatial_scale_m**2,
        score_from=burn_in,
        refit_every=gmm_refit_every,
        seed=settings.seed,
    )
    return [*_rows("paper", said, dhp, words), {"method": "GMM", **_place(gmm)}]


def _adaptive_trial(data: Dataset, settings: ModelSettings, burn_in: int) -> list[Row]:
    """Authors are left out, or their probability would count towards the words' perplexity."""
    anonymous = [post._replace(author=None) for post in data.posts]
    said, placeless = (
        replay(anonymous, replace(settings, use_place=use_place), score_from=burn_in)
        for use_place in (True, False)
    )
    counted_words = Adaptive(settings).counted_words
    words = sum(len(counted_words(post.words)) for post in data.posts[burn_in:])
    return _rows("adaptive", said, placeless, words)


def _rows(model: str, said: Replay, placeless: Replay, words: int) -> list[Row]:
    def content(run: Replay) -> Row:
        log_words = sum(score.words_and_place - score.place for score in run.scores)
        return {"perplexity": math.exp(-log_words / max(words, 1)), "patterns": len(run.patterns)}

    place = _place([score.words_and_place - score.words for score in said.scores])
    return [
        {"method": model, **place, **content(said)},
        {"method": _PLACELESS[model], **content(placeless)},
    ]


def _place(log_densities: list[float]) -> Row:
    per_km2 = np.array(log_densities) + _LOG_M2_PER_KM2
    return {"place": float(per_km2.mean()), "median_place": float(np.median(per_km2))}


def _table(rows: list[Row], caption: str, key: str, style: str) -> Table:
    rows = [row for row in rows if key in row]
    names = distinct(rows, "method")
    lines = [
        [subset, *(f"{average(rows, key, subset=subset, method=name):{style}}" for name in names)]
        for subset in distinct(rows, "subset")
    ]
    return Table(caption, ("Subset", *names), lines)


def _claim(rows: list[Row], statement: str, model: str, key: str, higher: str) -> Claim:
    """That `higher` has more of `key` than `model` has."""
    subsets = [where(rows, subset=subset) for subset in distinct(rows, "subset")]
    wins = sum(
        average(found, key, method=higher).value > average(found, key, method=model).value
        for found in subsets
    )
    evidence = f"in {wins} of {len(subsets)} subsets"
    return Claim(f"Table 2: {statement}", model, majority(wins, len(subsets)), evidence)
