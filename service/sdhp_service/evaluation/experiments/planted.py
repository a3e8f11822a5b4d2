"""Planted events raised: beside a permutation scan, and in a city that is one among twelve."""

from bisect import bisect_right
from collections.abc import Sequence

from sdhp_core import Alert, AlertSettings
from sdhp_service.evaluation.alerts import planting, streams
from sdhp_service.evaluation.alerts.detection import Revision, is_about, last_revisions, revisions
from sdhp_service.evaluation.alerts.planting import Planted
from sdhp_service.evaluation.baselines.permutation_scan import Cylinder, best_cylinders
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.alert_trials import (
    DETECTOR,
    SCAN,
    all_samples,
    for_each_seed,
    median_of,
    scan_threshold,
    share,
)
from sdhp_service.evaluation.runner import Row
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Section, Table, distinct, where

_ALONE, _CROWDED = "alone", "crowded"
_NEEDS = "A file is left out unless it has positions, rare words, and at least two days."


def planted_events(study: Study) -> Section:
    rows: list[Row] = []
    for samples in all_samples(study):
        least = scan_threshold(study, samples)
        rows += for_each_seed(study, "Planting events in", samples, _planted, study.alerts, least)
    method = (
        "After a stream's first 36 hours, events of 8, 16 and 32 posts are added, with σ of 50 m, "
        "500 m and 5 km, and delays of 40 minutes on average. Each post is a real text by a new "
        "author, and four in five add one of two rare words. sdhp has raised an event once an "
        "alert shows one of those words. The scan has once the event's posts are half of a "
        f"cylinder that passes the threshold of the retimed experiment. {_NEEDS} "
        f"Seeds: {study.trials.labels}."
    )
    return Section("planted", "Planted events", method, rows, [_raised(rows, "method")])


def among_other_cities(study: Study) -> Section:
    rows: list[Row] = []
    for samples in all_samples(study):
        rows += for_each_seed(study, "Crowding", samples, crowded_trial, study.alerts)
    counts = [row for row in rows if "own_alerts" in row]
    lines = [
        [
            name,
            *(
                str(sum(row[key] for row in where(counts, data=name)))
                for key in ("own_alerts", "own_alerts_kept", "alerts_elsewhere")
            ),
        ]
        for name in distinct(counts, "data")
    ]
    header = ("Data", "The city's own, alone", "Still raised when crowded", "In the other cities")
    method = (
        "Events are planted as in the planted experiment. The stream is run alone, and then among "
        f"{streams.OTHER_CITIES} retimed copies of itself, which are moved round the Earth and "
        f"have other authors. One detector sees them all, with no regions set. {_NEEDS} "
        f"Seeds, whose figures are added up: {study.trials.labels}."
    )
    tables = [
        _raised([row for row in rows if "until" in row], "stream"),
        Table("Alerts that were not planted:", header, lines),
    ]
    return Section("crowded", "One city among many", method, rows, tables)


def crowded_trial(data: Dataset, seed: int, settings: AlertSettings) -> list[Row]:
    """A row for each event alone and crowded, and last, one that counts the other alerts."""
    home, events = planting.plant(data.stream, seed)
    if not events:
        return []
    alone = list(revisions(home, settings))
    everywhere = streams.together(home, streams.other_cities(data.stream, seed))
    crowded = list(revisions(everywhere, settings))
    rows = [
        {"stream": name, **_row(event, planting.posts_until_raised(event, found))}
        for name, found in ((_ALONE, alone), (_CROWDED, crowded))
        for event in events
    ]
    planted = {post.id for event in events for post in event.posts}
    own = [alert for alert in last_revisions(alone) if not is_about(alert.post_ids, planted)]
    at_home = {post.seen.id for post in home}
    counts = {
        "own_alerts": len(own),
        "own_alerts_kept": sum(_is_kept(alert, alone, crowded) for alert in own),
        "alerts_elsewhere": sum(not is_about(a.post_ids, at_home) for a in last_revisions(crowded)),
    }
    return [*rows, counts]


def _is_kept(own: Alert, alone: Sequence[Revision], crowded: Sequence[Revision]) -> bool:
    """Any revisions may match, as the last samples of a large alert have few posts in common."""
    listed = {post for _, alert in alone if alert.id == own.id for post in alert.post_ids}
    return any(is_about(alert.post_ids, listed) for _, alert in crowded)


def _planted(data: Dataset, seed: int, settings: AlertSettings, least: float) -> list[Row]:
    stream, events = planting.plant(data.stream, seed)
    if not events:
        return []
    found = list(revisions(stream, settings))
    cylinders = [c for c in best_cylinders([post.seen for post in stream]) if c.score > least]
    return [
        {"method": name, **_row(event, until)}
        for event in events
        for name, until in (
            (DETECTOR, planting.posts_until_raised(event, found)),
            (SCAN, _posts_until_scanned(event, cylinders)),
        )
    ]


def _row(event: Planted, until: int | None) -> Row:
    return {"size": len(event.posts), "spread_m": event.spread_m, "until": until}


def _posts_until_scanned(event: Planted, cylinders: Sequence[Cylinder]) -> int | None:
    times_s = [post.time_s for post in event.posts]
    for cylinder in cylinders:
        if (
            cylinder.time_s >= times_s[0]
            and 2 * sum(map(cylinder.holds, event.posts)) >= cylinder.posts
        ):
            return bisect_right(times_s, cylinder.time_s)
    return None


def _raised(rows: list[Row], by: str) -> Table:
    lines = []
    for name in distinct(rows, "data"):
        for value in distinct(rows, by):
            own = where(rows, data=name, **{by: value})
            small = [row["until"] is not None for row in own if row["size"] == planting.SIZES[0]]
            large = [row["until"] is not None for row in own if row["size"] > planting.SIZES[0]]
            figures = (str(len(own)), share(small), share(large), median_of(own, "until"))
            lines.append([name, value, *figures])
    header = ("Events", "Of 8 posts", "Of 16 or more", "Median posts until raised")
    return Table("Raised:", ("Data", by.capitalize(), *header), lines)
