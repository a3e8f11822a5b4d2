"""The posts that the detector remembers, in bounded space.

Each is a row of a few arrays. The recent ones are also kept whole, in the order of their arrival,
and bursts are sought among them. From time to time the oldest of those are folded into the archive,
which is in order of time and has no id, author or text. A fast stream's archive is a sample.
"""

import math
from array import array
from bisect import bisect_left, insort
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdhp_core.alerts.counting import places
from sdhp_core.alerts.counting.places import Floats
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.counting.sources import Sources
from sdhp_core.alerts.usual.term_index import Rows, TermIndex
from sdhp_core.settings import DAY_S, HOUR_S

DAYS = 56
"""How far back the usual is learned from."""
RECENT_POSTS = 6_000
ARCHIVE_POSTS, ARCHIVE_TERMS = 80_000, 1_000_000

_LEAST_HORIZON_S, _MOST_HORIZON_S, _HORIZON_POSTS = 6 * HOUR_S, 3 * DAY_S, 1_000
"""Posts are recent for six hours, or while they are among the last thousand of three days."""
_LEAST_DAYS = 10
"""A fast stream is thinned so that this many days fit, and each weekday is seen."""
_ROOMY = 0.8
ROUTINE = 4.0
"""Posts in alerts are roughly routine, up to this many times those outside alerts."""
_RARE = 0.002
_LEAST_FOLD = 1_000
_GOLDEN = (math.sqrt(5) - 1) / 2

TIME, X, Y, Z, WEIGHT, VOICE, ARRIVED, CALM = range(8)
"""The columns. A row stands for WEIGHT posts, of which each is VOICE of a person. ARRIVED is 1 if
its source was new to its place, and CALM is 1 if it is in no alert."""


