"""Most posts have one clear home, the same in every particle. Then nothing is drawn or copied.

Particles follow up any choice that has some share of the best one's odds. But a pattern that can
absorb others will take in a post that was wrongly left alone, so joining it has to come closer.
A pair has no such second chance, and an event's first pairs are often weak.
"""

import math

from sdhp_core.engine.candidates import Candidate, Choice
from sdhp_core.engine.merging import LEAST_POSTS
from sdhp_core.engine.pool import Pool
from sdhp_core.statistics import COUNT

_CLOSE = 0.5
"""A join with less than this share of a new pattern's odds is left to a merge."""
_MOST_LOG_ODDS = 700.0


def consensus(candidates: list[Candidate], pool: Pool, least_share: float) -> Choice | None:
    """A new pattern if no row is close, or a row if nothing has `least_share` of its odds."""
    best, peak, runner_up, joining, founding = None, 0.0, 0.0, 0.0, 1.0
    for candidate in candidates:
        odds = math.exp(min(candidate.log_odds, _MOST_LOG_ODDS))
        if odds > peak:
            best, peak, runner_up = candidate, odds, peak
        elif odds > runner_up:
            runner_up = odds
        held = pool.share_held(candidate.row)
        joining += odds * held
        founding += candidate.offshoots * held
    total = joining + founding
    can_mend = best is not None and pool.stats.item(COUNT, best.row) >= LEAST_POSTS
    if best is None or peak < (_CLOSE if can_mend else least_share) * founding:
        return Choice(None, founding / total, founding / total, founding)
    if max(runner_up, founding) < least_share * peak and not pool.disputed.item(best.row):
        return Choice(best, peak / total, founding / total, founding)
    return None
