"""Which rows of the pool may matter for a post, by a cheap ceiling on each one's odds."""

import math
from typing import Any, NamedTuple

import numpy as np

from sdhp_core.case import Case
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Pool
from sdhp_core.models.base import Model
from sdhp_core.parts import place
from sdhp_core.parts.word_index import Postings
from sdhp_core.parts.words import Language
from sdhp_core.statistics import Floats, Integers


class Screened(NamedTuple):
    """The rows that passed, and what was worked out on the way."""

    case: Case
    language: Language
    postings: Postings
    rows: Integers
    log_ceilings: Floats
    """The most that each one's intensity and settled terms can give it."""
    squared_distances: Floats | None
    """None if the post's position is not used."""


def screen(model: Model, pool: Pool, ledger: Ledger, case: Case, tolerance: float) -> Screened:
    """Pass every disputed row, and every other that may reach `tolerance` of a new pattern."""
    size, language = pool.size, model.language(case)
    stats, postings = pool.stats[:, :size], ledger.words.look_up(case.terms)
    # Settled terms suffice: a row with an unsettled post is disputed, and passes anyway.
    by_slot: Any = np.bincount(postings.slot, language.gains(postings), ledger.slot_count)
    ceilings = language.diluted(by_slot.take(pool.slot[:size]), stats)
    ceilings = ceilings + pool.log_ceilings(case.time_s)
    bounds, distances = ceilings, None
    if point := case.weighed_point:
        distances = place.squared_distances(stats, point)
        bounds = model.place_ceiling.log_bound(pool.place_line[:size], distances, case.places)
        bounds += ceilings

    if tolerance:
        wanted = bounds > math.log(tolerance * model.base_rate_per_s)
        wanted |= pool.disputed[:size]
        [rows] = wanted.nonzero()
    else:
        rows = pool.live_rows()
    near = None if distances is None else distances[rows]
    return Screened(case, language, postings, rows, ceilings[rows], near)
