"""False alerts on retimed streams, and planted events raised, beside a permutation scan."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import median

from sdhp_core import SDHP, Alert, AlertSettings, Detector, ModelSettings, Observation
from sdhp_core.settings import DAY_S
from sdhp_core.simulate import City
from sdhp_service.evaluation import planting
from sdhp_service.evaluation.baselines.permutation_scan import Cylinder, best_cylinders, peaks
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.planting import Planted, Raised
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import NO_VALUE, Section, Table, distinct, where

_CITY_POSTS = 20_000
_PER_POSTS = 25_000
_DETECTOR, _SCAN = "sdhp", "permutation scan"


def false_alerts(study: Study, settings: AlertSettings) -> Section:
    rows, lines = [], []
    for samples in _samples(study):
        retimed, least = _retimed(study, settings, samples)
        data = next(iter(samples.values()))
        call = partial(_as_it_is, data, study.settings, settings, least)
        real = study.runner.rows(f"Alerts on {data.name}", [Trial({"data": data.name}, call)])
        days = (data.posts[-1].time_s - data.posts[0].time_s) / DAY_S
        per_posts = _PER_POSTS / sum(row["posts"] for row in retimed)
        figures = {
            _DETECTOR: [sum(row[key] for row in retimed) for key in ("alerts", "of_stream")],
            _SCAN: [sum(score > least for row in retimed for score in row["scan_peaks"]), 0],
        }
        for row in real:
            chance = [f"{count * per_posts:.2f}" for count in figures[row["method"]]]
            a_day = f"{row['alerts'] / days:.1f}" if days else NO_VALUE
            lines.append([data.name, row["method"], *chance, str(row["alerts"]), a_day])
        rows += retimed + real
    method = (
        "A retimed stream keeps its times, and has whole posts dealt out again, so no word or "
        "place is news. A rush of the whole stream is in the times, and remains. The setting "
        f"allows {(settings.false_alerts_per_100k_posts or 2) * _PER_POSTS / 1e5:g} false alerts for "
        f"{_PER_POSTS:,} posts. The scan's threshold is the lowest at which it raises no more on "
        f"these streams than that, or than sdhp did. Seeds: {study.trials.labels}."
    )
    header = ("Data", "Method", f"Retimed, for {_PER_POSTS:,} posts", "Of the whole stream")
    table = Table("Alerts raised:", (*header, "As it is", "A day"), lines)
    return Section("retimed", "False alerts", method, rows, [table])


def planted_events(study: Study, settings: AlertSettings) -> Section:
    rows: list[Row] = []
    for samples in _samples(study):
        _, least = _retimed(study, settings, samples)
        trials = [
            Trial(
                {"data": data.name, "seed": seed},
                partial(_planted, data, replace(study.settings, seed=seed), settings, least),
            )
            for seed, data in samples.items()
        ]
        rows += study.runner.rows(f"Planting events in {trials[0].tags['data']}", trials)
    lines = [
        [data, name, *_raised(where(rows, data=data, method=name))]
        for data in distinct(rows, "data")
        for name in (_DETECTOR, _SCAN)
    ]
    method = (
        "After a stream's first 36 hours, events of 8, 16 and 32 posts are added, with σ of 50 m, "
        "500 m and 5 km, and delays of 40 minutes on average. Each post is a real text by a new "
        "author, and four in five add one of two rare words. sdhp has raised an event once an "
        "alert shows one of those words. The scan has once the event's posts are half of a "
        "cylinder that passes the threshold of the retimed experiment. A file is left out unless "
        f"it has positions, rare words, and at least two days. Seeds: {study.trials.labels}."
    )
    header = (
        "Data",
        "Method",
        "Events",
        "Of 8 posts",
        "Of 16 or more",
        "Median posts until raised",
    )
    return Section("planted", "Planted events", method, rows, [Table("Raised:", header, lines)])


def _samples(study: Study) -> Iterator[dict[int, Dataset]]:
    seeds = study.seeds(study.trials.labels)
    for data in study.files:
        yield dict.fromkeys(seeds, data)
    if not study.files:
        size = study.posts(_CITY_POSTS)
        yield {seed: Dataset.simulated("simulated city", City(seed).posts(size)) for seed in seeds}


def _retimed(
    study: Study, settings: AlertSettings, samples: dict[int, Dataset]
) -> tuple[list[Row], float]:
    """A row for each seed, and the scan's threshold at the same rate of false alerts."""
    trials = [
        Trial(
            {"data": data.name, "seed": seed},
            partial(_retimed_trial, data, replace(study.settings, seed=seed), settings),
        )
        for seed, data in samples.items()
    ]
    rows = study.runner.rows(f"Retiming {trials[0].tags['data']}", trials)
    by_setting = (
        (settings.false_alerts_per_100k_posts or 2) * sum(row["posts"] for row in rows) / 1e5
    )
    allowed = max(int(by_setting), sum(row["alerts"] - row["of_stream"] for row in rows))
    scores = sorted((score for row in rows for score in row["scan_peaks"]), reverse=True)
    return rows, scores[min(allowed, len(scores) - 1)] if scores else math.inf


