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

_MOST_ROWS = 32
"""Beyond this many, scoring them all at once is quicker."""
_LOG_OFFSHOOTS = math.log(landmarks.OFFSHOOTS)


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
    case, language, _, rows, log_ceilings, distances = screened
    assert isinstance(language, Discounted)
    log_needed = math.log(least_odds * model.base_rate_per_s)
    block = pool.stats.take(rows, axis=1)
    log_places = place_evidence(model, block, screened)
    bounds = log_ceilings + log_places
    if waiting := unsettled.having(case.terms):
        bounds[pool.disputed[rows]] += language.most_gained(waiting)
    [columns] = (bounds >= log_needed).nonzero()
    if len(columns) > _MOST_ROWS:
        return None

    found = Shortlist([], {})
    for column in columns.tolist():
        row, stats, log_place = (
            rows.item(column),
            block[:, column].tolist(),
            log_places.item(column),
        )
        # What the terms must give, were the intensity at its ceiling.
        wanted = log_needed - log_place - pool.log_ceiling_of(row, case.time_s)
        is_landmark = landmarks.is_landmark(stats)
        may_found = is_landmark and distances is not None and wanted <= _LOG_OFFSHOOTS
        if not may_found and bounds.item(column) - language.least_lost(stats) < log_needed:
            continue
        uses = ledger.words.uses(pool.slot.item(row), case.terms)
        if waiting and (bits := pool.unsettled.item(row)):
            for at, posts in waiting:
                uses[at] += (posts & bits).bit_count()
        log_words, log_terms = language.evidence_in(stats, uses, is_landmark)
        if not may_found and log_terms < wanted:
            continue
        found.log_intensities[row] = time.log_intensity_of(stats, case.time_s, model.kernel_prior)
        log_rate = found.log_intensities[row] + log_place - math.log(model.base_rate_per_s)
        offshoots = math.exp(log_rate + _LOG_OFFSHOOTS) * (is_landmark and distances is not None)
        if log_rate + log_terms >= math.log(least_odds) or offshoots >= least_odds:
            odds = log_rate + log_terms, log_words, log_terms, log_place
            found.candidates.append(Candidate(row, *odds, offshoots))
    return found
