"""The paper's Figure 2b: how closely α is recovered, by the size of the pattern."""

from bisect import bisect_right
from collections import Counter, defaultdict
from functools import partial
from statistics import median

from sdhp_core import ModelSettings
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.synthetic import (
    PROCESSES,
    counted_trials,
    methods,
    samples,
)
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Claim, Panel, Section, Table, average, mean, where

_LEAST_SIZES = (2, 4, 8, 16, 64)
_LARGE = 16


def precision_by_size(study: Study) -> Section:
    posts = study.posts(5_500)
    trials = [
        Trial(tags, partial(_trial, process, settings, posts))
        for tags, process in samples(study, study.trials.precision, spread=0.02, words=15)
        for tags, settings in methods(study, tags, process)
        if settings
    ]
    rows = study.runner.rows("Figure 2b", trials)
    method = (
        f"{posts:,} posts of 15 words, σ0 = 0.02 and 4 particles. The error is |α − α̂| over their "
        "mean, from 0 to 2, where α is that of the true pattern of most of the posts. Error bars "
        f"are over patterns. Trials: {counted_trials(study, study.trials.precision)}."
    )
    section = Section("figure-2b", "Figure 2b: error of α against pattern size", method, rows)
    section.panels.append([])
    lines = []
    for name in PROCESSES:
        series = {}
        for model in study.models:
            found = where(rows, process=name, method=model)
            sizes = sorted({row["least_size"] for row in found})
            series[model] = [(size, average(found, "error", least_size=size)) for size in sizes]
            for size, error in series[model]:
                middle = median(row["error"] for row in where(found, least_size=size))
                cells = (f"{size}+", f"{error.trials:,}", f"{error:.2f}", f"{middle:.2f}")
                lines.append([name, model, *cells])
            section.claims.append(_claim(name, model, found))
        section.panels[0].append(
            Panel(name, "posts in the pattern, at least", "error of α", series)
        )
    header = ("Process", "Model", "Posts", "Patterns", "Mean error", "Median error")
    section.tables.append(Table("By the size of the inferred pattern:", header, lines))
    return section


def _trial(process: PaperProcess, settings: ModelSettings, posts: int) -> list[Row]:
    sample = list(process.posts_with_truth(posts))
    said = replay(Dataset.simulated("synthetic", (post for post, _ in sample)).posts, settings)
    true_alphas: defaultdict[str, Counter[float]] = defaultdict(Counter)
    for (_, truth), pattern_id in zip(sample, said.pattern_ids, strict=True):
        true_alphas[pattern_id][truth.excitation_per_s] += 1
    rows = []
    for pattern in said.patterns:
        if pattern.count >= _LEAST_SIZES[0]:
            true, fitted = true_alphas[pattern.id].most_common(1)[0][0], pattern.excitation_per_s
            least = _LEAST_SIZES[bisect_right(_LEAST_SIZES, pattern.count) - 1]
            error = abs(true - fitted) / ((true + fitted) / 2)
            rows.append({"size": pattern.count, "least_size": least, "error": error})
    return rows


def _claim(process: str, model: str, rows: list[Row]) -> Claim:
    small = average(rows, "error", least_size=_LEAST_SIZES[0])
    large = mean(row["error"] for row in rows if row["size"] >= _LARGE)
    return Claim(
        f"2b, {process}: α is more precise for larger patterns",
        model,
        small.less(large).verdict(),
        f"error {small:.2f} at 2 or 3 posts, {large:.2f} at {_LARGE} or more",
    )
