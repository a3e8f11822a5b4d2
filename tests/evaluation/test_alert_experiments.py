"""Whatever the detector, it must raise a blatant crowd, and none when alerts are turned off."""

from dataclasses import replace

import pytest

from sdhp_core import AlertSettings
from sdhp_service.evaluation.alerts.streams import span_s, together
from sdhp_service.evaluation.experiments.false_alerts import on_calm_streams, on_retimed_streams
from sdhp_service.evaluation.experiments.planted import among_other_cities, planted_events
from sdhp_service.evaluation.runner import Runner
from sdhp_service.evaluation.study import Study, Trials
from sdhp_service.evaluation.summary import where
from tests.evaluation.village import DAY, HOUR, START, crowd, dataset, quiet

STREAM = together(quiet(days=3, an_hour=18), crowd("parade", START + 34 * HOUR))
OFF = AlertSettings(false_alerts_per_month=0)


@pytest.fixture
def study(tmp_path):
    return Study(Runner(tmp_path), (dataset(STREAM),), trials=Trials(*[1] * len(Trials._fields)))


@pytest.mark.parametrize(
    "settings, allowed",
    [
        (AlertSettings(false_alerts_per_month=20), 20 * span_s(STREAM) / (30 * DAY)),
        (AlertSettings(false_alerts_per_100k_posts=50), 50 * len(STREAM) / 100_000),
        (AlertSettings(false_alerts_per_100k_posts=0), 0),
    ],
)
def test_calm_streams_are_held_to_whichever_setting_is_given(settings, allowed, study):
    (row,) = on_calm_streams(replace(study, alerts=settings)).rows
    assert row["allowed"] == pytest.approx(allowed, rel=0.03)


def test_a_crowd_is_raised_as_it_is_and_the_scan_keeps_to_the_setting_when_retimed(study):
    lenient = replace(study, alerts=AlertSettings(false_alerts_per_month=25))
    ours, scan = on_retimed_streams(lenient).tables[0].lines
    assert (ours[1], scan[1], scan[3]) == ("sdhp", "permutation scan", "2")
    assert int(ours[5]) >= 1 and int(scan[5]) >= 1


def test_both_methods_are_scored_on_the_same_planted_events(study):
    rows = planted_events(study).rows
    ours, scan = (where(rows, method=name) for name in ("sdhp", "permutation scan"))
    assert [row["size"] for row in ours] == [row["size"] for row in scan]
    assert any(row["until"] for row in ours) and any(row["until"] for row in scan)
    silent = where(planted_events(replace(study, alerts=OFF)).rows, method="sdhp")
    assert [row["until"] for row in silent] == [None] * len(ours)


def test_a_crowded_city_has_the_events_and_the_alerts_that_it_has_alone(study):
    *rows, counts = among_other_cities(study).rows
    alone, crowded = (where(rows, stream=name) for name in ("alone", "crowded"))
    planted = where(planted_events(study).rows, method="sdhp")
    assert [row["until"] for row in alone] == [row["until"] for row in planted]
    assert [row["size"] for row in crowded] == [row["size"] for row in planted]
    assert counts["own_alerts"] >= counts["own_alerts_kept"] >= 1
