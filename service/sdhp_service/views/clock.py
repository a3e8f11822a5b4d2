"""What time it is in a stream, going by the posts alone."""

from collections import deque

_WINDOW = 101
_CONVINCING_RUN = 5
_SLACK_S = 86_400.0
_SLACK_SPREADS = 20


class StreamClock:
    """The time of the newest recent post, leaving out a few dated far ahead of the rest."""

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_WINDOW)

    def note(self, time_s: float) -> None:
        self._recent.append(time_s)

    @property
    def is_unset(self) -> bool:
        return not self._recent

    @property
    def now_s(self) -> float | None:
        if not self._recent:
            return None
        times = sorted(self._recent)
        median, quartile = times[(len(times) - 1) // 2], times[(len(times) - 1) // 4]
        # After a burst the median lags. A run of later posts shows that the stream has moved on.
        reached = max(median, min(list(self._recent)[-_CONVINCING_RUN:]))
        fence = reached + _SLACK_S + _SLACK_SPREADS * (reached - quartile)
        return max(time for time in times if time <= fence)
