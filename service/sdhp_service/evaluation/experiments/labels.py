"""Accuracy against labels, beside tuned peers, and the calibration of `probability`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from sdhp_core import Assignment, ModelSettings, Pattern
from sdhp_core.simulate import City
from sdhp_service.evaluation.baselines.density import tuned_dbscan, tuned_dbstream
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.scores import SCORE_NAMES, agreement, calibration
from sdhp_service.evaluation.study import ALONE, Study
from sdhp_service.evaluation.summary import (
    NO_VALUE,
    Panel,
    Section,
    Table,
    average,
    distinct,
    where,
)
from sdhp_service.evaluation.tuning import LEAST_POSTS, USUAL_POSTS, changed_settings, tune

_CITY_POSTS = 10_000
_CITY = "simulated city"
_CITY_ROUTINE = ("home-", "landmark-")
"""The city's labels that have many posts, but are not events."""
_EVENT_POSTS = 10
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
        yield {seed: Dataset.simulated(_CITY, City(seed).posts(size)) for seed in seeds}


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
    tables = [scores_table(scored), _events_table([row for row in scored if "events" in row])]
    accuracy = Section("labels", "Against labels", method, scored, tables)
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


def collective_events(
    labels: Sequence[str | None], pattern_ids: Sequence[str], patterns: Sequence[Pattern]
) -> dict[str, bool]:
    """For each label of 10 posts or more, whether the pattern with most of them is collective."""
    found: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for label, pattern_id in zip(labels, pattern_ids, strict=True):
        if label is not None:
            found[label][pattern_id] += 1
    collective = {pattern.id for pattern in patterns if pattern.collective}
    return {
        label: counts.most_common(1)[0][0] in collective
        for label, counts in found.items()
        if counts.total() >= _EVENT_POSTS
    }


def _tune(data: Dataset, settings: ModelSettings) -> list[Row]:
    return [tune(data, settings, fixed=changed_settings(settings))._asdict()]


def _trial(data: Dataset, settings: ModelSettings) -> list[Row]:
    said = replay(data.posts, settings, settle=False)
    judged = list(outcomes(data.labels, said.first_answers, said.unmerged_ids))
    bands = calibration([answer.probability for answer, _ in judged], [r for _, r in judged])
    events = [
        collective
        for label, collective in collective_events(
            data.labels, said.pattern_ids, said.patterns
        ).items()
        if not (data.name == _CITY and label.startswith(_CITY_ROUTINE))
    ]
    scores = agreement(data.labels, said.pattern_ids)._asdict()
    counts = {"events": len(events), "collective_events": sum(events)}
    return [scores | counts, *(band._asdict() for band in bands)]


def _events_table(rows: list[Row]) -> Table:
    lines = []
    for data, model in product(distinct(rows, "data"), distinct(rows, "method")):
        found = where(rows, data=data, method=model)
        events = sum(row["events"] for row in found)
        share = sum(row["collective_events"] for row in found) / (events or 1)
        lines.append([data, model, f"{events:,}", f"{share:.1%}" if events else NO_VALUE])
    caption = (
        f"Labels of {_EVENT_POSTS} posts or more, over all seeds, and how often their main pattern "
        "is collective. The simulated city's homes and landmarks are left out:"
    )
    return Table(caption, ("Data", "Model", "Events", "Collective"), lines)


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
