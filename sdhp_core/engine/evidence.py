"""How well each row of the pool explains a post, compared with a new pattern."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.case import Case
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Flags, Pool
from sdhp_core.engine.unsettled import Unsettled
from sdhp_core.models.base import Model
from sdhp_core.parts import place
from sdhp_core.parts.words import Language
from sdhp_core.statistics import Block, Floats, Integers

_NEVER = -1e4


class Evidence(NamedTuple):
    """The rows that can matter for a post, oldest pattern first, and a column for each."""

    case: Case
    rows: Integers
    block: Block
    holders: Flags
    language: Language
    term_counts: Floats
    squared_distances: Floats | None
    log_intensity: Floats
    log_survival: Floats
    log_words: Floats
    log_terms: Floats
    """The words, made robust, and the author."""
    log_marks: Floats
    """The log odds by which words, author and position favour the row over a new pattern."""
    log_odds: Floats
    """The same with the intensity, against λ0."""
    offshoots: Floats | None
    """The rate at which each row starts new patterns at this post's position, over λ0."""


def gather_evidence(
    model: Model,
    pool: Pool,
    ledger: Ledger,
    unsettled: Unsettled,
    case: Case,
    previous_s: float,
    tolerance: float,
) -> Evidence:
    """Score every disputed row, and every other that may reach `tolerance` of a new pattern."""
    point = case.point if len(case.places) else None
    language, said = model.language(case), case.terms
    postings = ledger.words.look_up(said)
    if point is not None:
        background = case.places[:, None]
        distances = place.squared_distances(pool.stats[:, : pool.size], point)

    if tolerance:
        size = pool.size
        # Settled terms suffice: a row with an unsettled post is disputed, and is scored anyway.
        gains = language.gains(postings.word, postings.uses)
        by_slot = np.bincount(postings.slot, gains, ledger.slot_count)
        ceiling = pool.log_ceiling[:size] - language.dilution(pool.stats[:, :size])
        ceiling += by_slot[pool.slot[:size]]
        if point is not None:
            ceiling += model.place_ceiling.log_bound(pool.place_line[:size], distances, background)
        wanted = ceiling > math.log(tolerance * model.base_rate_per_s)
        wanted |= pool.disputed[:size]
        wanted |= pool.ceiling_from_s[:size] > case.time_s
        rows = wanted.nonzero()[0]
    else:
        rows = pool.live_rows()
    rows = rows[pool.founder[rows].argsort(kind="stable")]

    block = pool.stats.take(rows, axis=1)
    counts = postings.table(len(said), pool.slot[rows], ledger.slot_count)
    unsettled.add_counts(counts, said, pool.unsettled[rows])
    log_words = language.log_ratio(block, counts)
    log_marks = log_terms = language.log_evidence(block, counts, log_words)
    near = offshoots = None
    timing = model.timing(block, previous_s, case.time_s)
    if point is not None:
        near = distances[rows]
        log_place = place.log_ratio(block, near, model.scale_prior, background)
        log_marks = log_terms + log_place
        offshoots = model.offshoots(block, timing.log_intensity + log_place)
        if limit_m := model.settings.max_spread_m:
            log_marks[place.would_exceed(block, near, limit_m)] = _NEVER
    holders = pool.holders.take(rows, axis=0)
    log_odds = timing.log_intensity + log_marks - math.log(model.base_rate_per_s)
    odds = timing.log_intensity, timing.log_survival, log_words, log_terms, log_marks, log_odds
    return Evidence(case, rows, block, holders, language, counts, near, *odds, offshoots)
