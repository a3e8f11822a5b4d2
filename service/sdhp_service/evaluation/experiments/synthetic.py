"""The paper's Figures 2a, 3a and 3b: accuracy on its own generative process."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from sdhp_core import ModelSettings
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.scores import SCORE_NAMES, agreement
from sdhp_service.evaluation.study import ALONE, Study
from sdhp_service.evaluation.summary import (
    Claim,
    Panel,
    Section,
    Table,
    average,
    differences,
    distinct,
    mean,
    where,
)

PROCESSES = {"as published": False, "stable": True}
"""As published, some patterns have α·τ > 1 and swallow the sample. Stable redraws those."""

_SIZES = (500, 1_000, 2_000, 4_000, 8_000)
_SPREADS = (0.01, 0.03, 0.1, 0.3)
_WORDS = (2, 4, 7, 15, 30)
_HIGH_NMI = 0.8


def accuracy_by_posts(study: Study) -> Section:
    sizes = sorted({study.posts(size) for size in _SIZES})
    trials = [
        Trial(tags, partial(_trial, process, settings, sizes))
        for tags, process in samples(study, study.trials.accuracy, spread=0.03)
        for tags, settings in methods(study, tags, process)
    ]
    rows = study.runner.rows("Figure 2a", trials)
    method = "σ0 = 0.03 and 4 particles. Each size is the start of one sample."
    section = _section(study, "figure-2a", "accuracy against posts", method, rows, "posts", "posts")
    for model, name, found in _cases(study, rows):
        last = where(found, method=model, posts=sizes[-1])
        verdict = mean(row["nmi"] - _HIGH_NMI for row in last).verdict()
        evidence = (
            f"at {sizes[-1]:,} posts, NMI {average(last, 'nmi'):.2f} ({ALONE}: "
            f"{average(found, 'nmi', method=ALONE, posts=sizes[-1]).value:.2f}), "
            f"ARI {average(last, 'ari'):.2f}"
        )
        statement = f"2a, {name}: NMI stays high (over {_HIGH_NMI}) as posts grow"
        section.claims.append(Claim(statement, model, verdict, evidence))
    return section


def accuracy_by_spread(study: Study) -> Section:
    trials = [
        Trial(tags | {"spread": spread}, partial(_trial, process, settings, [study.posts(500)]))
        for spread in _SPREADS
        for tags, process in samples(study, study.trials.spread, spread=spread)
        for tags, settings in methods(study, tags, process, True, beta_space=spread**2, particles=8)
    ]
    rows = study.runner.rows("Figure 3a", trials)
    method = f"{study.posts(500)} posts, β_space = σ0² and 8 particles."
    section = _section(study, "figure-3a", "accuracy against σ0", method, rows, "spread", "σ0")
    for model, name, found in _cases(study, rows):
        tight, wide = (where(found, method=model, spread=_SPREADS[end]) for end in (0, -1))
        rivals = [(f"σ0 = {_SPREADS[-1]}", wide)]
        if dhp := where(found, method="DHP", spread=_SPREADS[0]):
            rivals.append(("the DHP", dhp))
        for rival, theirs in rivals:
            gain = mean(differences(tight, theirs, "nmi").values())
            ari = mean(differences(tight, theirs, "ari").values())
            statement = f"3a, {name}: σ0 = {_SPREADS[0]} is more accurate than {rival}"
            evidence = f"by NMI {gain:.3f}, ARI {ari:.2f}"
            section.claims.append(Claim(statement, model, gain.verdict(), evidence))
    return section


def accuracy_by_words(study: Study) -> Section:
    trials = [
        Trial(tags | {"words": words}, partial(_trial, process, settings, [study.posts(2_000)]))
        for words in _WORDS
        for tags, process in samples(study, study.trials.words, 0.03, words)
        for tags, settings in methods(study, tags, process, True, particles=1)
    ]
    rows = study.runner.rows("Figure 3b", trials)
    method = f"{study.posts(2_000):,} posts, σ0 = 0.03 and 1 particle."
    section = _section(
        study, "figure-3b", "accuracy against words", method, rows, "words", "words a post"
    )
    for model, name, found in _cases(study, rows):
        if model == "paper":
            few, many = (
                differences(
                    where(found, method=model, words=n), where(found, method="DHP", words=n), "nmi"
                )
                for n in (_WORDS[0], _WORDS[-1])
            )
            verdict = mean(few[seed] - many[seed] for seed in few).verdict()
            evidence = (
                f"NMI over the DHP's: {mean(few.values()):.3f} with {_WORDS[0]} words, "
                f"{mean(many.values()):.3f} with {_WORDS[-1]}"
            )
            statement = f"3b, {name}: place helps more when posts have fewer words"
            section.claims.append(Claim(statement, model, verdict, evidence))
    return section


def samples(
    study: Study, trials: int, spread: float, words: int = 7
) -> Iterator[tuple[Row, PaperProcess]]:
    """Each seed of each form of the process."""
    for name, stable in PROCESSES.items():
        for seed in study.seeds(trials):
            yield {"process": name, "seed": seed}, PaperProcess(seed, spread, words, stable)


def methods(
    study: Study, tags: Row, process: PaperProcess, dhp: bool = False, **appendix: float
) -> Iterator[tuple[Row, ModelSettings | None]]:
    """`paper` is told the appendix's settings, and `adaptive` nothing. None leaves posts alone."""
    if "paper" in study.models:
        true = process.model_settings(**appendix)
        yield tags | {"method": "paper"}, true
        if dhp:
            yield tags | {"method": "DHP"}, replace(true, use_place=False)
    most = study.adaptive_trials
    if "adaptive" in study.models and (most is None or process.seed in study.seeds(most)):
        yield tags | {"method": "adaptive"}, study.model("adaptive", seed=process.seed)
    yield tags | {"method": ALONE}, None


