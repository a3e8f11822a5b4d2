"""EARS C2, the textbook rule of disease surveillance, on a stream's daily totals.

A day is alarming if its count is over μ + 3σ, where μ and σ are those of the seven days from the
ninth before it to the third. σ is at least 1, or one post after an empty week would be an alarm.

The limit is known when the day starts, so the alert is raised by the post that passes it, not at
midnight. Alarming days in a row are one alert. It reads neither words, places nor authors.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from statistics import fmean, stdev

from sdhp_core import Observation
from sdhp_service.evaluation.alerts.detection import Raised

_DAYS_BEFORE = range(3, 10)
_SIGMAS, _LEAST_SIGMA = 3, 1.0


def ears_alerts(posts: Sequence[Observation], zone: tzinfo = UTC) -> list[Raised]:
    """Days begin at midnight in `zone`."""
    days: dict[int, list[Observation]] = defaultdict(list)
    for post in posts:
        days[datetime.fromtimestamp(post.time_s, zone).toordinal()].append(post)
    first_day, last_alarm = min(days, default=0), None
    runs: list[tuple[Observation, list[Observation]]] = []
    for day, own in days.items():
        usual = [len(days.get(day - before, ())) for before in _DAYS_BEFORE]
        limit = fmean(usual) + _SIGMAS * max(stdev(usual), _LEAST_SIGMA)
        if day - _DAYS_BEFORE[-1] >= first_day and len(own) > limit:
            if last_alarm != day - 1:
                runs.append((own[int(limit)], []))
            runs[-1][1].extend(own)
            last_alarm = day
    return [
        Raised(str(by.id), by.time_s, own[-1].time_s, [str(post.id) for post in own], len(own))
        for by, own in runs
    ]
