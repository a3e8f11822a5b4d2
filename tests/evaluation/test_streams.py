import math
from collections import Counter
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from sdhp_service.evaluation.alerts import streams
from tests.evaluation.village import DAY, HOUR, START, crowd, post, quiet

VILLAGE = quiet(days=1)


def times(stream):
    return [post.seen.time_s for post in stream]


def timeless(stream):
    return Counter((post.seen._replace(time_s=0), post.text) for post in stream)


def test_retiming_keeps_the_times_and_the_posts_but_not_their_pairing():
    dealt = streams.retimed(VILLAGE, 0)
    assert times(dealt) == times(VILLAGE)
    assert timeless(dealt) == timeless(VILLAGE)
    assert sum(a == b for a, b in zip(dealt, VILLAGE, strict=True)) < 10


def test_a_calm_stream_keeps_the_week_and_the_grain_of_the_clock_but_no_rush():
    weekdays = [day for day in range(140) if day % 7 < 5]
    offices = [post(START + day * DAY + 1_800 * n) for day in weekdays for n in range(16)]
    stream = streams.together(offices, crowd("rush", START + 70 * DAY + 60, people=59))
    calm = streams.calm(stream, 0)
    since_s = [time_s - START for time_s in times(calm)]

    assert timeless(calm) == timeless(stream)
    assert since_s == sorted(since_s) and calm == streams.calm(stream, 0) != streams.calm(stream, 1)
    assert all(s // DAY % 7 < 5 and s % DAY < 8 * HOUR for s in since_s)
    assert {s % HOUR for s in since_s} == set(range(0, HOUR, 60))
    assert max(Counter(s // HOUR for s in since_s).values()) < 15


def test_a_calm_stream_of_dates_has_local_midnights_in_summer_too():
    zone = ZoneInfo("America/Chicago")
    days = [datetime(2021, 1, 1, tzinfo=zone) + timedelta(days=n) for n in range(365) if n % 5]
    calm = streams.calm([post(day.timestamp(), name=f"{day}{n}") for day in days for n in "ab"], 0)
    assert {datetime.fromtimestamp(time_s, zone).time() for time_s in times(calm)} == {time()}
    assert len(set(times(calm))) > 250


def test_other_cities_have_the_same_shape_far_away_and_share_no_id_or_author():
    others = streams.other_cities(VILLAGE, 0)
    everyone = [post.seen for post in (*VILLAGE, *others)]
    assert times(others) == sorted(times(VILLAGE) * 11)
    assert len({p.id for p in everyone}) == len({p.author for p in everyone}) == 12 * len(VILLAGE)
    assert min(math.dist(post.seen.point, VILLAGE[0].seen.point) for post in others) > 1e6

    points = {post.id: post.point for post in everyone}
    a, b = VILLAGE[0].seen.id, VILLAGE[1].seen.id
    moved_m = math.dist(points[f"city-7-{a}"], points[f"city-7-{b}"])
    assert moved_m == pytest.approx(math.dist(points[a], points[b]))
