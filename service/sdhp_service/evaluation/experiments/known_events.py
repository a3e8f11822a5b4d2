"""Alerts on whole files, scored against known events, beside EARS C2 and a permutation scan."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from functools import partial
from statistics import median

from sdhp_core import AlertSettings
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_service.errors import UserError
from sdhp_service.evaluation.alerts.detection import Raised, detect
from sdhp_service.evaluation.alerts.known_events import (
    KnownEvent,
    Outcome,
    score,
    unmatched,
    why_no_posts,
)
from sdhp_service.evaluation.baselines.ears import ears_alerts
from sdhp_service.evaluation.baselines.permutation_scan import scan_alerts
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.alert_trials import (
    DETECTOR,
    EARS,
    SCAN,
    Samples,
    all_samples,
    median_of,
    scan_threshold,
)
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import NO_VALUE, Section, Table, where

_METHODS = (DETECTOR, EARS, SCAN)
_PRIORITIES = ("high", "normal", "low")
_MOST_LISTED, _EXAMPLE_CHARACTERS = 100, 60

_MATCHING = (
    "An alert is an event's if it is raised from a day before the event until 12 hours after it, "
    "lasts into it, and a third of the posts that it lists are the event's. EARS C2 watches each "
    "day's total, from the tenth day on. The permutation scan watches places, and is held to the "
    "same rate of false alerts as sdhp."
)
_UNMATCHED = (
    "These alerts match none of the events. That does not make them false: read them, and add "
    "those that were real to the file of events."
)


def against_known_events(study: Study) -> list[Section]:
    """How each event fared, and then the alerts that are no event's."""
    scored = Section("event-scores", "Known events", _MATCHING, [])
    others = Section("unmatched-alerts", "Other alerts", _UNMATCHED, [])
    empty = {data.name: _without_posts(data, study.events[data.name]) for data in study.files}
    totals: list[Row] = []
    for data, samples in zip(study.files, all_samples(study), strict=True):
        events = [event for event in study.events[data.name] if event not in empty[data.name]]
        rows, strays = [], []
        for method, alerts in _alerts(study, data, samples).items():
            tags: Row = {"data": data.name, "method": method}
            outcomes = [score(event, data.stream, alerts) for event in events]
            rest = unmatched(alerts, outcomes)
            rows.append([tags | _event_row(outcome, study.zone) for outcome in outcomes])
            strays += [tags | _alert_row(alert, study.zone) for alert in rest]
            totals.append(tags | {"alerts": len(alerts), "unmatched": len(rest)})
        by_event = [row for of_event in zip(*rows, strict=True) for row in of_event]
        scored.rows += by_event
        scored.tables.append(_events_table(data.name, by_event))
        if reasons := [(event.name, why) for event, why in empty[data.name].items()]:
            scored.tables.append(Table("Not scored, for want of posts:", ("Event", "Why"), reasons))
        others.rows += strays
        others.tables.append(_alerts_table(data.name, where(strays, method=DETECTOR), study.zone))
    scored.tables.append(_totals_table(list(empty), scored.rows, totals))
    return [scored, others]


def _without_posts(data: Dataset, events: Sequence[KnownEvent]) -> dict[KnownEvent, str]:
    """The events that the file says nothing of, and why. It is an error if that is all of them."""
    empty = {event: why for event in events if (why := why_no_posts(event, data.stream))}
    if all(event in empty for event in events):
        first = events[0]
        raise UserError(f"no event has a post in {data.name}. For {first.name!r}, {empty[first]}")
    return empty


def _alerts(study: Study, data: Dataset, samples: Samples) -> dict[str, list[Raised]]:
    least = scan_threshold(study, samples)
    trials = [
        Trial({"method": DETECTOR}, partial(_detected, data, study.alerts)),
        Trial({"method": SCAN}, partial(_scanned, data, least)),
    ]
    alerts: dict[str, list[Raised]] = {method: [] for method in _METHODS}
    for row in study.runner.rows(f"Alerts on {data.name}", trials):
        alerts[row.pop("method")].append(Raised(**row))
    return alerts | {EARS: ears_alerts([post.seen for post in data.stream], study.zone)}


