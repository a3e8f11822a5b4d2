"""What is kept of a post's answer: its contenders, and the verdict that the model learns from."""

import math
from collections.abc import Collection

from sdhp_core.case import Case
from sdhp_core.filter.proposal import Choice
from sdhp_core.models.base import Verdict
from sdhp_core.particles.histories import Particles
from sdhp_core.particles.ledger import Ledger
from sdhp_core.particles.pool import Pool
from sdhp_core.particles.unsettled import Contender
from sdhp_core.search.candidates import PLAUSIBLE_LOG_ODDS
from sdhp_core.search.exact_odds import Candidate
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, LAST_S, LOCATED, SCATTER

_CONTENDERS = 5
_DOUBTING_POSTS = 5


def contenders(
    candidates: list[Candidate], chosen: Collection[int], pool: Pool, ledger: Ledger
) -> list[Contender]:
    """The best few patterns for a post, and any other whose row a particle chose."""
    if len(candidates) > 1:
        # Rounded, so that a tie goes the same way on every processor.
        candidates = sorted(candidates, key=lambda each: -round(each.log_odds * 1e9))
    found: dict[int, Contender] = {}
    for row, log_odds, _, log_terms, log_place, _ in candidates:
        if log_odds <= PLAUSIBLE_LOG_ODDS:
            break
        if len(found) >= _CONTENDERS and row not in chosen:
            continue
        if (slot := pool.slot.item(row)) not in found:
            odds = math.exp(log_odds) if log_odds < 0 else 1.0
            found[slot] = Contender(ledger.records[slot].id, odds, log_terms, log_place)
    return list(found.values())


def verdict(case: Case, choice: Choice, particles: Particles) -> Verdict:
    """What the model needs to know of an answer, to learn its background."""
    if choice.best is None:
        return Verdict(choice.new_probability)
    row, pool = choice.best.row, particles.pool
    stats, uses = pool.stats[:, row].tolist(), particles.uses(row, case)
    surprise = particles.ledger.records[pool.slot.item(row)].surprise
    n, variance_m2 = stats[LOCATED], None
    if n and (point := case.weighed_point):
        variance_m2 = stats[SCATTER] / n + math.dist(stats[CENTRE], point) ** 2 / (2 * n + 2)
    typical = max(sum(uses[: case.words]) / max(case.words, 1), uses[-1] if case.signed else 0)
    return Verdict(
        choice.new_probability,
        variance_m2,
        choice.best.log_words,
        surprise / (stats[COUNT] + _DOUBTING_POSTS),
        typical / stats[COUNT],
        stats[LAST_S] - stats[FIRST_S],
    )
