"""An alert's people through time, beside the usual."""

import math

import numpy as np

from sdhp_core.alerts.alert import History
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual import Rhythm, Usual
from sdhp_core.circles import Floats
from sdhp_core.settings import DAY_S

_SHOWN, _LEAST_LEAD = 24, 8
_ROUND_STEPS_S = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)


def history_of(
    times_s: Floats, people: Floats, episode: Episode, usual: Usual, rhythm: Rhythm
) -> History:
    """Of remembered posts, from a while before it began."""
    first_s, last_s = episode.first_s, episode.last_s
    least_s = DAY_S if rhythm.has_only_dates else (last_s - first_s) / _SHOWN
    step_s = float(next((s for s in _ROUND_STEPS_S if s >= least_s), math.ceil(least_s)))
    first, last = int(first_s // step_s), int(last_s // step_s)
    edges_s = step_s * np.arange(first - max(_LEAST_LEAD, (last - first) // 2), last + 2)
    seen = np.bincount(edges_s.searchsorted(times_s, "right"), people, len(edges_s) + 1)[1:-1]
    # The usual in its own span knows more than the day's: the weekday, and the rest of the stream.
    a_day = usual.mean / days if (days := rhythm.days(first_s, last_s)) else usual.a_day
    if rhythm.has_only_dates or last_s - first_s < step_s:
        a_day = usual.a_day
    expected = (a_day * np.diff([*map(rhythm.days_until, edges_s.tolist())])).tolist()
    return History(edges_s.item(0), step_s, tuple(map(round, seen.tolist())), tuple(expected))
