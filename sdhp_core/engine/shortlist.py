"""The short path to a post's candidates: as a rule there are one or two.

An array operation costs about as much for one row as for a hundred, and `gather_evidence` makes a
hundred of them. So here the rows that passed the screen have only their place scored together.
The few that can still matter are finished one at a time. The candidates are the same.
"""

import math
from typing import NamedTuple

from sdhp_core.engine.evidence import Candidate, place_evidence
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.screen import Screened
from sdhp_core.engine.unsettled import Unsettled
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.parts import landmarks, time
from sdhp_core.parts.words import Discounted

_MOST_ROWS = 24
"""Beyond this many, scoring them all at once is quicker."""


class Shortlist(NamedTuple):
    candidates: list[Candidate]
    log_intensities: dict[int, float]
    """By row, wherever it was worked out."""


def shortlist(
    model: Adaptive, pool: Pool, ledger: Ledger, unsettled: Unsettled, screened: Screened
) -> Shortlist | None:
    """The rows whose odds or offshoots are `least_odds` or more. None if there may be many."""
    if not (least_odds := model.least_odds):
        return None
    case, language, _, rows, log_gains, distances = screened
    assert isinstance(language, Discounted)
    log_base_rate, log_least = math.log(model.base_rate_per_s), math.log(least_odds)
    block = pool.stats.take(rows, axis=1)
    log_places = place_evidence(model, block, screened)
    ceilings = pool.log_ceiling[rows]
    ceilings[pool.ceiling_from_s[rows] > case.time_s] = math.inf
    bounds = ceilings + log_places + log_gains
    if waiting := unsettled.having(case.terms):
        bounds += pool.disputed[rows] * language.most_gained(waiting)
    log_needed = log_least + log_base_rate
    [columns] = (bounds >= log_needed).nonzero()
    if len(columns) > _MOST_ROWS:
        return None

    found = Shortlist([], {})
    for column in columns.tolist():
        row, stats = rows.item(column), block[:, column].tolist()
        is_landmark, log_place = landmarks.is_landmark(stats), log_places.item(column)
        log_rate, has_offshoots = log_place - log_base_rate, is_landmark and distances is not None
        if not has_offshoots and bounds.item(column) - language.least_lost(stats) < log_needed:
            continue
        uses = ledger.words.uses(pool.slot.item(row), case.terms)
        if waiting and (bits := pool.unsettled.item(row)):
            for at, posts in waiting:
                uses[at] += (posts & bits).bit_count()
        log_words, log_terms = language.evidence_in(stats, uses, is_landmark)
        if not has_offshoots and ceilings.item(column) + log_place + log_terms < log_needed:
            continue
        found.log_intensities[row] = time.log_intensity_of(stats, case.time_s, model.kernel_prior)
        log_rate += found.log_intensities[row]
        offshoots = math.exp(log_rate) * landmarks.OFFSHOOTS if has_offshoots else 0.0
        if log_rate + log_terms >= log_least or offshoots >= least_odds:
            odds = log_rate + log_terms, log_words, log_terms, log_place
            found.candidates.append(Candidate(row, *odds, offshoots))
    return found
