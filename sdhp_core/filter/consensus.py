"""Most posts have one clear home, the same in every particle. Then nothing is drawn or copied.

Particles follow up any choice that has some share of the best one's odds. But an established
pattern will take in a post that was wrongly left alone, and one wrong post does it little harm, so
there the choice has to be closer. A pair has no second chance, and an event's first pairs are often
weak. Between two established patterns later posts hardly tell, so the likelier has the post.
"""

import math

from sdhp_core.filter.proposal import CLOSE, Choice
from sdhp_core.particles.ledger import ESTABLISHED_POSTS
from sdhp_core.particles.pool import Pool
from sdhp_core.search.exact_odds import Candidate
from sdhp_core.statistics import COUNT

_CLOSE_IF_ESTABLISHED = 0.5
_MOST_LOG_ODDS = 700.0
_SURELY_NEW = Choice(None, 1.0, 1.0, 1.0)


def consensus(candidates: list[Candidate], pool: Pool) -> Choice | None:
    """A new pattern if no row is close, or a row if nothing worth following up is near it."""
    if not candidates:
        return _SURELY_NEW
    best, peak, joining, founding, rivals = candidates[0], 0.0, 0.0, 1.0, []
    for candidate in candidates:
        odds = math.exp(min(candidate.log_odds, _MOST_LOG_ODDS))
        if odds > peak:
            best, peak = candidate, odds
        held = pool.share_held(candidate.row)
        joining += odds * held
        founding += candidate.offshoots * held
        rivals.append((candidate.row, odds))
    total, is_established = joining + founding, _is_established(pool, best.row)
    close = _CLOSE_IF_ESTABLISHED if is_established else CLOSE
    if peak < close * founding:
        return Choice(None, founding / total, founding / total, founding)
    if founding >= (least := close * peak) or pool.disputed.item(best.row):
        return None
    for row, odds in rivals:
        is_near = odds >= least and row != best.row
        if is_near and not (is_established and _is_established(pool, row)):
            return None
    return Choice(best, peak / total, founding / total, founding)


def _is_established(pool: Pool, row: int) -> bool:
    return bool(pool.stats.item(COUNT, row) >= ESTABLISHED_POSTS)
