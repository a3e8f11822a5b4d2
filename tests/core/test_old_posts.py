"""Old posts are answered, and the live patterns never hear of them."""

import pytest

from sdhp_core import SDHP
from sdhp_core.filter import timelines
from tests.core.streams import DAY, HOUR, START, YEAR, Run, city, crowd, merged

LIVE = city(500)


def backfill(count, behind_s):
    start = LIVE[300].time_s - behind_s - START
    return merged(crowd("old", count, start=start - HOUR, topic="jazz live band"))


@pytest.mark.parametrize("model", ["adaptive", "paper"])
@pytest.mark.parametrize("behind_s", [2 * DAY, 9 * YEAR])
@pytest.mark.parametrize("interleaved", [False, True])
def test_a_backfill_is_late_and_changes_nothing_for_the_others(model, behind_s, interleaved):
    old = backfill(100, behind_s)
    middle = [*old, *LIVE[300:400]]
    if interleaved:
        middle = [post for pair in zip(old, LIVE[300:400], strict=True) for post in pair]
    disturbed, calm = Run([*LIVE[:300], *middle, *LIVE[400:]], model=model), Run(LIVE, model=model)
    pattern, share = disturbed.main_pattern("old")
    assert (pattern.status, share > 0.9) == ("ended", True)
    assert all(disturbed.answers.pop(post["id"]).late for post in old)
    assert disturbed.answers == calm.answers
    assert disturbed.model.patterns() == calm.model.patterns()
    assert (disturbed.model.diagnostics.old_runs, calm.model.diagnostics.old_runs) == (1, 0)


def test_a_straggler_joins_its_pattern_but_a_run_some_hours_old_is_set_aside():
    gig = merged(crowd("gig", 200, lasts=5 * HOUR, topic="jazz live band"))
    late = [post | {"id": f"late-{n}"} for n, post in enumerate(gig[:40])]
    run = Run([*gig, *late])
    joined = [run.answers[post["id"]].pattern_id == run.main_pattern("gig")[0].id for post in late]
    assert joined == [True] * 2 + [False] * 38
    assert all(run.answers[post["id"]].late for post in late)


def test_a_stream_that_starts_again_goes_on_and_so_does_the_one_that_it_left(monkeypatch):
    monkeypatch.setattr(timelines, "RESTART_POSTS", 50)
    old = backfill(120, YEAR)
    run = Run([*LIVE[:300], *old, *LIVE[300:]])
    assert [run.answers.pop(post["id"]).late for post in old] == [True] * 50 + [False] * 70
    assert run.answers == Run(LIVE).answers


def test_the_stream_that_was_left_ends_in_time(monkeypatch):
    monkeypatch.setattr(timelines, "RESTART_POSTS", 20)
    monkeypatch.setattr(timelines, "PARKED_POSTS", 50)
    run = Run([*LIVE[:300], *backfill(100, YEAR)])
    assert all(pattern.id.startswith("old") for pattern in run.model.patterns())
    assert sum(pattern.count for pattern in run.patterns.values()) == 400


def test_saving_and_predicting_hold_through_every_turn(monkeypatch):
    monkeypatch.setattr(timelines, "RESTART_POSTS", 15)
    old, older = backfill(30, YEAR), backfill(5, 2 * YEAR)
    older = [post | {"id": f"older-{post['id']}"} for post in older]
    steady, reloaded = SDHP(), SDHP()
    for post in (*LIVE[260:300], *old[:20], *older, *old[20:], *LIVE[300:340]):
        reloaded = SDHP.from_bytes(reloaded.to_bytes())
        predicted, step = reloaded.predict_one(post), steady.learn_one(post)
        assert (predicted, reloaded.learn_one(post)) == (step.assignment, step)
