"""Which rows may matter for a post in the paper's model, by a cheap ceiling on each one's odds."""

import math

import numpy as np

from sdhp_core.case import Case
from sdhp_core.counting.word_index import Postings
from sdhp_core.likelihood import place
from sdhp_core.models.paper import Paper
from sdhp_core.particles.histories import Particles
from sdhp_core.statistics import Integers


def screen(model: Paper, particles: Particles, case: Case, postings: Postings) -> Integers:
    """Every disputed row, and every other that may reach the model's least odds."""
    pool, language = particles.pool, model.language(case)
    centres, (words, lines) = pool.outlines[:3], pool.outlines[3:]
    # Settled terms suffice: a row with an unsettled post is disputed, and passes anyway.
    by_slot = np.bincount(postings.slot, language.gains(postings), particles.ledger.slot_count)
    bounds = by_slot[pool.slot] - language.least_lost(words)
    bounds += pool.log_ceilings(case.time_s)
    if point := case.weighed_point:
        distances, background = place.squared_distances(centres, point), np.array(case.places)
        bounds += model.place_ceiling.log_bound(lines.astype(np.intp), distances, background)
    wanted = bounds > math.log(model.least_odds * model.base_rate_per_s)
    rows: Integers = (wanted | pool.disputed).nonzero()[0]
    return rows
