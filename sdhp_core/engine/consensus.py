"""The short path: most posts have one clear home, the same in every particle.

Where merges mend mistakes, particles need not explore a choice that is far behind the best. If
they also agree on every pattern in question, there is nothing to draw, and no row to copy.
"""

import math

import numpy as np

from sdhp_core.engine.answer import Choice, Plausible
from sdhp_core.engine.evidence import Evidence
from sdhp_core.engine.pool import Pool


def consensus(
    evidence: Evidence, plausible: Plausible, pool: Pool, least_share: float
) -> Choice | None:
    """The choice of every particle, if no other has `least_share` of its odds."""
    columns = [column for _, column in plausible]
    if not least_share or (columns and pool.disputed[evidence.rows[columns]].any()):
        return None
    founding = 1.0
    if evidence.offshoots is not None:
        founding += float((evidence.offshoots * evidence.holders[:, 0]).sum())
    options: list[tuple[float, int | None]] = [*plausible[:2], (math.log(founding), None)]
    options.sort(key=lambda option: -option[0])
    (peak, column), *others = options
    if others and others[0][0] - peak > math.log(least_share):
        return None
    new = founding * math.exp(-peak)
    total = float(np.exp(evidence.log_odds - peak).sum()) + new
    return Choice(column, min((1 if column is not None else new) / total, 1), new / total, founding)
