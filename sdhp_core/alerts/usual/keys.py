"""What can be far above the usual: a term, a place, a term in a place, or the whole stream."""

from typing import Any, NamedTuple, Self

import numpy as np

from sdhp_core.alerts.alert import Kind
from sdhp_core.alerts.counting.places import Circle
from sdhp_core.alerts.counting.post import SUBJECT_MARK
from sdhp_core.alerts.usual.memory import ARRIVED, Memory
from sdhp_core.alerts.usual.term_index import Rows

BROAD_M = 500.0


class Key(NamedTuple):
    """The posts that have a term and lie in a circle. Either may be absent."""

    term: str | None = None
    circle: Circle | None = None

    @property
    def kind(self) -> Kind:
        if self.term is None:
            return "stream" if self.circle is None else "place"
        return "word" if self.circle is None else "word_in_place"

    @property
    def is_broad(self) -> bool:
        """Whether it is a wide place or the whole stream, within which other things can happen."""
        return self.term is None and (self.circle is None or self.circle.radius_m > BROAD_M)

    @property
    def is_subject(self) -> bool:
        return self.term is not None and self.term.startswith(SUBJECT_MARK)

    def rows(self, memory: Memory) -> Rows:
        """The remembered posts that count for it, in order."""
        if self.term is not None:
            rows = memory.rows_with(self.term)
            return rows if self.circle is None else rows[self.circle.holds(memory.points[:, rows])]
        if self.circle is None:
            return np.arange(len(memory))
        return np.flatnonzero(self.circle.holds(memory.points) & (memory.table[ARRIVED] > 0))

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        term, circle = state
        return cls(term, circle and Circle(*circle))
