"""From the probability of each row to the most probable pattern."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.engine.evidence import Evidence
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.unsettled import Contender
from sdhp_core.models.base import Verdict
from sdhp_core.parts import surprise
from sdhp_core.statistics import COHERENCE, COUNT, LOCATED, SCATTER, Floats, Integers

_CONTENDERS = 5
_LEAST_LOG_ODDS = -5.0


class Choice(NamedTuple):
    """The most probable pattern."""

    column: int | None
    """Its likeliest row, as a column of the evidence. None for a new pattern."""
    probability: float


def choose(by_row: Floats, founders: Integers, sharpness: float) -> Choice:
    """Add up the versions of each pattern. `founders` is sorted; last in `by_row` is a new one."""
    new = len(founders)
    first_version = np.concatenate((founders.searchsorted(founders), (new,)))
    # Sharpening steadies the particles. It is no reason to be surer, so it is taken out again.
    shares = np.bincount(first_version, by_row) ** (1 / sharpness)
    best = int(shares.argmax())
    probability = float(shares[best] / shares.sum())
    if best == new:
        return Choice(None, probability)
    return Choice(int((by_row * (first_version == best)).argmax()), probability)


def contenders(
    evidence: Evidence, choices: Integers, base_rate_per_s: float, pool: Pool, ledger: Ledger
) -> list[Contender]:
    """The patterns that some particle chose, and the best few others. The likeliest is first."""
    log_odds = evidence.log_intensity + evidence.log_marks - math.log(base_rate_per_s)
    wanted = np.append(log_odds > _LEAST_LOG_ODDS, False)
    wanted[choices] = True
    columns = wanted[:-1].nonzero()[0]
    if not len(columns):
        return []
    chosen, found = set(choices.tolist()), dict[int, Contender]()
    slots, log_terms = pool.slot[evidence.rows[columns]].tolist(), evidence.log_terms[columns]
    log_place = evidence.log_marks[columns] - log_terms
    marks = surprise.credit(log_terms, log_place, evidence.case.number).tolist()
    ranked = zip(log_odds[columns].round(9).tolist(), columns.tolist(), slots, marks, strict=True)
    for merit, column, slot, log_marks in sorted(ranked, reverse=True):
        if slot not in found and (len(found) < _CONTENDERS or column in chosen):
            found[slot] = Contender(ledger.records[slot].id, log_marks, math.exp(min(merit, 0)))
    return list(found.values())


def verdict(by_row: Floats, evidence: Evidence, choice: Choice) -> Verdict:
    """What the model needs to know of an answer, to learn its background."""
    new_probability, distances = float(by_row[-1]), evidence.squared_distances
    if choice.column is None:
        return Verdict(new_probability, 0.0, 0.0, 0.0, 0.0)
    column, words = choice.column, evidence.case.words
    stats, uses = evidence.block[:, column].tolist(), evidence.term_counts[:words, column].tolist()
    said = (
        float(evidence.log_words[column]),
        (stats[COHERENCE] + float(evidence.log_terms[column])) / stats[COUNT],
        sum(uses) / (max(words, 1) * stats[COUNT]),
    )
    n, scatter = stats[LOCATED], stats[SCATTER]
    if distances is None or not n:
        return Verdict(new_probability, None, *said)
    return Verdict(new_probability, float(scatter / n + distances[column] / (2 * n + 2)), *said)
