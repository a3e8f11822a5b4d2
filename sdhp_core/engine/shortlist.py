"""The short path to a post's candidates: as a rule there are one or two.

An array operation costs little more for a thousand rows than for one, and `gather_evidence` makes a
hundred of them. So a few operations on every row's outline give a close bound on its odds, and the
few rows that can still matter are finished one at a time. The candidates are the same.
"""

import math
from functools import partial

import numpy as np

from sdhp_core.case import Case
from sdhp_core.engine.candidates import Candidate
from sdhp_core.engine.evidence import Evidence, gather_evidence
from sdhp_core.engine.particles import Particles
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.parts import landmarks, place, place_outline, term_outline, time
from sdhp_core.statistics import CENTRE, Floats, Integers

_MOST_ROWS = 24
"""Beyond this many, scoring them all at once is quicker."""
_LOG_OFFSHOOTS = math.log(landmarks.OFFSHOOTS)


def shortlist(
    model: Adaptive, particles: Particles, case: Case
) -> tuple[list[Candidate], dict[int, float]]:
    """The rows whose odds or offshoots reach the model's least, which must be above 0.

    With them come the log intensities that were worked out on the way, by row.
    """
    pool, ledger, language = particles.pool, particles.ledger, model.language(case)
    point, time_s, log_base_rate = case.weighed_point, case.time_s, math.log(case.base_rate_per_s)
    log_needed = math.log(model.least_odds) + log_base_rate
    postings, waiting = ledger.words.look_up(case.terms), particles.unsettled.postings(case.terms)

    outlines = pool.outlines[place_outline.LINES :]
    bounds = term_outline.log_bounds(
        language, outlines, pool.slot, ledger.slot_count, postings, waiting
    )
    log_ceilings = log_rates = pool.log_ceilings(time_s)
    if point:
        log_rates = model.place_outlines.log_bounds(pool.outlines, point, case.places)
        log_rates += log_ceilings
    bounds += log_rates
    [rows] = (bounds >= log_needed).nonzero()
    if len(rows) > _MOST_ROWS:
        # The two paths differ in the last bit, and a restored model's bounds are not quite the
        # same. So it is the exact values that say which path is taken, and for which rows.
        gather = partial(gather_evidence, model, particles, case, postings, previous_s=time_s)
        rows = _in_reach(evidence := gather(rows), log_ceilings[rows] - log_needed)
        if len(rows) > _MOST_ROWS:
            evidence = evidence if len(rows) == len(evidence.rows) else gather(rows)
            return evidence.candidates(model.least_odds), evidence.log_intensities()

    candidates, log_intensities, limit_m = [], {}, model.settings.max_spread_m
    for row in rows.tolist():
        stats = pool.stats[:, row].tolist()
        is_landmark = landmarks.is_landmark(stats)
        log_words, log_terms = language.evidence_in(stats, particles.uses(row, case), is_landmark)
        has_offshoots = point and is_landmark
        # What the intensity and the place must give together. Each bound gives way to its value.
        log_wanted = log_needed - (max(log_terms, _LOG_OFFSHOOTS) if has_offshoots else log_terms)
        if log_rates.item(row) < log_wanted:
            continue
        log_place = 0.0
        if point:
            if limit_m and place.would_exceed(stats, math.dist(stats[CENTRE], point) ** 2, limit_m):
                continue
            log_place = place.log_ratio_of(stats, point, model.scale_prior, case.places)
        if log_ceilings.item(row) + log_place < log_wanted:
            continue
        log_intensity = time.log_intensity_of(stats, time_s, model.kernel_prior)
        log_intensities[row] = log_intensity
        if log_intensity + log_place >= log_wanted:
            log_rate = log_intensity + log_place - log_base_rate
            offshoots = math.exp(log_rate + _LOG_OFFSHOOTS) if has_offshoots else 0.0
            candidates.append(
                Candidate(row, log_rate + log_terms, log_words, log_terms, log_place, offshoots)
            )
    return candidates, log_intensities


def _in_reach(evidence: Evidence, log_margins: Floats) -> Integers:
    """The rows that would be candidates if their intensity were this far above what is needed."""
    log_terms = np.maximum(
        evidence.log_terms, np.where(evidence.offshoots, _LOG_OFFSHOOTS, -np.inf)
    )
    rows: Integers = evidence.rows[log_terms + evidence.log_place + log_margins >= 0]
    return rows
