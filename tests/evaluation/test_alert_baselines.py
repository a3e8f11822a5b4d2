import math
from zoneinfo import ZoneInfo

import pytest

from sdhp_service.evaluation.alerts.streams import together
from sdhp_service.evaluation.baselines.ears import ears_alerts
from sdhp_service.evaluation.baselines.permutation_scan import (
    best_cylinders,
    peaks,
    scan_alerts,
    threshold,
)
from tests.evaluation.village import DAY, HOUR, MILL, START, crowd, observations, post, quiet

WEEK = [8, 12, 8, 12, 8, 12, 10]
"""Its mean is 10 and its σ is 2, so the limit is 16."""


def daily(*counts):
    return [post(START + day * DAY + n).seen for day, c in enumerate(counts) for n in range(c)]


def test_ears_is_raised_by_the_post_that_passes_three_sigmas_of_an_earlier_week():
    assert ears_alerts(daily(*WEEK, 90, 90, 16)) == []
    (alert,) = ears_alerts(daily(*WEEK, 90, 90, 20))
    assert (alert.raised_time_s, alert.posts) == (START + 9 * DAY + 16, 20)


def test_ears_counts_empty_days_and_joins_alarming_days_in_a_row():
    alerts = ears_alerts(daily(1, *[0] * 10, 3, *[0] * 10, 4, 5, 0, *[0] * 10, 6))
    assert [alert.posts for alert in alerts] == [9, 6]


def test_ears_days_begin_in_the_zone_that_is_given():
    rush = crowd("", START + 12 * DAY - 180, people=6)
    posts = observations([post(START), *rush])
    assert len(ears_alerts(posts)) == 0
    assert len(ears_alerts(posts, ZoneInfo("Asia/Tokyo"))) == 1


def test_the_scan_scores_a_cylinder_by_its_formula_and_gives_one_alert_an_event():
    rush = crowd("", START + 36 * HOUR, people=15)
    posts = observations(together(quiet(), rush))
    (best,) = peaks(best_cylinders(posts), 20)
    past = [post for post in posts if post.time_s <= best.time_s]
    seen, total = sum(map(best.holds, past)), len(past)
    in_disc = sum(map(best._replace(span_s=math.inf).holds, past))
    mean = in_disc * sum(map(best._replace(radius_m=math.inf).holds, past)) / total

    assert best.posts == seen >= 14
    rest = (total - seen) * math.log((total - seen) / (total - mean))
    assert best.score == pytest.approx(seen * math.log(seen / mean) + rest)

    (alert,) = scan_alerts(posts, 20)
    assert alert.raised_time_s == next(c.time_s for c in best_cylinders(posts) if c.score > 20)
    assert alert.posts == seen and set(alert.post_ids) <= {post.seen.id for post in rush}
    assert (alert.lat, alert.lon) == pytest.approx(MILL, abs=0.002)


def test_the_scans_threshold_lets_through_no_more_than_is_allowed():
    assert [threshold([3, 9, 5], allowed) for allowed in (0.9, 1, 7)] == [9, 5, 3]
    assert threshold([], 1) == math.inf
