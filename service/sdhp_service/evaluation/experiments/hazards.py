"""Planted hazards: how soon they are raised, and whether as what they are."""

from functools import partial

from sdhp_core import AlertSettings
from sdhp_service.evaluation.alerts.detection import revisions
from sdhp_service.evaluation.alerts.hazards import LANGUAGES, SCOPES, judge, plant_hazards
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.alert_trials import all_samples, median_of, share
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Section, Table, distinct, where

_SOON = (4, 6)
_GROUPS = {
    "day": ("first day", "later"),
    "scope": ("local", "wide"),
    "language": LANGUAGES,
    "subject": tuple(SCOPES),
}


def planted_hazards(study: Study) -> Section:
    trials = [
        Trial(
            {"data": data.name, "seed": seed, "turn": turn},
            partial(hazard_trial, data, seed, turn, study.alerts),
        )
        for samples in all_samples(study)
        for seed, data in samples.items()
        for turn in range(len(LANGUAGES))
    ]
    rows = study.runner.rows("Planting hazards", trials)
    method = (
        "Nine hazards are added to a stream, some on its first day, and this is done eight times, "
        "so that each is told in each language. Ten new authors tell it in ten model-written "
        "sentences that share no tag, with delays of 20 minutes on average. A local hazard has a "
        "σ of 300 m, and a wide one is spread as the stream is. It is raised once a third of the "
        "posts that an alert lists are its own. Shares are of all the hazards, but for the "
        "scope's, and medians are of those raised. A file of under two hours is left out. "
        f"Seeds: {study.trials.labels}."
    )
    tables = [_table(name, where(rows, data=name)) for name in distinct(rows, "data")]
    return Section("hazards", "Planted hazards", method, rows, tables)


def hazard_trial(data: Dataset, seed: int, turn: int, settings: AlertSettings) -> list[Row]:
    """A row for each hazard of one turn."""
    stream, hazards = plant_hazards(data.stream, seed, turn)
    found = list(revisions(stream, settings)) if hazards else []
    return [
        {
            "subject": hazard.subject,
            "language": hazard.language,
            "scope": hazard.scope,
            "day": "first day" if hazard.on_first_day else "later",
            **judge(hazard, found)._asdict(),
        }
        for hazard in hazards
    ]


def _table(name: str, rows: list[Row]) -> Table:
    groups = {"all": rows} | {
        value: where(rows, **{key: value}) for key, values in _GROUPS.items() for value in values
    }
    lines = [
        [
            group,
            str(len(own)),
            share([row["until"] is not None for row in own]),
            *(share([row["until"] in range(post + 1) for row in own]) for post in _SOON),
            median_of(own, "until"),
            share([row["until_high"] is not None for row in own]),
            share([row["scope_found"] == row["scope"] for row in own if row["scope_found"]]),
        ]
        for group, own in groups.items()
        if own
    ]
    soon = (f"By post {post}" for post in _SOON)
    header = ("Hazards", "Planted", "Raised", *soon, "Median post", "High, with its subject")
    return Table(f"In {name}:", (*header, "Right scope"), lines)
