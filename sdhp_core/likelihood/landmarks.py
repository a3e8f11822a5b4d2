"""A landmark is a narrow pattern that lasts. It must not take in every event that is held there.

By place alone it would, and with an event's first few posts it would gain the event's words. So a
landmark starts new patterns at its own place, and only the words that it often uses speak for it.
"""

import numpy as np
from numpy.typing import NDArray

from sdhp_core.settings import HOUR_S
from sdhp_core.statistics import COUNT, FIRST_S, LAST_S, LOCATED, SCATTER, Block, Floats

LEAST_AGE_S = 6 * HOUR_S
_MOST_SPREAD_M = 300.0
OFFSHOOTS = 0.1
"""New patterns that start at a landmark, for each of its posts."""
OWN_WORDS = 0.12
"""The share of its posts that a word needs, to be one of its own."""


def is_landmark(stats: list[float]) -> bool:
    lasts = stats[LAST_S] - stats[FIRST_S] > LEAST_AGE_S
    return lasts and stats[SCATTER] < stats[LOCATED] * _MOST_SPREAD_M**2


def are_landmarks(block: Block) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = block[LAST_S] - block[FIRST_S] > LEAST_AGE_S
    found &= block[SCATTER] < block[LOCATED] * _MOST_SPREAD_M**2
    return found


def least_uses(block: Block) -> Floats:
    """How often each pattern must have used a word, for the word to count in its favour."""
    uses: Floats = are_landmarks(block) * block[COUNT] * OWN_WORDS
    return uses


def offshoot_rates(block: Block, log_rates: Floats) -> Floats:
    """Of new patterns at a position, from the rate at which each pattern posts there."""
    rates: Floats = np.exp(log_rates) * are_landmarks(block) * OFFSHOOTS
    return rates
