"""The posts that the detector remembers, in bounded space.

Each is a row of one table. The recent ones are also kept whole, in the order of their arrival, and
bursts are sought among them. From time to time the oldest of those are folded into the archive.
"""

import math
from array import array
from bisect import bisect_left, insort
from operator import attrgetter
from typing import Any

import numpy as np

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.counting.sources import Sources
from sdhp_core.alerts.usual.archive import CALM, TIME, VOICE, WEIGHT, Archive, CalmUses, Totals
from sdhp_core.alerts.usual.layout import Layout
from sdhp_core.cells import NOWHERE
from sdhp_core.circles import Floats
from sdhp_core.counting.term_index import Rows, TermIndex
from sdhp_core.settings import DAY_S, HOUR_S

RECENT_POSTS = 6_000

_LEAST_HORIZON_S, _MOST_HORIZON_S, _HORIZON_POSTS = 6 * HOUR_S, 3 * DAY_S, 1_000
"""Posts are recent for six hours, or while they are among the last thousand of three days."""
_LEAST_FOLD, _PACE_POSTS = 200, 16
_RARE = 0.002


class Memory:
    def __init__(self) -> None:
        self.oldest_recent_s = -math.inf
        """A post from before this is too late to count."""
        self.horizon_s = _MOST_HORIZON_S
        """How long a post now stays recent."""
        self.layout = Layout()
        self.rebuild(np.empty((8, 0)), TermIndex(), [])

    def rebuild(self, table: Floats, index: TermIndex, recent: list[Post]) -> None:
        """Make all that is derived from these. The recent posts have the table's last rows."""
        self._table, self.index, self.recent = table, index, recent
        self.archived: int = table.shape[1] - len(recent)
        older = table[:, : self.archived]
        self.eventful = self.archived - int(older[CALM].sum())
        """How many archived posts are in alerts."""
        self.calm_uses, self._totals = CalmUses(older, index), Totals.of(older, older[VOICE])
        self._weight, self._sources = float(older[WEIGHT].sum()), Sources(self.is_rare)
        self.recent_times_s = array("d", sorted([post.time_s for post in recent]))
        self.uses: dict[str, list[int]] = {}
        """The recent rows that count for each term and cell."""
        for row, post in enumerate(recent, self.archived):
            self._enter(post, row)

    def __len__(self) -> int:
        return self.archived + len(self.recent)

    @property
    def table(self) -> Floats:
        return self._table[:, : self.archived + len(self.recent)]

    @property
    def is_outgrown(self) -> bool:
        """Whether posts leave the recent ones so soon that slow events will be missed."""
        return self.horizon_s < _LEAST_HORIZON_S / 3

    @property
    def unit(self) -> float:
        """How many posts a remembered one stands for."""
        return (self._weight + len(self.recent)) / len(self)

    def take(self, rows: Rows) -> Floats:
        return self._table.take(rows, axis=1)

    def posts(self, rows: list[int]) -> list[Post]:
        recent, archived = self.recent, self.archived
        return [recent[row - archived] for row in rows]

    def since(self, time_s: float) -> list[Post]:
        """The recent posts that are no earlier, in the order of their arrival."""
        latest = self.recent[bisect_left(self.recent_times_s, time_s) :]
        if min(map(attrgetter("time_s"), latest), default=time_s) >= time_s:
            return latest
        return [post for post in self.recent if post.time_s >= time_s]

    def posts_after(self, time_s: float) -> int:
        earlier = int(self._totals.times_s.searchsorted(time_s))
        return len(self) - earlier - bisect_left(self.recent_times_s, time_s)

    def first_after(self, time_s: float = -math.inf) -> float:
        """The time of the first post that is no earlier, or of the last."""
        row, recent_s = len(self) - self.posts_after(time_s), self.recent_times_s
        if row < self.archived:
            return self._table.item(TIME, row)
        return recent_s[min(row - self.archived, len(recent_s) - 1)] if recent_s else time_s

    def people_before(self, times_s: Floats) -> Floats:
        """Of the whole stream: all, and those outside alerts."""
        recent = self.table[:, self.archived :]
        return self._totals.before(times_s) + Totals.of(recent, recent[VOICE]).before(times_s)

    def rows_with(self, term: str) -> Rows:
        recent = np.array(self.uses.get(term, ()), np.int64)
        return np.concatenate((self.index.rows(term), recent)) if self.archived else recent

    def known(self, term: str) -> int:
        """How many remembered posts count for a term or a cell, but for those of old alerts."""
        return self.calm_uses[term] + len(self.uses.get(term, ()))

    def calm_count(self, term: str) -> float:
        """How many remembered posts outside any alert count for a term."""
        return self.calm_uses[term] + float(self._table[CALM].take(self.uses.get(term, [])).sum())

    def add(self, post: Post, now_s: float) -> bool:
        """Remember a post, and return whether old ones were folded away to make room."""
        has_folded = not len(self.recent) % _PACE_POSTS and self._keep_pace(now_s)
        self.oldest_recent_s = max(self.oldest_recent_s, now_s - self.horizon_s)
        arrived = self._sources.attribute(post, self.layout.is_snapped)
        if (row := self.archived + len(self.recent)) == self._table.shape[1]:
            self._table = np.hstack((self._table, np.empty((8, row // 8 + 64))))
        self.recent.append(post)
        insort(self.recent_times_s, post.time_s)
        voice = self._enter(post, row)
        self._table[:, row] = post.time_s, *(post.point or NOWHERE), 1, voice, arrived, 1
        return has_folded

    def claim(self, post: Post, alert: str, explained: tuple[str, ...]) -> None:
        post.alert, post.explained, self._table[CALM, post.row] = alert, explained, 0

    def forget_after(self, time_s: float) -> None:
        """Keep only the earlier posts, and those as archive."""
        self._fold(len(self.recent))
        self.rebuild(*Archive(self.table, self.index).keeping(self.table[TIME] <= time_s), [])
        self.oldest_recent_s, self.horizon_s = time_s, _MOST_HORIZON_S

    def is_rare(self, term: str, besides: int = 0) -> bool:
        return self.known(term) - besides <= 3 + _RARE * len(self)

    def _keep_pace(self, now_s: float) -> bool:
        """Set the horizon, and fold the posts beyond it once they are enough to repay the work."""
        times_s, self.horizon_s = self.recent_times_s, _MOST_HORIZON_S
        for posts, least_s in (_HORIZON_POSTS, _LEAST_HORIZON_S), (RECENT_POSTS, 0.0):
            if len(times_s) > posts:
                self.horizon_s = min(max(now_s - times_s[-posts], least_s), self.horizon_s)
        self.oldest_recent_s = max(self.oldest_recent_s, now_s - self.horizon_s)
        leaving = max(bisect_left(times_s, self.oldest_recent_s), len(times_s) - RECENT_POSTS)
        work = min(len(times_s) - leaving + self.archived // 16, RECENT_POSTS // 2)
        if is_due := leaving >= _LEAST_FOLD + work:
            self._fold(leaving)
        return is_due

    def _fold(self, leaving: int) -> None:
        """Archive the earliest of the recent posts."""
        older, newer = np.hsplit(self.table, [self.archived])
        order = newer[TIME].argsort(kind="stable")
        going, staying = order[:leaving].tolist(), sorted(order[leaving:].tolist())
        terms = [self.recent[at].counted for at in going]
        older, index = Archive(older, self.index).joined(newer[:, going], terms)
        table = np.ascontiguousarray(np.hstack((older, newer[:, staying])))
        self.rebuild(table, index, [self.recent[at] for at in staying])

    def _enter(self, post: Post, row: int) -> float:
        uses, post.row = self.uses, row
        for term in post.counted:
            if rows := uses.get(term):
                rows.append(row)
            else:
                uses[term] = [row]
        return self._sources.remember(post)

    def state(self) -> list[Any]:
        recent, layout = [post.state() for post in self.recent], self.layout.state()
        return [
            self.table,
            self.index.entries,
            recent,
            self.oldest_recent_s,
            self.horizon_s,
            layout,
        ]

    def restore(self, state: list[Any]) -> None:
        table, entries, recent, self.oldest_recent_s, self.horizon_s, layout = state
        self.layout = Layout(*layout)
        self.rebuild(table, TermIndex(entries), [*map(Post.restored, recent)])
