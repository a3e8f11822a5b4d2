"""Accuracy against labels, beside tuned peers, and the calibration of `probability`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from sdhp_core import Assignment, ModelSettings
from sdhp_core.simulate import City
from sdhp_service.evaluation.baselines.density import tuned_dbscan, tuned_dbstream
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.scores import SCORE_NAMES, agreement, calibration
from sdhp_service.evaluation.study import ALONE, Study
from sdhp_service.evaluation.summary import Panel, Section, Table, average, distinct, where
from sdhp_service.evaluation.tuning import LEAST_POSTS, USUAL_POSTS, changed_settings, tune

_CITY_POSTS = 10_000
_LEAST_PLOTTED = 20
_MEASURES = {"claimed": "Mean probability", "right": "Share right", "gap": "Gap"}


def labelled_samples(study: Study) -> Iterator[dict[int, Dataset]]:
    """For each labelled file, the posts of each seed. Each seed has a simulated city of its own."""
    seeds = study.seeds(study.trials.labels)
    for data in study.files:
        if any(data.labels) and len(data) >= LEAST_POSTS:
            yield dict.fromkeys(seeds, data)
    if not study.files:
        size = study.posts(_CITY_POSTS)
        yield {seed: Dataset.simulated("simulated city", City(seed).posts(size)) for seed in seeds}


def against_labels(study: Study) -> list[Section]:
    rows: list[Row] = []
    for samples in labelled_samples(study):
        for model in study.models:
            first = next(iter(samples.values()))
            settings = tuned(study, first, model)[0] if model == "paper" else study.model(model)
            rows += model_rows(study, samples, model, settings)
        rows += _baseline_rows(study, samples)
    scored = [row for row in rows if "ari" in row]
    method = (
        "The models never see a label: `adaptive` runs with its settings as they are, and `paper` "
        "with those of `sdhp tune`. DBSCAN and DBSTREAM cluster place and time, and each of their "
        "scores is the best found with the labels in hand. All posts are clustered, and those "
        f"with a label are scored. Seeds: {study.trials.labels}."
    )
    accuracy = Section("labels", "Against labels", method, scored, [scores_table(scored)])
    return [accuracy, _calibration([row for row in rows if "claimed" in row])]


def tuned(study: Study, data: Dataset, model: str) -> tuple[ModelSettings, Row]:
    """The settings that `sdhp tune` gives, and what it reports."""
    stretch = data.take(range(len(data))[-study.posts(USUAL_POSTS) :])
    trial = Trial({}, partial(_tune, stretch, study.model(model)))
    [tuning] = study.runner.rows(f"Tuning {model} on {data.name}", [trial])
    return study.model(model, **tuning["values"]), tuning


def model_rows(
    study: Study, samples: dict[int, Dataset], method: str, settings: ModelSettings
) -> list[Row]:
    """For each seed, a row of scores and a row for each band of probability."""
    trials = [
        Trial(
            {"data": data.name, "method": method, "seed": seed},
            partial(_trial, data, replace(settings, seed=seed)),
        )
        for seed, data in samples.items()
    ]
    return study.runner.rows(f"{method} on {trials[0].tags['data']}", trials)


def scores_table(rows: list[Row]) -> Table:
    lines = [
        [data, name, *(f"{average(rows, s, data=data, method=name):.3f}" for s in SCORE_NAMES)]
        for data in distinct(rows, "data")
        for name in distinct(where(rows, data=data), "method")
    ]
    return Table("Agreement with the labels:", ("Data", "Method", *SCORE_NAMES.values()), lines)


def outcomes(
    labels: Sequence[str | None], first_answers: Sequence[Assignment], pattern_ids: Sequence[str]
) -> Iterator[tuple[Assignment, bool]]:
    """Whether each first answer that can be judged was right.

    A new pattern is right if the post is the first of its label. Another is right if no label is
    commoner than the post's among that pattern's earlier posts.
    """
    earlier: defaultdict[str, Counter[str]] = defaultdict(Counter)
    seen = set()
    for label, answer, pattern_id in zip(labels, first_answers, pattern_ids, strict=True):
        if label is None:
            continue
        if answer.new_pattern:
            yield answer, label not in seen
        elif counts := earlier[answer.pattern_id]:
            yield answer, counts[label] == max(counts.values())
        seen.add(label)
        earlier[pattern_id][label] += 1


def _tune(data: Dataset, settings: ModelSettings) -> list[Row]:
    return [tune(data, settings, fixed=changed_settings(settings))._asdict()]


def _trial(data: Dataset, settings: ModelSettings) -> list[Row]:
    said = replay(data.posts, settings, settle=False)
    judged = list(outcomes(data.labels, said.first_answers, said.unmerged_ids))
    bands = calibration([answer.probability for answer, _ in judged], [r for _, r in judged])
    return [agreement(data.labels, said.pattern_ids)._asdict(), *(b._asdict() for b in bands)]


def _baseline_rows(study: Study, samples: dict[int, Dataset]) -> list[Row]:
    """The baselines draw nothing, so the seeds of one file share one trial."""
    trials = [
        Trial({"data": data.name, "seed": seed}, partial(_baselines, data))
        for seed, data in samples.items()
    ]
    return study.runner.rows(f"Baselines on {trials[0].tags['data']}", trials)


def _baselines(data: Dataset) -> list[Row]:
    dbscan = tuned_dbscan(data)
    dbstream = tuned_dbstream(data, dbscan.choices)
    return [
        {"method": "DBSCAN", **dbscan.scores._asdict(), "tuned_to": dbscan.choices},
        {"method": "DBSTREAM", **dbstream.scores._asdict(), "tuned_to": dbstream.choices},
        {"method": ALONE, **agreement(data.labels, range(len(data)))._asdict()},
    ]


def _calibration(rows: list[Row]) -> Section:
    method = (
        "The `probability` of each first answer, beside how often such answers were right. A new "
        "pattern is right if the post is the first of its label, and an existing one if the post "
        "has the commonest label of its earlier posts. The gap is the mean distance between the "
        "two over bands of probability, weighted by their answers."
    )
    panels, lines = [], []
    for data in distinct(rows, "data"):
        series = {}
        for model in distinct(rows, "method"):
            found = where(rows, data=data, method=model)
            bands = [where(found, low=low) for low in sorted(distinct(found, "low"))]
            series[model] = [
                (_weighted(band, "claimed"), average(band, "right"))
                for band in bands
                if sum(row["answers"] for row in band) >= _LEAST_PLOTTED
            ]
            gaps = [row | {"gap": abs(row["claimed"] - row["right"])} for row in found]
            lines.append([data, model, *(f"{_weighted(gaps, key):.3f}" for key in _MEASURES)])
        panels.append(Panel(data, "probability", "share right", series, False, diagonal=True))
    table = Table("Over all answers:", ("Data", "Model", *_MEASURES.values()), lines)
    return Section("calibration", "Calibration of probability", method, rows, [table], [panels])


def _weighted(rows: list[Row], key: str) -> float:
    return float(sum(row[key] * row["answers"] for row in rows) / sum(r["answers"] for r in rows))
