"""How well each row of the pool explains a post, compared with a new pattern."""

import math
from typing import NamedTuple

import numpy as np

from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.pool import Flags, Pool
from sdhp_core.engine.unsettled import Unsettled
from sdhp_core.engine.word_index import Postings
from sdhp_core.models.base import Model
from sdhp_core.observation import Observation
from sdhp_core.parts import place, words
from sdhp_core.sphere import Point
from sdhp_core.statistics import LOCATED, Block, Floats, Integers


class Evidence(NamedTuple):
    """The rows that can matter for a post, oldest pattern first, and a column for each."""

    rows: Integers
    block: Block
    holders: Flags
    word_counts: Floats
    log_intensity: Floats
    log_survival: Floats
    log_words: Floats
    """Relative to a new pattern, as is `log_place`."""
    log_place: Floats | float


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
    log_new_place = 0.0 if point is None else model.log_new_place(point)
    prior, postings = model.word_prior(post.words), ledger.words.look_up(post.words)

    if tolerance:
        size = pool.size
        ceiling = pool.log_ceiling[:size] + _words_ceiling(pool, ledger, postings, prior)
        if point is not None:
            ceiling += _place_ceiling(pool.stats[:, :size], point, log_new_place)
        wanted = ceiling > math.log(tolerance * model.base_rate_per_s) + log_new_place
        wanted |= pool.disputed[:size]
        wanted |= pool.ceiling_from_s[:size] > post.time_s
        rows = wanted.nonzero()[0]
    else:
        rows = pool.live_rows()
    rows = rows[pool.founder[rows].argsort(kind="stable")]

    block = pool.stats.take(rows, axis=1)
    counts = postings.table(len(post.words), pool.slot[rows], ledger.slot_count)
    unsettled.add_counts(counts, post.words, pool.unsettled[rows])
    log_place: Floats | float = 0.0
    if point is not None:
        distances = place.squared_distances(block, point)
        log_place = place.log_predictive(block, distances, model.scale_prior) - log_new_place
        log_place[block[LOCATED] == 0] = 0.0
    return Evidence(
        rows,
        block,
        pool.holders.take(rows, axis=0),
        counts,
        *model.timing(block, previous_s, post.time_s),
        words.log_ratio(block, counts, prior),
        log_place,
    )


def _words_ceiling(
    pool: Pool, ledger: Ledger, postings: Postings, prior: words.WordPrior
) -> Floats:
    """Settled words suffice: a row with an unsettled post is disputed, and is scored anyway."""
    each = np.log1p(postings.count / prior.masses[postings.word])
    gains = np.bincount(postings.slot, each, ledger.slot_count)[pool.slot[: pool.size]]
    return words.log_ceiling(pool.stats[:, : pool.size], gains, prior)


def _place_ceiling(block: Block, point: Point, log_new_place: float) -> Floats:
    ceiling = place.log_ceiling(place.squared_distances(block, point))
    ceiling[block[LOCATED] == 0] = log_new_place
    return ceiling
