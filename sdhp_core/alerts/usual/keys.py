"""What can be far above the usual: a term, a place, a term in a place, or the whole stream."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.alert import Kind
from sdhp_core.alerts.usual.archive import ARRIVED, X, Z
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.circles import Circle
from sdhp_core.counting.term_index import Rows
from sdhp_core.subjects.terms import SUBJECT_MARK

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
    def radius_m(self) -> float:
        return self.circle.radius_m if self.circle else math.inf

    @property
    def is_broad(self) -> bool:
        """Whether it is a wide place or the whole stream, within which other things can happen."""
        return self.term is None and self.radius_m > BROAD_M

    @property
    def is_subject(self) -> bool:
        return self.term is not None and self.term[:1] == SUBJECT_MARK

    def rows(self, memory: Memory) -> Rows:
        """The remembered posts that count for it, in order."""
        table, (term, circle) = memory.table, self
        if circle is None:
            return np.arange(len(memory)) if term is None else memory.rows_with(term)
        if term is None:
            return np.flatnonzero(circle.holds(table[X : Z + 1]) & (table[ARRIVED] > 0))
        rows = memory.rows_with(term)
        return rows[circle.holds(memory.take(rows)[X : Z + 1])]
