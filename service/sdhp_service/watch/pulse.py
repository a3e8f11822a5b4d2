"""How long a feed usually goes without a new row, and so when its silence means something."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal

from pydantic import BaseModel

QUIET_TIMES_USUAL = 2
_DAYS = 28
_WEEK_DAYS = 7
_LEAST_PAUSES = 10
_UNKNOWN_LIMIT_S = 7 * 86_400

Trouble = Literal["failing", "quiet"]


class Pulse(BaseModel):
    """What is saved of a feed's health. Its times are the wall clock's."""

    heard_s: float | None = None
    """When a poll last gave a new row, or the first poll succeeded."""
    newest_past_s: float | None = None
    """The time of the newest row that was there at first, until a new one comes."""
    longest_pauses_s: dict[int, float] = {}
    """The longest pause that ended on each of the latest days on which any did."""
    pauses: int = 0
    told: Trouble | None = None
    """The trouble that people have been notified of, until it is over."""
    told_missed_s: float = 0

    @property
    def usual_pause_s(self) -> float | None:
        """The longest, but for one day's once a week is known: that may have been an outage."""
        if self.pauses < _LEAST_PAUSES:
            return None
        longest = sorted(self.longest_pauses_s.values(), reverse=True)
        return longest[1 if len(longest) >= _WEEK_DAYS else 0]

    @property
    def quiet_after_s(self) -> float:
        return QUIET_TIMES_USUAL * usual if (usual := self.usual_pause_s) else _UNKNOWN_LIMIT_S

    def begin(self, times_s: Iterable[float], now_s: float) -> None:
        """When the past's rows were published is not known, so their own times stand for that."""
        past_s = sorted({time_s for time_s in times_s if time_s <= now_s})
        for start_s, end_s in pairwise(past_s):
            self.note_pause(end_s - start_s, end_s)
        self.heard_s, self.newest_past_s = now_s, past_s[-1] if past_s else None

    def note_pause(self, length_s: float, end_s: float) -> None:
        longest, day = self.longest_pauses_s, int(end_s // 86_400)
        longest[day] = max(longest.get(day, 0), length_s)
        self.pauses += 1
        if len(longest) > _DAYS:
            del longest[min(longest)]
