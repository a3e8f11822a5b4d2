"""The short path to a post's candidates: as a rule there are one or two.

An array operation costs about as much for one row as for a hundred, and `gather_evidence` makes a
hundred of them. So here the rows that passed the screen have only their place scored together.
The few that can still matter are finished one at a time. The candidates are the same.
"""

import math
from typing import NamedTuple

from sdhp_core.engine.candidates import Candidate
from sdhp_core.engine.evidence import place_evidence
from sdhp_core.engine.particles import Particles
from sdhp_core.engine.screen import Screened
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


def shortlist(model: Adaptive, particles: Particles, screened: Screened) -> Shortlist | None:
    """The rows whose odds or offshoots reach the model's least. None if there may be many."""
    if not (least_odds := model.least_odds):
        return None
    case, language, _, rows, log_ceilings, distances = screened
    assert isinstance(language, Discounted)
    pool, log_base_rate = particles.pool, math.log(case.base_rate_per_s)
    log_needed = math.log(least_odds) + log_base_rate
    block = pool.stats.take(rows, axis=1)
    log_places = place_evidence(model, block, screened)
    bounds = log_ceilings + log_places
    if waiting := particles.unsettled.waiting_uses(case.terms):
        bounds[pool.disputed[rows]] += language.most_gained(waiting)
    [columns] = (bounds >= log_needed).nonzero()
    if len(columns) > _MOST_ROWS:
        return None

    found = Shortlist([], {})
    for column in columns.tolist():
        row, log_place = rows.item(column), log_places.item(column)
        stats = block[:, column].tolist()
        # What the terms must give, even if the intensity is at its ceiling.
        log_wanted = log_needed - log_place - pool.log_ceiling_of(row, case.time_s)
        is_landmark = landmarks.is_landmark(stats)
        has_offshoots = is_landmark and distances is not None
        needs_terms = not has_offshoots or log_wanted > _LOG_OFFSHOOTS
        if needs_terms and bounds.item(column) - language.least_lost(stats) < log_needed:
            continue
        log_words, log_terms = language.evidence_in(stats, particles.uses(row, case), is_landmark)
        if needs_terms and log_terms < log_wanted:
            continue
        log_intensity = time.log_intensity_of(stats, case.time_s, model.kernel_prior)
        found.log_intensities[row] = log_intensity
        log_rate = log_intensity + log_place - log_base_rate
        offshoots = math.exp(log_rate + _LOG_OFFSHOOTS) if has_offshoots else 0.0
        if log_rate + log_terms >= log_needed - log_base_rate or offshoots >= least_odds:
            log_odds = log_rate + log_terms
            found.candidates.append(
                Candidate(row, log_odds, log_words, log_terms, log_place, offshoots)
            )
    return found
