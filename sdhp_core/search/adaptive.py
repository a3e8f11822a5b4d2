"""The short path to a post's candidates: as a rule there are one or two.

An array operation costs little more for a thousand rows than for one, and `gather_evidence` makes a
hundred of them. So a few operations on every row's outline give a close bound on its odds, and the
few rows that can still matter are finished one at a time. The candidates are the same.
"""

import math

import numpy as np

from sdhp_core.bounds import adaptive_place, adaptive_terms
from sdhp_core.case import Case
from sdhp_core.likelihood import landmarks, place, time
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.particles.histories import Particles
from sdhp_core.search.exact_odds import Candidate, Evidence, gather_evidence
from sdhp_core.statistics import CENTRE, COUNT, Floats, Integers

_MOST_ROWS = 24
"""Beyond this many, scoring them all at once is quicker."""
_LOG_OFFSHOOTS = math.log(landmarks.OFFSHOOTS)
_YOUNG_POSTS = 16


def shortlist(model: Adaptive, particles: Particles, case: Case) -> "Shortlist":
    """The model's least odds must be above 0.

    Among many patterns, weak odds are mostly chance, and are passed over. But they are how a young
    pattern hears of the lone posts that began it, so they count if the post may join one.
    """
    found, counts = Shortlist(model, particles, case), particles.pool.stats[COUNT]
    found.extend(least_odds := model.least_odds_among(len(particles.ledger.records)))
    if least_odds > model.least_odds:
        for candidate in found.candidates:
            if candidate.log_odds > 0 and 1 < counts.item(candidate.row) < _YOUNG_POSTS:
                found.extend(model.least_odds)
                break
    return found


class Shortlist:
    """A bound on every row's odds for one post, and the rows that have been scored."""

    def __init__(self, model: Adaptive, particles: Particles, case: Case) -> None:
        self.candidates: list[Candidate] = []
        self.log_intensities: dict[int, float] = {}
        """By row, wherever it was worked out."""
        self._model, self._particles, self._language = model, particles, model.language(case)
        pool, ledger = particles.pool, particles.ledger
        self._postings = ledger.words.look_up(case.terms)
        self._bounds = adaptive_terms.log_bounds(
            self._language,
            pool.outlines[adaptive_place.LINES :],
            pool.slot,
            ledger.slot_count,
            self._postings,
            particles.unsettled.postings(case.terms),
        )
        self._log_ceilings = self._log_rates = pool.log_ceilings(case.time_s)
        if point := case.weighed_point:
            self._log_rates = model.place_outlines.log_bounds(pool.outlines, point, case.places)
            self._log_rates += self._log_ceilings
        self._bounds += self._log_rates

    def extend(self, least_odds: float) -> None:
        """Add the rows whose odds or offshoots reach `least_odds`."""
        case = self._language.case
        log_needed = math.log(least_odds) + math.log(case.base_rate_per_s)
        for candidate in self.candidates:
            self._bounds[candidate.row] = -math.inf
        [rows] = (self._bounds >= log_needed).nonzero()
        if len(rows) > _MOST_ROWS:
            # The two paths differ in the last bit, and a restored model's bounds are not quite the
            # same. So it is the exact values that say which path is taken, and for which rows.
            evidence = self._score_all(rows)
            rows = _in_reach(evidence, self._log_ceilings[rows] - log_needed)
            if len(rows) > _MOST_ROWS:
                evidence = evidence if len(rows) == len(evidence.rows) else self._score_all(rows)
                self.candidates += evidence.candidates(least_odds)
                self.log_intensities |= evidence.log_intensities()
                return
        for row in rows.tolist():
            self._score_one(row, log_needed)

    def _score_all(self, rows: Integers) -> Evidence:
        case = self._language.case
        return gather_evidence(
            self._model, self._particles, case, self._postings, rows, case.time_s
        )

    def _score_one(self, row: int, log_needed: float) -> None:
        """Each bound gives way to its value, for as long as the row can still be a candidate."""
        model, particles, language = self._model, self._particles, self._language
        case, stats = language.case, particles.pool.stats[:, row].tolist()
        point, is_landmark = case.weighed_point, landmarks.is_landmark(stats)
        log_words, log_terms = language.evidence_in(stats, particles.uses(row, case), is_landmark)
        has_offshoots = point and is_landmark
        # What the intensity and the place must give together.
        log_wanted = log_needed - (max(log_terms, _LOG_OFFSHOOTS) if has_offshoots else log_terms)
        if self._log_rates.item(row) < log_wanted:
            return
        log_place = 0.0
        if point:
            limit_m = model.settings.max_spread_m
            if limit_m and place.would_exceed(stats, math.dist(stats[CENTRE], point) ** 2, limit_m):
                return
            log_place = place.log_ratio_of(stats, point, model.scale_prior, case.places)
        if self._log_ceilings.item(row) + log_place < log_wanted:
            return
        log_intensity = time.log_intensity_of(stats, case.time_s, model.kernel_prior)
        self.log_intensities[row] = log_intensity
        if log_intensity + log_place >= log_wanted:
            log_rate = log_intensity + log_place - math.log(case.base_rate_per_s)
            offshoots = math.exp(log_rate + _LOG_OFFSHOOTS) if has_offshoots else 0.0
            self.candidates.append(
                Candidate(row, log_rate + log_terms, log_words, log_terms, log_place, offshoots)
            )


def _in_reach(evidence: Evidence, log_margins: Floats) -> Integers:
    """The rows that would be candidates if their intensity were this far above what is needed."""
    log_terms = np.maximum(
        evidence.log_terms, np.where(evidence.offshoots, _LOG_OFFSHOOTS, -np.inf)
    )
    rows: Integers = evidence.rows[log_terms + evidence.log_place + log_margins >= 0]
    return rows
