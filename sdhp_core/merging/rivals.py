"""Which patterns are tried as one, and when. `odds.py` gives the odds."""

from collections.abc import Iterable, Iterator

from sdhp_core import statistics
from sdhp_core.likelihood.surprise import MORE_THAN_CHANCE
from sdhp_core.merging import odds
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.particles.ledger import ESTABLISHED_POSTS, Ledger
from sdhp_core.particles.pool import Pool
from sdhp_core.particles.unsettled import Unsettled
from sdhp_core.results import Assignment
from sdhp_core.statistics import COUNT

_LENIENCE = 1.5
"""In log odds, for a pattern that is more than chance. Its own posts have swollen the background
that its rivals' posts met, so the odds understate it."""
_NEAR_MISS = 1.5
"""A rival that falls short by less is tried again, when the pattern has grown."""
_HOPELESS = 2.0
"""What a rival's marks may lose, for each post after its first. Times never make up for more."""
_LARGE_RIVALS = 2
_GROWTH, _MOST_POSTS_BETWEEN_TRIES = 3, 16
_POSTS_BETWEEN_ROUNDS, _QUIET_POSTS = 64, range(32, 600)


def due(ledger: Ledger, settled: Iterable[Assignment], number: int) -> list[int]:
    """The patterns that have grown by a third since their last try, and now and then the quiet."""
    slots = []
    for answer in settled:
        slot = ledger.slot_of.get(answer.pattern_id, -1)
        if slot in ledger.established and (record := ledger.records[slot]).rivals and record.cases:
            wait = min(record.tried_at // _GROWTH, _MOST_POSTS_BETWEEN_TRIES)
            if record.stats[COUNT] > record.tried_at + wait:
                slots.append(slot)
    if not number % _POSTS_BETWEEN_ROUNDS:
        for slot in sorted(ledger.established):
            record = ledger.records[slot]
            if record.rivals and number - record.touched in _QUIET_POSTS and record.cases:
                slots.append(slot)
    return list(dict.fromkeys(slots))


def merges(
    model: Adaptive, ledger: Ledger, slot: int, now_s: float
) -> Iterator[tuple[int, odds.Union]]:
    """The rivals that a pattern should absorb. Carry out each before asking for the next."""
    if (record := ledger.records.get(slot)) is None:
        return
    has_grown = record.stats[COUNT] > record.tried_at
    others = _take_rivals(ledger, slot)
    gains = [(other, odds.marks_gained(model, ledger, slot, other)) for other in others]
    for other, gain in sorted(gains, key=lambda pair: -round(pair[1].log_odds, 9)):
        rival = ledger.records[other]
        if gain.log_odds <= -_HOPELESS * (rival.stats[COUNT] - 1):
            continue
        is_real = record.surprise >= MORE_THAN_CHANCE or len(record.voices.authors) == 1
        union = odds.union(model, record, rival, gain, now_s)
        if union.log_odds > (-_LENIENCE if is_real else 0.0):
            yield other, union
        elif has_grown and union.log_odds > -_LENIENCE - _NEAR_MISS:
            record.note_rival(rival.id, 1.0)


def absorb(
    ledger: Ledger, pool: Pool, unsettled: Unsettled, slot: int, other: int, union: odds.Union
) -> None:
    """Make two patterns one, in the ledger and in every particle."""
    unsettled.rename(other, slot, ledger.records[other].id, ledger.records[slot].id)
    shared = ledger.merge(slot, other, union.log_excitations, union.credit)
    gained, constants_s = union.log_excitations, ledger.time_constants_s
    pool.merge(slot, other, lambda a, b: statistics.joined(a, b, gained, constants_s, shared))


def _take_rivals(ledger: Ledger, slot: int) -> list[int]:
    """The rivals to try now: every small one, and the keenest of the large."""
    record = ledger.records[slot]
    names = sorted(record.rivals, key=record.rivals.__getitem__, reverse=True)
    record.rivals, record.tried_at = {}, int(record.stats[COUNT])
    small, large = list[int](), list[int]()
    for other in map(ledger.slot_of.get, names):
        if other is None or other == slot or not (rival := ledger.records[other]).cases:
            continue
        if rival.id == record.id:  # The library lets ids repeat, and none may merge into itself.
            continue
        if rival.stats[COUNT] > record.stats[COUNT]:
            rival.note_rival(record.id, 1.0)
        else:
            (small if rival.stats[COUNT] <= ESTABLISHED_POSTS else large).append(other)
    return small + large[:_LARGE_RIVALS]
