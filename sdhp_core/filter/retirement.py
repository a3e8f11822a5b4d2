"""Which patterns have ended."""

import math

import numpy as np

from sdhp_core.filter.clock import WINDOW
from sdhp_core.models.base import Model
from sdhp_core.particles.ledger import Ledger
from sdhp_core.particles.pool import Pool
from sdhp_core.statistics import LAST_S, Integers


def posts_until_next_sweep(model: Model, live_patterns: int) -> int:
    """A sweep reads every row, so its cost a post is about the same for any number of them."""
    return min(max(live_patterns // model.swept_a_post, 16), 512)


def passed_over(pool: Pool, now_s: float) -> Integers:
    """The rows whose ceilings a sweep leaves: the disputed, and those ahead of the clock."""
    rows = pool.live_rows()
    left: Integers = rows[pool.disputed[rows] | (pool.stats[LAST_S, rows] > now_s)]
    return left


def sweep(
    model: Model, pool: Pool, ledger: Ledger, now_s: float, number: int
) -> tuple[Integers, Integers]:
    """The rows that have faded, and those that the cap evicts. Also renews their ceilings."""
    settings, rows = model.settings, pool.live_rows()
    rows = rows[~pool.disputed[rows]]
    block = pool.block(rows)
    log_intensity = model.log_intensity(block, now_s)
    pool.set_ceilings(dict(zip(rows.tolist(), log_intensity.tolist(), strict=True)), now_s)

    faded = np.zeros(len(rows), bool)
    if settings.retire_below:
        faded = log_intensity < math.log(settings.retire_below * model.base_rate_per_s)
        # In a dense stream every lone post is faint from the start, so each is given some time.
        faded &= np.abs(now_s - block[LAST_S]) > min(settings.time_constants_s)
        # After a gap the clock needs a few posts to catch up with the patterns founded since.
        for at in (faded & (block[LAST_S] > now_s)).nonzero()[0].tolist():
            faded[at] = number - ledger.records[pool.slot[rows[at]]].touched > WINDOW

    excess = max(0, len(ledger.slot_of) - int(faded.sum()) - settings.max_patterns)
    faintest = log_intensity[~faded].argsort(kind="stable")[:excess]
    return rows[faded], rows[~faded][faintest]
