"""Most posts have one clear home, the same in every particle.

Where merges mend mistakes, particles need not explore a choice that is far behind the best. If
they also agree on the best one's posts, there is nothing to draw, and no row to copy.
"""

import math

from sdhp_core.engine.answer import Choice
from sdhp_core.engine.evidence import Candidate
from sdhp_core.engine.pool import Pool


def consensus(candidates: list[Candidate], pool: Pool, least_share: float) -> Choice | None:
    """The choice of every particle, if no other has `least_share` of its odds."""
    if not least_share:
        return None
    best, peak, runner_up, joining, founding = None, 0.0, 0.0, 0.0, 1.0
    for candidate in candidates:
        odds = math.exp(min(candidate.log_odds, 700))
        if odds > peak:
            best, peak, runner_up = candidate, odds, peak
        elif odds > runner_up:
            runner_up = odds
        held = pool.share_held(candidate.row)
        joining += odds * held
        founding += candidate.offshoots * held
    total = joining + founding
    if peak < least_share * founding:
        return Choice(None, founding / total, founding / total, founding)
    if best and max(runner_up, founding) < least_share * peak and not pool.disputed[best.row]:
        return Choice(best, peak / total, founding / total, founding)
    return None
