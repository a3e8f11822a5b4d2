"""False alerts, on streams that are remade so that nothing in them is news."""

from collections.abc import Sequence
from functools import partial

from sdhp_core import AlertSettings
from sdhp_core.settings import DAY_S
from sdhp_service.evaluation.alerts import streams
from sdhp_service.evaluation.alerts.detection import detect, last_revisions, revisions
from sdhp_service.evaluation.baselines.permutation_scan import scan_alerts, threshold
from sdhp_service.evaluation.dataset import Dataset, TextPost
from sdhp_service.evaluation.experiments.alert_trials import (
    DETECTOR,
    SCAN,
    all_samples,
    for_each_seed,
    scan_by_chance,
)
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import NO_VALUE, Section, Table


def on_calm_streams(study: Study) -> Section:
    rows, lines = [], []
    for samples in all_samples(study):
        calm = for_each_seed(study, "Calming", samples, _calm, study.alerts)
        posts, days, allowed, alerts = _sums(calm, "posts", "days", "allowed", "alerts")
        ratio = f"{alerts / allowed:.1f}" if allowed else NO_VALUE
        sizes = (f"{posts:,}", f"{days:,.1f}", f"{allowed:.2f}", str(alerts))
        lines.append([calm[0]["data"], *sizes, ratio])
        rows += calm
    method = (
        "A calm stream has whole posts dealt out to new times, which are drawn from the stream's "
        "own mean week, hour by hour. It keeps its rhythm and its landmarks, but nothing happens "
        f"in it, so every alert is false. Seeds, whose figures are added up: {study.trials.labels}."
    )
    header = ("Data", "Posts", "Days", "Allowed by the setting", "Raised", "Times the setting")
    return Section(
        "calm", "False alerts on calm streams", method, rows, [Table("Alerts:", header, lines)]
    )


def on_retimed_streams(study: Study) -> Section:
    rows, lines = [], []
    for samples in all_samples(study):
        retimed = for_each_seed(study, "Retiming", samples, _retimed, study.alerts)
        scores, allowed = scan_by_chance(study, samples)
        least, data = threshold(scores, allowed), next(iter(samples.values()))
        trial = Trial({"data": data.name}, partial(_as_it_is, data, study.alerts, least))
        real = study.runner.rows(f"Alerts on {data.name}", [trial])
        days = streams.span_s(data.stream) / DAY_S
        by_chance: dict[str, list[float]] = {
            DETECTOR: _sums(retimed, "alerts", "of_stream"),
            SCAN: [sum(score > least for score in scores), 0],
        }
        for row in real:
            counts = map(str, (*by_chance[row["method"]], row["alerts"]))
            a_day = f"{row['alerts'] / days:.1f}" if days else NO_VALUE
            lines.append([data.name, row["method"], f"{allowed:.2f}", *counts, a_day])
        rows += retimed + real
    method = (
        "A retimed stream keeps its times, and has whole posts dealt out again, so no word or "
        "place is news. A rush of the whole stream is in the times, and remains. The scan's "
        "threshold is the lowest at which it raises no more on these streams than the setting "
        f"allows. Seeds, whose figures are added up: {study.trials.labels}."
    )
    header = ("Data", "Method", "Allowed", "Retimed", "Of the whole stream", "As it is", "A day")
    table = Table("Alerts raised:", header, lines)
    return Section("retimed", "False alerts on retimed streams", method, rows, [table])


def false_alerts(stream: Sequence[TextPost], settings: AlertSettings) -> Row:
    """How many alerts a stream with no news raises, and how many the setting allows it."""
    kinds = [alert.kind for alert in last_revisions(revisions(stream, settings))]
    return {
        "posts": len(stream),
        "days": streams.span_s(stream) / DAY_S,
        "allowed": streams.allowed_false_alerts(stream, settings),
        "alerts": len(kinds),
        "of_stream": kinds.count("stream"),
    }


def _calm(data: Dataset, seed: int, settings: AlertSettings) -> list[Row]:
    return [false_alerts(streams.calm(data.stream, seed), settings)]


def _retimed(data: Dataset, seed: int, settings: AlertSettings) -> list[Row]:
    return [false_alerts(streams.retimed(data.stream, seed), settings)]


def _as_it_is(data: Dataset, settings: AlertSettings, least: float) -> list[Row]:
    return [
        {"method": DETECTOR, "alerts": len(detect(data.stream, settings))},
        {"method": SCAN, "alerts": len(scan_alerts(data.posts, least))},
    ]


def _sums(rows: list[Row], *keys: str) -> list[float]:
    return [sum(row[key] for row in rows) for key in keys]
