"""From the stored state of an earlier format to today's."""

from typing import Any

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import AUTHOR_MARK, Case
from sdhp_core.likelihood.surprise import MORE_THAN_CHANCE
from sdhp_core.snapshot.posts import restored_post, stored_cases

State = dict[str, Any]

_NEW_IN_2 = [statistics.TOPICAL] * 2
"""Where the two statistics of topics come in."""
_TRUSTED_POSTS = 5


def upgraded(state: State) -> State:
    """Format 1 had one filter, and knew nothing of topics, surprise or merges."""
    if "filter" not in state:
        return state
    engine = state.pop("filter")
    pool = engine["pool"]
    pool["stats"] = np.insert(pool["stats"], _NEW_IN_2, 0.0, axis=0)
    _upgrade_ledger(engine["ledger"], len(pool["stats"]))
    waiting = engine["unsettled"]["posts"]
    cases = [Case.bare(restored_post(post), number) for number, post, _, _ in waiting]
    engine["unsettled"] |= {
        "cases": stored_cases(cases),
        "posts": [[post, answer, own_slot, []] for _, post, answer, own_slot in waiting],
    }
    return state | {"timelines": {"live": engine}}


def _upgrade_ledger(ledger: State, width: int) -> None:
    """Its patterns kept no posts, so they can take others in but can't be absorbed.

    Nor is their surprise known. All but the smallest start as just more than chance.
    """
    size, index = len(ledger["ids"]), ledger["words"]
    stats = ledger["stats"].reshape(size, width - len(_NEW_IN_2))
    ledger["stats"] = stats = np.insert(stats, _NEW_IN_2, 0.0, axis=1)
    stats[:, statistics.SIGNED] = ledger["signed"]
    terms_of = dict(zip(index["slots"], index["words"], strict=True))
    for line, slot in zip(stats, ledger["slots"].tolist(), strict=True):
        terms = terms_of.get(slot, ())
        authors = sum(term[0] == AUTHOR_MARK for term in terms)
        line[statistics.DISTINCT_AUTHORS] = authors
        line[statistics.DISTINCT_WORDS] = len(terms) - authors
    ledger |= {
        "surprise": MORE_THAN_CHANCE * (stats[:, statistics.COUNT] >= _TRUSTED_POSTS),
        "tried_at": np.zeros(size, np.int64),
        "rivals": [[]] * size,
        "case_counts": np.zeros(size, np.uint8),
        "cases": stored_cases([]),
    }