class Memory:
    def __init__(self) -> None:
        self._table: Floats = np.empty((8, 0))
        self.archived = 0
        """The row at which the recent posts begin."""
        self.recent: list[Post] = []
        self.index = TermIndex()
        self.oldest_recent_s = -math.inf
        """A post from before this is too late to count."""
        self.horizon_s = _MOST_HORIZON_S
        """How long a post now stays recent."""
        self.snapped: frozenset[int] = frozenset()
        self.reindex()

    def __len__(self) -> int:
        return self.archived + len(self.recent)

    @property
    def table(self) -> Floats:
        return self._table[:, : self.archived + len(self.recent)]

    @property
    def points(self) -> Floats:
        return self._table[X : Z + 1, : self.archived + len(self.recent)]

    @property
    def first_s(self) -> float:
        return self._table.item(TIME, 0) if self.archived else self.recent_times_s[0]

    @property
    def is_outgrown(self) -> bool:
        """Whether posts leave the recent ones so soon that slow events will be missed."""
        return self.horizon_s < _LEAST_HORIZON_S / 3

    def post(self, row: int) -> Post:
        return self.recent[row - self.archived]

    def is_precise(self, post: Post) -> bool:
        """Whether it has a position, and that does not stand for a whole district."""
        return post.point is not None and places.spot_of(post.point) not in self.snapped

    def posts_after(self, time_s: float) -> int:
        archived = self.archived - int(self._table[TIME, : self.archived].searchsorted(time_s))
        return archived + len(self.recent) - bisect_left(self.recent_times_s, time_s)

    def first_after(self, time_s: float) -> float:
        """The time of the first post that is no earlier, or of the last."""
        archived_s, recent_s = self._table[TIME, : self.archived], self.recent_times_s
        if (row := archived_s.searchsorted(time_s)) < self.archived:
            return float(archived_s[row])
        return (
            recent_s[min(bisect_left(recent_s, time_s), len(recent_s) - 1)] if recent_s else time_s
        )

    def rows_with(self, term: str) -> Rows:
        recent = np.array(self.uses.get(term, ()), np.int64)
        return np.concatenate((self.index.rows(term), recent))

    def calm_posts(self) -> float:
        """How many remembered posts are outside alerts."""
        return float(self.table[CALM].sum())

    def calm_count(self, term: str) -> float:
        """How many of those count for a term."""
        return self.routine_uses[term] + float(self._table[CALM, self.uses.get(term, [])].sum())

    def add(self, post: Post, now_s: float) -> bool:
        """Remember a post, and return whether old ones were folded away to make room."""
        has_folded = self._advance(now_s)
        self._sources.attribute(post, self.snapped, self._is_rare)
        row = len(self)
        if row == self._table.shape[1]:
            self._table = np.hstack((self._table, np.empty((8, row // 8 + 64))))
        arrived = post.point is not None and places.cells_of(post.point)[0] in post.counted
        self.recent.append(post)
        insort(self.recent_times_s, post.time_s)
        voice = self._enter(post, row)
        self._table[:, row] = post.time_s, *(post.point or places.NOWHERE), 1, voice, arrived, 1
        return has_folded

    def claim(self, row: int, alert: str, explained: tuple[str, ...]) -> None:
        post = self.post(row)
        post.alert, post.explained, self._table[CALM, row] = alert, explained, 0

    def forget_after(self, time_s: float) -> None:
        """Keep only the earlier posts, and those as archive."""
        self._fold(math.inf)
        self._keep(self.table[TIME] <= time_s)
        self.oldest_recent_s, self.horizon_s = time_s, _MOST_HORIZON_S
        self.reindex()

    def _is_rare(self, term: str) -> bool:
        return self.routine_uses[term] + len(self.uses.get(term, ())) <= 3 + _RARE * len(self)

    def _advance(self, now_s: float) -> bool:
        times_s = self.recent_times_s
        horizon_s = _MOST_HORIZON_S
        if len(times_s) > _HORIZON_POSTS:
            horizon_s = min(max(now_s - times_s[-_HORIZON_POSTS], _LEAST_HORIZON_S), horizon_s)
        if len(times_s) > RECENT_POSTS:
            horizon_s = min(max(now_s - times_s[-RECENT_POSTS], 0.0), horizon_s)
        self.horizon_s = horizon_s
        self.oldest_recent_s = oldest_s = max(self.oldest_recent_s, now_s - horizon_s)
        leaving = max(bisect_left(times_s, oldest_s), len(times_s) - RECENT_POSTS)
        if leaving < _LEAST_FOLD or 5 * leaving < 2 * len(times_s):
            return False
        self._fold(leaving)
        self.reindex()
        return True

    def _fold(self, leaving: float) -> None:
        """Archive the earliest of the recent posts."""
        start, table = self.archived, self.table
        order = table[TIME, start:].argsort(kind="stable")
        going = order[: int(min(leaving, len(order)))]
        staying = np.sort(order[len(going) :])
        terms = [self.recent[at].counted for at in going.tolist()]
        rows: Rows = np.r_[:start, start + going, start + staying]
        self._table = table.take(rows, axis=1)
        self.index = self.index.joined(terms, start)
        self.archived += len(going)
        self.recent = [self.recent[at] for at in staying.tolist()]
        self._make_room()

    def _make_room(self) -> None:
        """Drop the oldest rows, or if the archive has only a few days, keep a sample of them."""
        rows, times_s = self.archived, self._table[TIME, : self.archived]
        if not rows or self._fullness() < (0.5 if times_s[-1] - times_s[0] > DAYS * DAY_S else 1):
            return
        terms_since = np.cumsum(self.index.terms_by_row(rows)[::-1])[::-1]
        fullness = np.maximum(terms_since / ARCHIVE_TERMS, np.arange(rows, 0, -1) / ARCHIVE_POSTS)
        days = (times_s[-1] - times_s) / DAY_S
        self._keep((days <= _LEAST_DAYS) | (fullness < np.where(days > DAYS, 0.45, _ROOMY)))
        while (full := self._fullness()) > 0.9:
            # Those that stay all stand for equally many, unless they already stand for more.
            weights = self._table[WEIGHT, : self.archived]
            each = weights.mean() * full / _ROOMY
            is_kept = np.arange(self.archived) * _GOLDEN % 1 < weights / each
            np.maximum(weights, each, out=weights)
            self._keep(is_kept)

    def _fullness(self) -> float:
        return max(self.archived / ARCHIVE_POSTS, len(self.index.entries) / ARCHIVE_TERMS)

    def _keep(self, of_archive: NDArray[np.bool_]) -> None:
        kept = np.r_[of_archive, np.ones(len(self.recent), np.bool_)]
        self._table, self.index = self.table.compress(kept, axis=1), self.index.keeping(kept)
        self.archived = int(of_archive.sum())

    def _enter(self, post: Post, row: int) -> float:
        uses = self.uses
        for term in post.counted:
            if term in uses:
                uses[term].append(row)
            else:
                uses[term] = [row]
        return self._sources.remember(post)

    def reindex(self) -> None:
        """Make all that is derived from the rest."""
        self.uses: dict[str, list[int]] = {}
        """The recent rows that count for each term and cell."""
        self.recent_times_s = array("d", sorted(post.time_s for post in self.recent))
        self.routine_uses = _RoutineUses(self.index, self._table[CALM, : self.archived])
        calm = float(self._table[CALM, : self.archived].sum())
        self.eventful = self.archived - min(self.archived, ROUTINE * calm)
        """How many archived posts are not routine."""
        self._sources = Sources()
        for row, post in enumerate(self.recent, self.archived):
            self._enter(post, row)

    def state(self) -> dict[str, Any]:
        return {
            "table": self.table,
            "index": self.index.entries,
            "recent": [post.state() for post in self.recent],
            "horizon": [self.oldest_recent_s, self.horizon_s],
            "snapped": sorted(self.snapped),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._table, self.index = state["table"], TermIndex(state["index"])
        self.recent = [Post.restored(post) for post in state["recent"]]
        self.archived = self._table.shape[1] - len(self.recent)
        self.oldest_recent_s, self.horizon_s = state["horizon"]
        self.snapped = frozenset(state["snapped"])
        self.reindex()


class _RoutineUses(dict[str, float]):
    """Roughly how many archived posts routinely count for each term, found when it is needed."""

    def __init__(self, index: TermIndex, is_calm: Floats) -> None:
        self._index, self._is_calm = index, is_calm.astype(np.bool_)

    def __missing__(self, term: str) -> float:
        rows = self._index.rows(term)
        count = self[term] = min(len(rows), ROUTINE * np.count_nonzero(self._is_calm[rows]))
        return count
