"""How well rows of the pool explain a post, compared with a new pattern. All are scored at once."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.case import Case
from sdhp_core.counting.word_index import Postings
from sdhp_core.likelihood import place
from sdhp_core.models.base import Model
from sdhp_core.particles.histories import Particles
from sdhp_core.statistics import CENTRE, Block, Floats, Integers

_NEVER = -1e4


class Candidate(NamedTuple):
    """A row that a post may join. The logarithms are of odds against a new pattern."""

    row: int
    log_odds: float
    """From its intensity against λ0, its terms and its place."""
    log_words: float
    log_terms: float
    """The words, made robust, and the author."""
    log_place: float
    offshoots: float
    """The rate at which it starts new patterns at this post's position, over λ0."""


class Evidence(NamedTuple):
    """A column for each row. The fields are those of a `Candidate`, and then the timing."""

    rows: Integers
    log_odds: Floats
    log_words: Floats
    log_terms: Floats
    log_place: Floats
    offshoots: Floats
    log_intensity: Floats
    log_survival: Floats

    def candidates(self, least_odds: float) -> list[Candidate]:
        """The rows whose odds or offshoots are `least_odds` or more."""
        kept = (self.log_odds >= math.log(least_odds)) | (self.offshoots >= least_odds)
        columns = self[: len(Candidate._fields)]
        return [*map(Candidate, *(column[kept].tolist() for column in columns))]

    def log_intensities(self) -> dict[int, float]:
        """By row."""
        return dict(zip(self.rows.tolist(), self.log_intensity.tolist(), strict=True))


def gather_evidence(
    model: Model,
    particles: Particles,
    case: Case,
    postings: Postings,
    rows: Integers,
    previous_s: float,
) -> Evidence:
    """Score some rows. Survival is counted from `previous_s`."""
    pool, language = particles.pool, model.language(case)
    block = pool.block(rows)
    counts = postings.table(pool.slot[rows], particles.ledger.slot_count)
    particles.unsettled.add_counts(counts, case.terms, pool.unsettled[rows])
    log_words = language.log_ratio(block, counts)
    log_terms = language.log_evidence(block, counts, log_words)
    log_place = _place_evidence(model, block, case)
    timing = model.timing(block, previous_s, case.time_s)
    log_rates = timing.log_intensity + log_place - math.log(model.base_rate_per_s)
    offshoots = model.offshoots(block, log_rates) if case.weighed_point else np.zeros(len(rows))
    log_odds = log_rates + log_terms
    return Evidence(rows, log_odds, log_words, log_terms, log_place, offshoots, *timing)


def _place_evidence(model: Model, block: Block, case: Case) -> Floats:
    """The log odds by which the post's position favours each row."""
    if (point := case.weighed_point) is None:
        return np.zeros(block.shape[1])
    distances = place.squared_distances(block[CENTRE], point)
    log_place = place.log_ratio(block, distances, model.scale_prior, np.array(case.places))
    if limit_m := model.settings.max_spread_m:
        log_place[place.would_exceed(block, distances, limit_m)] = _NEVER
    return log_place
