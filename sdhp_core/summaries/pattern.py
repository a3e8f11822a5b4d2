"""From a pattern's record to the summary that people read."""

import math
from collections.abc import Sequence

import numpy as np

from sdhp_core.case import AUTHOR_MARK, TOPIC_MARK
from sdhp_core.likelihood import place
from sdhp_core.models.base import Model
from sdhp_core.particles.ledger import Ledger
from sdhp_core.results import Pattern
from sdhp_core.sphere import to_degrees
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, LAST_S, LOCATED, WORDS
from sdhp_core.summaries import collective
from sdhp_core.summaries.keywords import as_phrases, distinctive_words, rarest_words
from sdhp_core.summaries.locator import Locator

_NOT_WORDS = (AUTHOR_MARK, TOPIC_MARK)


def summarise(
    model: Model,
    ledger: Ledger,
    locator: Locator,
    slots: Sequence[int],
    ended_s: float | None = None,
) -> list[Pattern]:
    """Summaries of patterns that are active, or that ended at `ended_s`.

    An active pattern's kernel is as of its last post. An ended one's also reflects its silence.
    """
    if not slots:
        return []
    block = np.array([ledger.records[slot].stats for slot in slots]).T
    kernels = model.kernels(block, -math.inf if ended_s is None else ended_s)
    patterns, spots = [], dict[tuple[float, ...], tuple[float, float, float]]()
    for slot, (alpha, tau_s, decayed) in zip(slots, np.transpose(kernels).tolist(), strict=True):
        record = ledger.records[slot]
        stats, count = record.stats, int(record.stats[COUNT])
        lat = lon = spread_m = None
        if stats[LOCATED]:
            if (centre := tuple(stats[CENTRE])) not in spots:
                spots[centre] = *to_degrees(*centre), locator.vagueness_m(stats, model)
            lat, lon, vagueness_m = spots[centre]
            spread_m = round(max(place.spread_m(stats), vagueness_m), 2)
        if count == len(record.cases) == 1:
            [case] = record.cases
            words, is_collective = rarest_words(case.terms[: case.words], case.shares), False
        else:
            counts = {t: n for t, n in ledger.words.counts(slot).items() if t[0] not in _NOT_WORDS}
            keywords = distinctive_words(counts, stats[WORDS], count, model.vocabulary)
            words = as_phrases(keywords, counts, count, record.texts)
            is_real = record.surprise >= model.least_surprise
            is_collective = is_real and collective.is_collective(record, counts, keywords)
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
                intensity_per_s=alpha * decayed,
                words=words,
                collective=is_collective,
                status="active" if ended_s is None else "ended",
                surprise=round(record.surprise, 1),
            )
        )
    return patterns