def counted_trials(study: Study, trials: int) -> str:
    """`50`, or `50, and 20 of adaptive`."""
    fewer = "adaptive" in study.models and (study.adaptive_trials or trials) < trials
    return f"{trials}, and {study.adaptive_trials} of `adaptive`" if fewer else str(trials)


def _trial(
    process: PaperProcess, settings: ModelSettings | None, sizes: Sequence[int]
) -> list[Row]:
    data = Dataset.simulated("synthetic", process.posts(max(sizes)))
    found = replay(data.posts, settings).pattern_ids if settings else range(len(data))
    return [{"posts": n, **agreement(data.labels[:n], found[:n])._asdict()} for n in sizes]


def _cases(study: Study, rows: list[Row]) -> Iterator[tuple[str, str, list[Row]]]:
    for name in PROCESSES:
        for model in study.models:
            yield model, name, where(rows, process=name)


def _section(
    study: Study, name: str, title: str, method: str, rows: list[Row], x: str, x_label: str
) -> Section:
    method += f" Trials a point: {counted_trials(study, len(distinct(rows, 'seed')))}."
    section = Section(name, f"{name.replace('figure-', 'Figure ')}: {title}", method, rows)
    for process in PROCESSES:
        found = where(rows, process=process)
        names, values = distinct(found, "method"), distinct(found, x)
        means = {
            (score, each, value): average(found, score, method=each, **{x: value})
            for score in SCORE_NAMES
            for each in names
            for value in values
        }
        section.panels.append([])
        for score, label in SCORE_NAMES.items():
            series = {each: [(v, means[score, each, v]) for v in values] for each in names}
            section.panels[-1].append(Panel(process, x_label, label, series))
        lines = [
            [f"{value:g}", each, *(f"{means[score, each, value]:.3f}" for score in SCORE_NAMES)]
            for value in values
            for each in names
        ]
        header = (x_label, "Method", *SCORE_NAMES.values())
        section.tables.append(Table(f"The process, {process}:", header, lines))
    return section
