"""The rows that the particles share.

Particles agree on nearly everything, so a pattern is one row however many hold it. Where they
disagree about a recent post, a pattern has a row for each version of it, and those are disputed.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdhp_core.statistics import LAST_S, Block, Floats, Integers

Flags = NDArray[np.bool_]

NEW = -1
"""In place of a row, for a new pattern."""

_SPARE_ROWS = 64
_COLUMNS = ("founder", "slot", "unsettled", "disputed", "log_ceiling", "ceiling_from_s", "holders")


class Pool:
    """Rows in column arrays, and which particle holds which. Beyond `size` they are dropped."""

    def __init__(
        self,
        statistics: int,
        particles: int,
        peak_of: Callable[[list[float]], float],
        outline_of: Callable[[list[float]], tuple[float, ...]],
    ) -> None:
        """`peak_of` and `outline_of` are the model's `log_peak` and `outline`."""
        self._peak_of, self._outline_of = peak_of, outline_of
        self.size = 0
        self.stats = np.zeros((statistics, 0))
        """A column for each row. A column's values lie together, as rows are read one at a time."""
        self.outlines = np.zeros((len(outline_of([0.0] * statistics)), 0))
        """The same, but a line's values lie together, as every row is read for every post."""
        self.holders: Flags = np.zeros((0, particles), bool)
        self.founder = np.zeros(0, np.int64)
        """The number of the pattern's first post. It orders the patterns."""
        self.slot: Integers = np.zeros(0, np.intp)
        """The pattern's place in the ledger."""
        self.unsettled = np.zeros(0, np.uint64)
        """A bit for each unsettled post in this version of the pattern."""
        self.disputed: Flags = np.zeros(0, bool)
        self.log_ceiling = np.zeros(0)
        """The log intensity when last computed, or its peak. Until the pattern's next post it only
        falls, unless the paper's fit moves to another τ. The next sweep makes up for that."""
        self.ceiling_from_s = np.zeros(0)
        """The time from which that ceiling holds."""
        self._all_from_s = -math.inf
        """A time from which they all hold."""
        self._reallocate(np.arange(0))

    def append(
        self, stats: list[float], founder: int, slot: int, holders: Flags | None = None
    ) -> int:
        """Add a row, and return its number. Without `holders`, every particle holds it."""
        row = self.size
        if row == len(self.founder):
            self._reallocate(np.arange(row))
        self.size += 1
        self.founder[row], self.slot[row], self.unsettled[row] = founder, slot, 0
        self.holders[row] = True if holders is None else holders
        self.disputed[row] = holders is not None and np.count_nonzero(holders) < len(holders)
        self.write(row, stats)
        return row

    def update(self, row: int, stats: list[float], choosers: Flags) -> int:
        """Give `choosers` new statistics for `row`, in a copy unless they are all its holders."""
        others = self.holders[row] ^ choosers
        if not np.count_nonzero(others):
            self.write(row, stats)
            return row
        copy = self.append(stats, self.founder[row], self.slot[row], choosers)
        self.unsettled[copy] = self.unsettled[row]
        self.holders[row], self.disputed[row] = others, True
        return copy

    def write(self, row: int, stats: list[float]) -> None:
        """Give a row new statistics, in every particle that holds it."""
        self.stats[:, row], self.outlines[:, row] = stats, self._outline_of(stats)
        self._renew_ceiling(row, stats)

    def block(self, rows: Integers) -> Block:
        return self.stats.T.take(rows, axis=0).T.copy()

    def merge(
        self, slot: int, other: int, join: Callable[[list[float], list[float]], list[float]]
    ) -> None:
        """Give each particle's version of pattern `other` to its version of pattern `slot`."""
        rows, absorbed = (self._versions(each) for each in (slot, other))
        for row in rows.tolist():
            for part in absorbed.tolist():
                holders = self.holders[row] & self.holders[part]
                if holders.any():
                    stats = join(self.stats[:, row].tolist(), self.stats[:, part].tolist())
                    joined = self.append(stats, self.founder[row], slot, holders)
                    self.unsettled[joined] = self.unsettled[row] | self.unsettled[part]
        self.drop(np.concatenate((rows, absorbed)))

    def resample(self, parents: Integers) -> None:
        """Make each particle a copy of its parent. Rows that all hold need no work."""
        rows = self.disputed[: self.size].nonzero()[0]
        holders = self.holders[rows] = self.holders.take(rows, axis=0).take(parents, axis=1)
        held = holders.any(axis=1)
        self.disputed[rows] = held & ~holders.all(axis=1)
        self.drop(rows[~held])

    def log_ceilings(self, time_s: float) -> Floats:
        """On the log intensity of every row at `time_s`."""
        if time_s >= self._all_from_s:
            return self.log_ceiling
        return np.where(self.ceiling_from_s > time_s, np.inf, self.log_ceiling)

    def set_ceilings(self, log_intensities: dict[int, float], time_s: float) -> None:
        """Note rows' intensities at `time_s`. Before a row's last post, that is no ceiling."""
        for row, log_intensity in log_intensities.items():
            if self.stats.item(LAST_S, row) <= time_s:
                self.log_ceiling[row], self.ceiling_from_s[row] = log_intensity, time_s
        self._all_from_s = max(self._all_from_s, time_s)

    def share_held(self, row: int) -> float:
        """The share of the particles that hold a row."""
        if not self.disputed.item(row):
            return 1.0
        holders: list[bool] = self.holders[row].tolist()
        return sum(holders) / len(holders)

    def renew_ceilings(self, rows: Integers) -> None:
        """Put the rows' ceilings back at their peaks, under the present priors."""
        for row in rows.tolist():
            self._renew_ceiling(row, self.stats[:, row].tolist())

    def renew_outlines(self) -> None:
        """Make every row's outline under the present priors."""
        outlines = [*map(self._outline_of, self.stats.T.tolist())]
        self.outlines = np.array(outlines).reshape(len(outlines), len(self.outlines)).T.copy()

    def drop(self, rows: Integers) -> None:
        """Take rows out of use. `compact` frees their space."""
        self.holders[rows] = self.disputed[rows] = False
        self.log_ceiling[rows] = self.ceiling_from_s[rows] = -np.inf

    def live_rows(self) -> Integers:
        return (self.ceiling_from_s[: self.size] > -np.inf).nonzero()[0]

    def row_of(self, slot: int, particle: int) -> int:
        """One particle's version of a pattern."""
        rows = (self.slot[: self.size] == slot).nonzero()[0]
        return int(rows[self.holders[rows, particle].argmax()])

    def compact(self) -> None:
        """Close the gaps, keeping the rows' order, if the spare rows are running out."""
        if len(self.founder) - self.size < self.size // 8 + _SPARE_ROWS // 4:
            self._reallocate(self.live_rows())

    def state(self) -> dict[str, Any]:
        rows = self.live_rows()
        columns = {name: getattr(self, name)[rows] for name in _COLUMNS}
        return columns | {"stats": self.block(rows)}

    def restore(self, state: dict[str, Any]) -> None:
        for name in (*_COLUMNS, "stats"):
            setattr(self, name, state[name])
        self.renew_outlines()
        self._reallocate(np.arange(len(self.founder)))

    def _renew_ceiling(self, row: int, stats: list[float]) -> None:
        self.log_ceiling[row], self.ceiling_from_s[row] = self._peak_of(stats), stats[LAST_S]
        self._all_from_s = max(self._all_from_s, stats[LAST_S])

    def _versions(self, slot: int) -> Integers:
        rows = (self.slot[: self.size] == slot).nonzero()[0]
        held: Integers = rows[self.holders[rows].any(axis=1)]
        return held

    def _reallocate(self, rows: Integers) -> None:
        self.size, empty = len(rows), [0.0] * len(self.stats)
        self._all_from_s = float(self.ceiling_from_s[rows].max(initial=-np.inf))
        spare = self.size // 8 + _SPARE_ROWS

        def taken(old: NDArray[Any]) -> NDArray[Any]:
            new = np.zeros((self.size + spare, *old.shape[1:]), old.dtype)
            old.take(rows, axis=0, out=new[: self.size], mode="clip")
            return new

        for name in _COLUMNS:
            setattr(self, name, taken(getattr(self, name)))
        blank = np.array([self._outline_of(empty)]).T.repeat(spare, axis=1)
        self.stats = taken(self.stats.T).T
        self.outlines = np.concatenate((self.outlines.take(rows, axis=1), blank), axis=1)
        self.log_ceiling[self.size :] = self.ceiling_from_s[self.size :] = -np.inf
