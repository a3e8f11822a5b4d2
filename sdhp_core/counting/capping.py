"""What a table of counts does when it reaches its cap."""

from itertools import compress
from typing import TypeVar

import numpy as np

Key = TypeVar("Key")
Count = TypeVar("Count", int, float)


def keep_largest(counts: dict[Key, Count], cap: int) -> dict[Key, Count]:
    """The largest counts, in their old order, filling three quarters of `cap`.

    The room left makes eviction rare. Among equal counts the oldest entries go first.
    """
    order = np.argsort(np.fromiter(counts.values(), np.float64), kind="stable")
    kept = np.ones(len(counts), bool)
    kept[order[: max(0, len(counts) - cap * 3 // 4)]] = False
    return dict(compress(counts.items(), kept.tolist()))
