"""What can be far above the usual: words, a place, or words in a place."""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import Disc
from sdhp_core.alerts.postings import Rows, union

BROAD_M = 500.0


class Key(NamedTuple):
    """A post fits if it has any of the words and lies in the disc. Either may be absent."""

    words: tuple[str, ...]
    disc: Disc | None = None

    @property
    def is_broad(self) -> bool:
        """Whether it is a wide place or the whole stream, within which other things can happen."""
        return not self.words and (self.disc is None or self.disc.radius_m > BROAD_M)

    def fits(self, words: Container[str], position: Sequence[float]) -> bool:
        is_said = not self.words
        for word in self.words:
            is_said = is_said or word in words
        return is_said and (self.disc is None or self.disc.holds_one(position))

    def rows(self, memory: Memory) -> Rows:
        """The remembered posts that fit, in order."""
        if self.words:
            rows = union([memory.rows_with(word) for word in self.words])
            return rows if self.disc is None else rows[self.disc.holds(memory.positions[rows])]
        if self.disc is None:
            return np.arange(len(memory))
        (rows,) = (memory.distances_to(self.disc[:4]) <= self.disc.radius_m**2).nonzero()
        return rows[memory.arrived[rows]]

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        words, disc = state
        return cls(tuple(words), disc and Disc(*disc))
