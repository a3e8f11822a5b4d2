"""From the odds of each candidate to the most probable pattern, and its contenders."""

import math
from collections.abc import Collection
from typing import NamedTuple

from sdhp_core.case import Case
from sdhp_core.engine.evidence import Candidate
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.unsettled import Contender
from sdhp_core.models.base import Verdict
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, LAST_S, LOCATED, SCATTER

_LEAST_LOG_ODDS = -5.0
_CONTENDERS = 5
_DOUBTING_POSTS = 5


class Choice(NamedTuple):
    """The most probable pattern."""

    best: Candidate | None
    """Its likeliest row. None for a new pattern."""
    probability: float
    new_probability: float
    founding: float
    """How many times λ0 a new pattern's odds are, with offshoots."""


def contenders(
    candidates: list[Candidate], chosen: Collection[int], pool: Pool, ledger: Ledger
) -> list[Contender]:
    """The best few patterns for a post, and any other whose row a particle chose."""
    if len(candidates) > 1:
        # Rounded, so that a tie goes the same way on every processor.
        candidates = sorted(candidates, key=lambda each: -round(each.log_odds * 1e9))
    found: dict[int, Contender] = {}
    for row, log_odds, _, log_terms, log_place, _ in candidates:
        if log_odds <= _LEAST_LOG_ODDS:
            break
        if len(found) >= _CONTENDERS and row not in chosen:
            continue
        if (slot := pool.slot.item(row)) not in found:
            odds = math.exp(log_odds) if log_odds < 0 else 1.0
            found[slot] = Contender(ledger.records[slot].id, odds, log_terms, log_place)
    return list(found.values())


def verdict(
    case: Case, choice: Choice, stats: list[float], uses: list[int], surprise: float
) -> Verdict:
    """What the model needs to know of a post that joins a pattern, to learn its background."""
    assert choice.best is not None
    n, variance_m2 = stats[LOCATED], None
    if n and case.point is not None and len(case.places):
        variance_m2 = stats[SCATTER] / n + math.dist(stats[CENTRE], case.point) ** 2 / (2 * n + 2)
    typical = max(sum(uses[: case.words]) / max(case.words, 1), uses[-1] if case.signed else 0)
    return Verdict(
        choice.new_probability,
        variance_m2,
        choice.best.log_words,
        surprise / (stats[COUNT] + _DOUBTING_POSTS),
        typical / stats[COUNT],
        stats[LAST_S] - stats[FIRST_S],
    )
