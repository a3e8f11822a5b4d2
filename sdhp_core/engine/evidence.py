"""How well rows of the pool explain a post, compared with a new pattern. All are scored at once."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.screen import Screened
from sdhp_core.engine.unsettled import Unsettled
from sdhp_core.models.base import Model
from sdhp_core.parts import place
from sdhp_core.statistics import Block, Floats, Integers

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
        columns = self[: len(Candidate._fields)]
        if least_odds:
            kept = (self.log_odds >= math.log(least_odds)) | (self.offshoots >= least_odds)
            columns = tuple(column[kept] for column in columns)
        return [*map(Candidate, *(column.tolist() for column in columns))]


def gather_evidence(
    model: Model,
    pool: Pool,
    ledger: Ledger,
    unsettled: Unsettled,
    screened: Screened,
    previous_s: float,
) -> Evidence:
    """Score the rows that passed the screen. Survival is counted from `previous_s`."""
    case, language, postings, rows, _, _ = screened
    block = pool.stats.take(rows, axis=1)
    counts = postings.table(pool.slot[rows], ledger.slot_count)
    unsettled.add_counts(counts, case.terms, pool.unsettled[rows])
    log_words = language.log_ratio(block, counts)
    log_terms = language.log_evidence(block, counts, log_words)
    log_place, timing = (
        place_evidence(model, block, screened),
        model.timing(block, previous_s, case.time_s),
    )
    log_rates = timing.log_intensity + log_place - math.log(model.base_rate_per_s)
    located = screened.squared_distances is not None
    offshoots = model.offshoots(block, log_rates) if located else np.zeros(len(rows))
    return Evidence(
        rows, log_rates + log_terms, log_words, log_terms, log_place, offshoots, *timing
    )


def place_evidence(model: Model, block: Block, screened: Screened) -> Floats:
    """The log odds by which the post's position favours each row."""
    if (distances := screened.squared_distances) is None:
        return np.zeros(len(screened.rows))
    log_place = place.log_ratio(block, distances, model.scale_prior, screened.case.places)
    if limit_m := model.settings.max_spread_m:
        log_place[place.would_exceed(block, distances, limit_m)] = _NEVER
    return log_place
