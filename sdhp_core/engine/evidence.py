"""How well each row of the pool explains a post, compared with a new pattern."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Flags, Pool
from sdhp_core.engine.unsettled import Unsettled
from sdhp_core.models.base import Model
from sdhp_core.observation import Observation, terms
from sdhp_core.parts import place
from sdhp_core.parts.words import Language
from sdhp_core.statistics import Block, Floats, Integers


class Evidence(NamedTuple):
    """The rows that can matter for a post, oldest pattern first, and a column for each."""

    rows: Integers
    block: Block
    holders: Flags
    language: Language
    term_counts: Floats
    squared_distances: Floats | None
    log_intensity: Floats
    log_survival: Floats
    log_marks: Floats
    """The log odds by which words, author and position favour the row over a new pattern."""


def gather_evidence(
    model: Model,
    pool: Pool,
    ledger: Ledger,
    unsettled: Unsettled,
    post: Observation,
    previous_s: float,
    tolerance: float,
) -> Evidence:
    """Score every disputed row, and every other that may reach `tolerance` of a new pattern."""
    point = post.point if model.settings.use_place else None
    language, said = model.language(post), terms(post)
    postings = ledger.words.look_up(said)
    if point is not None:
        background = model.place_background(point)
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
        wanted |= pool.ceiling_from_s[:size] > post.time_s
        rows = wanted.nonzero()[0]
    else:
        rows = pool.live_rows()
    rows = rows[pool.founder[rows].argsort(kind="stable")]

    block = pool.stats.take(rows, axis=1)
    counts = postings.table(len(said), pool.slot[rows], ledger.slot_count)
    unsettled.add_counts(counts, said, pool.unsettled[rows])
    log_marks, near = language.log_evidence(block, counts), None
    if point is not None:
        near = distances[rows]
        log_marks += place.log_ratio(block, near, model.scale_prior, background)
    timing = model.timing(block, previous_s, post.time_s)
    holders = pool.holders.take(rows, axis=0)
    return Evidence(rows, block, holders, language, counts, near, *timing, log_marks)
