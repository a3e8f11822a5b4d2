"""From a pattern's record to the summary that people read."""

import math
from collections.abc import Sequence

import numpy as np

from sdhp_core.engine.ledger import Record
from sdhp_core.engine.voices import AUTHOR_MARK
from sdhp_core.models.base import Model
from sdhp_core.results import Pattern
from sdhp_core.sphere import to_degrees
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, LAST_S, LOCATED, SCATTER, WORDS

_WORDS_SHOWN = 10
_NOTABLE_EXCESS = 4
"""A word that a pattern uses less than this many times as often as the stream is mostly chance."""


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
                words=_distinctive(model, counts, stats[WORDS]),
                collective=record.voices.is_collective(count),
                status="active" if ended_s is None else "ended",
            )
        )
    return patterns


def _distinctive(model: Model, counts: dict[str, float], total: float) -> tuple[str, ...]:
    """The words that the pattern uses most, and more than the stream does.

    Words used once count only if no word was used twice. Mentions name people, and are left out.
    """
    words = [word for word in counts if word[0] not in ("@", AUTHOR_MARK)]
    words = [word for word in words if counts[word] > 1] or words
    merit = {
        word: counts[word] * math.log1p((counts[word] / (total * share * _NOTABLE_EXCESS)) ** 2)
        for word, share in zip(words, model.vocabulary.shares(words), strict=True)
    }
    return tuple(sorted(merit, key=merit.__getitem__, reverse=True)[:_WORDS_SHOWN])