def _detected(data: Dataset, settings: AlertSettings) -> list[Row]:
    return [alert._asdict() for alert in detect(data.stream, settings)]


def _scanned(data: Dataset, least: float) -> list[Row]:
    return [alert._asdict() for alert in scan_alerts([post.seen for post in data.stream], least)]


def _event_row(outcome: Outcome, zone: tzinfo) -> Row:
    first = outcome.alerts[0] if outcome.alerts else None
    return {
        "event": outcome.event.name,
        "posts": outcome.posts,
        "alerts": len(outcome.alerts),
        "by_post": outcome.by_post,
        "after_s": outcome.after_s,
        "raised_time": first and _written(first.raised_time_s, zone),
        "priority": first and first.priority,
        "title": first and first.title,
    }


def _alert_row(alert: Raised, zone: tzinfo) -> Row:
    shown = ("priority", "title", "posts", "lat", "lon", "example")
    row = {"alert_id": alert.id, "raised_time": _written(alert.raised_time_s, zone)}
    return row | {key: getattr(alert, key) for key in shown}


def _events_table(name: str, rows: list[Row]) -> Table:
    lines = []
    for row in rows:
        line = [row["event"] if row["method"] == DETECTOR else "", row["method"]]
        if row["alerts"]:
            named = f"{row['title']} ({row['priority']})" if row["title"] else ""
            by_post = f"by post {row['by_post']:,} of {row['posts']:,}"
            line += [by_post, _duration(row["after_s"]), str(row["alerts"]), named]
        else:
            line += ["missed", "", "", ""]
        lines.append(line)
    header = ("Event", "Method", "Raised", "After", "Alerts", "First alert")
    return Table(f"In {name}:", header, lines)


def _totals_table(names: list[str], rows: list[Row], totals: list[Row]) -> Table:
    groups = [(name, {"data": name}) for name in names] + [("All", {})] * (len(names) > 1)
    lines = []
    for name, wanted in groups:
        for method in _METHODS:
            own, counts = (where(each, method=method, **wanted) for each in (rows, totals))
            raised = [row for row in own if row["alerts"]]
            lines.append(
                [
                    name,
                    method,
                    f"{len(raised)} of {len(own)}",
                    median_of(raised, "by_post"),
                    _duration(median(row["after_s"] for row in raised)) if raised else NO_VALUE,
                    f"{sum(r['alerts'] for r in raised) / len(raised):.2f}" if raised else NO_VALUE,
                    *(str(sum(row[key] for row in counts)) for key in ("alerts", "unmatched")),
                ]
            )
    medians = ("Median post", "Median delay")
    header = ("Data", "Method", "Raised", *medians, "Alerts an event", "All alerts", "Unmatched")
    return Table("Totals:", header, lines)


def _alerts_table(name: str, rows: list[Row], zone: tzinfo) -> Table:
    listed = sorted(rows, key=lambda row: _PRIORITIES.index(row["priority"]))[:_MOST_LISTED]
    lines = [
        [
            row["raised_time"][:16].replace("T", " "),
            row["priority"],
            row["title"],
            f"{row['posts']:,}",
            "" if row["lat"] is None else f"{row['lat']:.3f}, {row['lon']:.3f}",
            _shortened(row["example"]),
        ]
        for row in listed
    ]
    caption = f"sdhp's alerts in {name}, the most urgent first"
    if len(rows) > len(listed):
        caption += f" ({len(listed)} of the {len(rows):,} in unmatched-alerts.csv)"
    header = (f"Raised ({zone})", "Priority", "Title", "Posts", "Centre", "One of its posts")
    return Table(f"{caption}:", header, lines)


def _written(time_s: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(time_s, zone).isoformat(timespec="seconds")


def _duration(seconds: float) -> str:
    """`40 s`, `12 min`, `3.5 h`, `2.1 days`, or `5 min early`."""
    if seconds < 0:
        return f"{_duration(-seconds)} early"
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / HOUR_S:.1f} h" if seconds < 2 * DAY_S else f"{seconds / DAY_S:.1f} days"


def _shortened(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _EXAMPLE_CHARACTERS else f"{line[: _EXAMPLE_CHARACTERS - 1]}…"