def _retimed_trial(data: Dataset, model: ModelSettings, settings: AlertSettings) -> list[Row]:
    posts = planting.retimed(data.posts, model.seed)
    kinds = [alert.kind for _, alert in _revisions(posts, model, settings) if not alert.revision]
    most = 10 + len(kinds) + int(3 * (settings.false_alerts_per_100k_posts or 2) * len(posts) / 1e5)
    scan_peaks = [peak.score for peak in peaks(best_cylinders(posts), 0, most)]
    counts = {"posts": len(posts), "alerts": len(kinds), "of_stream": kinds.count("stream")}
    return [counts | {"scan_peaks": scan_peaks}]


def _as_it_is(
    data: Dataset, model: ModelSettings, settings: AlertSettings, least: float
) -> list[Row]:
    raised = sum(not alert.revision for _, alert in _revisions(data.posts, model, settings))
    scanned = len(peaks(best_cylinders(data.posts), least))
    return [{"method": _DETECTOR, "alerts": raised}, {"method": _SCAN, "alerts": scanned}]


def _planted(
    data: Dataset, model: ModelSettings, settings: AlertSettings, least: float
) -> list[Row]:
    posts, events = planting.plant(data.posts, model.seed)
    if not events:
        return []
    alerts = [Raised(time_s, alert.words) for time_s, alert in _revisions(posts, model, settings)]
    cylinders = [cylinder for cylinder in best_cylinders(posts) if cylinder.score > least]
    return [
        {"method": name, "size": len(event.posts), "spread_m": event.spread_m, "until": until}
        for event in events
        for name, until in (
            (_DETECTOR, planting.posts_until_raised(event, alerts)),
            (_SCAN, _posts_until_scanned(event, cylinders)),
        )
    ]


def _revisions(
    posts: Sequence[Observation], settings: ModelSettings, alerts: AlertSettings
) -> Iterator[tuple[float, Alert]]:
    """Each revision of each alert, with the time of the post that brought it."""
    model, detector = SDHP(settings), Detector(alerts)
    for post in posts:
        for alert in detector.learn_one(post, model.learn_one(post)):
            yield post.time_s, alert


def _posts_until_scanned(event: Planted, cylinders: Sequence[Cylinder]) -> int | None:
    times_s = [post.time_s for post in event.posts]
    for cylinder in cylinders:
        if (
            cylinder.time_s >= times_s[0]
            and 2 * sum(map(cylinder.holds, event.posts)) >= cylinder.posts
        ):
            return bisect_right(times_s, cylinder.time_s)
    return None


def _raised(rows: list[Row]) -> list[str]:
    small = [row["until"] is not None for row in rows if row["size"] == planting.SIZES[0]]
    large = [row["until"] is not None for row in rows if row["size"] > planting.SIZES[0]]
    shares = [f"{sum(each) / len(each):.0%}" if each else NO_VALUE for each in (small, large)]
    until = [row["until"] for row in rows if row["until"] is not None]
    return [str(len(rows)), *shares, f"{median(until):g}" if until else NO_VALUE]
