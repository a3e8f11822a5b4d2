"""How far back one poll reads, and whether that was far enough."""

import math
import time
from collections import Counter
from collections.abc import Callable, Hashable
from statistics import median
from typing import NamedTuple

from sdhp_service.posts.feeds.known_rows import REMEMBERED, KnownRows, Row
from sdhp_service.posts.feeds.pages import Page

MOST_ROWS, MOST_REQUESTS = REMEMBERED, 1_000
"""In one poll. The past that was asked for may have more rows."""

_DAY_S, _WEEK_S = 86_400, 604_800
_LOOK_BACK_S, _LOOK_BACK_ROWS = _WEEK_S, 10_000
_MOST_MISDATED = 1_000


class Past(NamedTuple):
    """How much of its past a feed is asked for. The weeks count back from its newest row."""

    weeks: float
    rows: int

    def start_s(self, times: list[float]) -> float:
        """A row that is dated in the future is not the newest. A time zone may add a day."""
        tomorrow_s = time.time() + _DAY_S
        return max((t for t in times if t < tomorrow_s), default=tomorrow_s) - self.weeks * _WEEK_S


class Reading:
    """The pages of one poll."""

    def __init__(self) -> None:
        self.first: Page | None = None
        self.count = 0
        self.has_more = False
        """Whether the feed has rows beyond these pages."""
        self.has_newest = False
        """Whether the feed's newest rows are known to be among them."""
        self.latest: list[Row] = []
        """The rows since the last page before this one that was `is_newest_first`."""
        self.cut_short: str | None = None
        """Why it ended before it had enough, if it did."""
        self._rows: dict[Hashable, Row] = {}
        self._is_whole = False
        self._nameless: dict[Hashable, tuple[Page, int]] = {}
        """For the nameless rows of the present query: the first page with one, and how many."""

    def page_with_twin(self, page: Page) -> Page | None:
        """The first earlier page with a row that nothing tells from one of this page's."""
        if not page.continues:
            return None
        keys = {row.key for row in page.rows}
        return next((first for key, (first, _) in self._nameless.items() if key in keys), None)

    def add(self, page: Page, *, has_twins: bool) -> None:
        """A row that arrives between two requests pushes another from one page onto the next.

        So a row that is like an earlier page's is that row again, unless the page `has_twins`.
        """
        if not page.continues:
            self._nameless = {}
        on_page: Counter[Hashable] = Counter()
        for row in page.rows:
            key, copy = row.key, 0
            if row.is_nameless:
                first, copies = self._nameless.get(key, (page, 0))
                on_page[key] += 1
                copy = copies + 1 if has_twins else on_page[key]
                self._nameless[key] = first, max(copies, copy)
            self._rows[key, copy] = row
        self.first = self.first or page
        self.count += page.count
        self.has_more = page.has_more
        self.has_newest |= page.is_newest_first
        self.latest = page.rows if self._is_whole else self.latest + page.rows
        self._is_whole = page.is_newest_first

    @property
    def rows(self) -> list[Row]:
        return list(self._rows.values())

    @property
    def times(self) -> list[float]:
        return [row.time_s for row in self._rows.values()]

    def depth_s(self) -> float:
        """How far back it reaches, but for a few rows whose dates may be slips."""
        times = sorted(row.time_s for row in self.latest) or self.times
        return times[len(times) // 20]

    def unread_s(self) -> float:
        """The latest time at which the feed may hold rows beyond these pages."""
        return self.depth_s() if self.has_more and self._rows else -math.inf


IsEnough = Callable[[Reading], bool]
"""Is asked whenever a reading has the feed's newest rows with no gap, and some `latest` ones."""


def reaches_past(past: Past | None) -> IsEnough:
    """Without a `past`, the newest page is enough."""

    def is_enough(reading: Reading) -> bool:
        times = reading.times
        if min(times) > time.time() + _DAY_S and len(times) < _MOST_MISDATED:
            return False
        if past is None or len(times) >= past.rows:
            return True
        return median(row.time_s for row in reading.latest) < past.start_s(times)

    return is_enough


def reaches_known(
    known: KnownRows, floor_s: float, newest_s: float | None, *, looks_back: bool
) -> IsEnough:
    """A whole page with no new row, and past the newest known one, which may share its time.

    One known row proves nothing: it may be dated in the future. A row that is entered late is
    sorted among old ones, so a poll that `looks_back` goes on for a while.
    """

    def is_enough(reading: Reading) -> bool:
        oldest_s = min(row.time_s for row in reading.latest)
        if newest_s is not None and oldest_s >= floor_s:
            margin_s = _LOOK_BACK_S if looks_back and reading.count < _LOOK_BACK_ROWS else 0
            if oldest_s >= newest_s - margin_s:
                return False
        # A known row must not vouch both for itself, on an earlier page, and for its twin.
        times = {row.time_s for row in reading.latest}
        rows = [row for row in reading.rows if row.time_s in times]
        return all(row.time_s < floor_s for row in known.new_among(rows, reading.unread_s()))

    return is_enough
