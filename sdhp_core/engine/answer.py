"""From the odds of each row to the most probable pattern, and its contenders."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sdhp_core.engine.evidence import Evidence
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.unsettled import Contender
from sdhp_core.models.base import Verdict
from sdhp_core.statistics import COUNT, FIRST_S, LAST_S, LOCATED, SCATTER, Floats, Integers

_LEAST_LOG_ODDS = -5.0
_CONTENDERS = 5
_DOUBTING_POSTS = 5

Plausible = list[tuple[float, int]]
"""Log odds against λ0, and columns of the evidence. The likeliest is first."""


class Choice(NamedTuple):
    """The most probable pattern."""

    column: int | None
    """Its likeliest row, as a column of the evidence. None for a new pattern."""
    probability: float
    new_probability: float
    founding: float
    """How many times λ0 a new pattern's odds are, with offshoots."""


def plausible_rows(evidence: Evidence) -> Plausible:
    [columns] = (evidence.log_odds > _LEAST_LOG_ODDS).nonzero()
    # Rounded, so that a tie goes the same way on every processor.
    log_odds = evidence.log_odds[columns].round(9).tolist()
    return sorted(zip(log_odds, columns.tolist(), strict=True), reverse=True)


def choose(by_row: Floats, founders: Integers, sharpness: float, founding: float) -> Choice:
    """Add up the versions of each pattern. `founders` is sorted; last in `by_row` is a new one."""
    new = len(founders)
    first_version = np.concatenate((founders.searchsorted(founders), (new,)))
    # Sharpening steadies the particles. It is no reason to be surer, so it is taken out again.
    shares = np.bincount(first_version, by_row) ** (1 / sharpness)
    best = int(shares.argmax())
    column = None if best == new else int((by_row * (first_version == best)).argmax())
    return Choice(column, float(shares[best] / shares.sum()), float(by_row[-1]), founding)


def contenders(
    evidence: Evidence, plausible: Plausible, chosen: Collection[int], pool: Pool, ledger: Ledger
) -> list[Contender]:
    """The best few patterns for a post, and any other that a particle chose."""
    found: dict[int, Contender] = {}
    for log_odds, column in plausible:
        if len(found) >= _CONTENDERS and column not in chosen:
            continue
        if (slot := pool.slot.item(evidence.rows.item(column))) not in found:
            log_terms = evidence.log_terms.item(column)
            log_place = evidence.log_marks.item(column) - log_terms
            odds = math.exp(min(log_odds, 0))
            found[slot] = Contender(ledger.records[slot].id, odds, log_terms, log_place)
    return list(found.values())


def verdict(evidence: Evidence, choice: Choice, surprise: float) -> Verdict:
    """What the model needs to know of an answer, to learn its background."""
    if (column := choice.column) is None:
        return Verdict(choice.new_probability)
    case, distances = evidence.case, evidence.squared_distances
    stats, uses = evidence.block[:, column].tolist(), evidence.term_counts[:, column].tolist()
    n, variance_m2 = stats[LOCATED], None
    if distances is not None and n:
        variance_m2 = stats[SCATTER] / n + distances.item(column) / (2 * n + 2)
    typical = max(sum(uses[: case.words]) / max(case.words, 1), uses[-1] if case.signed else 0)
    return Verdict(
        choice.new_probability,
        variance_m2,
        evidence.log_words.item(column),
        surprise / (stats[COUNT] + _DOUBTING_POSTS),
        typical / stats[COUNT],
        stats[LAST_S] - stats[FIRST_S],
    )
