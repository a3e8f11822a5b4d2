"""When a feed's silence or failure is told, on a clock that the test winds."""

from datetime import UTC, datetime

from sdhp_service.posts.feeds.download import FeedFailure
from sdhp_service.posts.feeds.follow import Poll
from sdhp_service.posts.post import Post
from sdhp_service.watch.feed_health import FeedHealth
from sdhp_service.watch.pulse import Pulse

HOUR, DAY, START = 3_600, 86_400, 1_700_006_400
EMPTY, FAILED = Poll([], {}), Poll([], {}, failure=FeedFailure("the feed answered 500: <@all>"))


def rows(*times_s):
    return Poll([Post(id=str(t), time=datetime.fromtimestamp(t, UTC)) for t in times_s], {})


def begun(past_s, quiet_s=None):
    health = FeedHealth(1, "the feed", Pulse(), 60, quiet_s, None)
    assert health.note(rows(*past_s), START) == []
    return health


def hourly(hours, health, has_rows=lambda hour: False):
    """The hour and the last word of each notice's title."""
    return [
        (hour, notice.title.split()[-1])
        for hour in hours
        for now_s in [START + hour * HOUR]
        for notice in health.note(rows(now_s) if has_rows(hour) else EMPTY, now_s)
    ]


EVERY_HOUR = range(START - 14 * DAY, START + 1, HOUR)


def test_silence_is_told_once_when_it_is_much_longer_than_usual_and_so_is_its_end():
    health = begun(EVERY_HOUR)
    assert hourly(range(1, 9), health) == [(3, "quiet")]
    assert "since 2023-11-15 00:00 UTC, and seldom pauses for over 60 minutes" in health.warning
    assert hourly([9], health, bool) == [(9, "back")] and health.warning is None


def test_a_feed_that_sleeps_at_weekends_is_not_quiet_then():
    weekdays = [t for t in EVERY_HOUR if (t - START) // DAY % 7 < 5]
    assert hourly(range(24 * 14), begun(weekdays), lambda hour: hour // 24 % 7 < 5) == []


def test_a_nightly_batch_is_learned_in_two_nights():
    told = hourly(range(1, 24 * 10), begun(EVERY_HOUR), lambda hour: hour % 24 == 0)
    assert told == [(3, "quiet"), (24, "back"), (27, "quiet"), (48, "back")]


def test_neither_one_outage_nor_time_spent_stopped_makes_silence_usual():
    health = begun(EVERY_HOUR)
    hourly(range(1, 51), health, lambda hour: hour == 50)
    hourly([150, 250], health, bool)
    assert hourly(range(251, 260), health) == [(253, "quiet")]


def test_rows_that_were_old_from_the_start_show_at_once_and_wake_somebody_later():
    health = begun(t - DAY for t in EVERY_HOUR)
    assert "no new row since 2023-11-14" in health.warning
    assert hourly(range(1, 5), health) == [(3, "quiet")]


def test_with_too_few_rows_to_judge_by_a_week_is_quiet_and_a_setting_overrules_both():
    assert hourly(range(1, 200), begun([START - 60, START])) == [(169, "quiet")]
    assert hourly(range(1, 200), begun(EVERY_HOUR, quiet_s=10 * HOUR)) == [(11, "quiet")]
    assert hourly(range(1, 200), begun(EVERY_HOUR, quiet_s=0)) == []


def test_a_failure_shows_at_once_and_is_sent_once_if_it_lasts_even_across_a_restart():
    health = begun(EVERY_HOUR)
    assert health.note(FAILED, START) == [] and "it answered 500: all." in health.warning
    assert health.note(EMPTY, START) == [] and health.warning is None
    assert [len(health.note(FAILED, START)) for _ in range(5)] == [0, 0, 1, 0, 0]

    pulse = Pulse.model_validate_json(health.pulse.model_dump_json())
    health = FeedHealth(1, "the feed", pulse, 60, None, None)
    assert not any(health.note(FAILED, START) for _ in range(5))
    assert hourly([1], health) == [(1, "back")]


def test_missed_rows_are_told_once_a_day():
    health, poll = begun(EVERY_HOUR), rows(START)._replace(missed="rows were missed")
    assert [len(health.note(poll, START + hour * HOUR)) for hour in (1, 2, 26)] == [1, 0, 1]
