"""From a pattern's record to the summary that people read."""

import math
from collections.abc import Sequence

import numpy as np

from sdhp_core.engine.keywords import distinctive_words
from sdhp_core.engine.ledger import Record
from sdhp_core.models.base import Model
from sdhp_core.results import Pattern
from sdhp_core.sphere import to_degrees
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, LAST_S, LOCATED, SCATTER, WORDS

_CROWD_POSTS, _CROWD_SPREAD_M = 20, 200.0


def summarise(
    model: Model,
    records: Sequence[Record],
    word_counts: Sequence[dict[str, float]],
    ended_s: float | None = None,
) -> list[Pattern]:
    """Summaries of patterns that are active, or that ended at `ended_s`.

    An active pattern's kernel is as of its last post. An ended one's also reflects its silence.
    """
    if not records:
        return []
    block = np.array([record.stats for record in records]).T
    kernels = model.kernels(block, -math.inf if ended_s is None else ended_s)
    patterns = []
    for record, counts, (alpha, tau_s, decayed_count) in zip(
        records, word_counts, np.transpose(kernels).tolist(), strict=True
    ):
        stats = record.stats
        count, located = int(stats[COUNT]), stats[LOCATED]
        lat, lon = to_degrees(*stats[CENTRE]) if located else (None, None)
        spread_m = round(math.sqrt(stats[SCATTER] / max(located - 1, 1)), 2) if located else None
        words = distinctive_words(counts, stats[WORDS], count, model.vocabulary)
        collective = record.voices.is_collective(count)
        patterns.append(
            Pattern(
                id=record.id,
                count=count,
                authors=record.voices.distinct_authors(),
                lat=lat,
                lon=lon,
                spread_m=spread_m,
                first_time_s=stats[FIRST_S],
                last_time_s=stats[LAST_S],
                excitation_per_s=alpha,
                time_constant_s=tau_s,
                intensity_per_s=alpha * decayed_count,
                words=words,
                collective=collective and not _may_be_passers_by(stats, spread_m, words),
                status="active" if ended_s is None else "ended",
            )
        )
    return patterns


def _may_be_passers_by(stats: list[float], spread_m: float | None, words: tuple[str, ...]) -> bool:
    """Whether posts with text have no word in common, and are not even a crowd at one spot."""
    crowd = stats[COUNT] >= _CROWD_POSTS and spread_m is not None and spread_m < _CROWD_SPREAD_M
    return bool(stats[WORDS]) and not words and not crowd
