"""Which patterns are tried as one, and when. `hindsight` gives the odds."""

from collections.abc import Iterable, Iterator

from sdhp_core.engine import hindsight
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.unsettled import Contender
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.statistics import COUNT

LEAST_LOG_ODDS = 0.0
_HOPELESS_MARKS = -2.0
"""Times alone never make up for this."""
_WORTH_ANOTHER_TRY = -3.0
_LARGE_RIVALS = 2
_LEAST_POSTS = 3
_MOST_POSTS_BETWEEN_TRIES = 16
_GROWTH = 3


def note_rivals(ledger: Ledger, slot: int, contenders: Iterable[Contender]) -> None:
    """A post has settled in `slot`. Of each two patterns that wanted it, the larger takes note."""
    record = ledger.records[slot]
    for pattern_id, _, odds in contenders if record.cases else ():
        other = ledger.slot_of.get(pattern_id, slot)
        if other == slot:
            continue
        rival = ledger.records[other]
        if rival.stats[COUNT] > record.stats[COUNT]:
            rival.note_rival(record.id, odds)
        elif record.stats[COUNT] > 1:
            record.note_rival(rival.id, odds)


def is_due(ledger: Ledger, slot: int) -> bool:
    """Whether a pattern has rivals, and has grown by a third since they were last tried."""
    record = ledger.records.get(slot)
    if record is None or not record.rivals or record.stats[COUNT] < _LEAST_POSTS:
        return False
    wait = min(record.tried_at // _GROWTH, _MOST_POSTS_BETWEEN_TRIES)
    return record.stats[COUNT] > record.tried_at + wait


def merges(
    model: Adaptive, ledger: Ledger, slot: int, now_s: float
) -> Iterator[tuple[int, hindsight.Union]]:
    """The rivals that a pattern should absorb. Carry out each before asking for the next."""
    record = ledger.records[slot]
    for other, gain in _promising_rivals(model, ledger, slot):
        union = hindsight.union(model, record, ledger.records[other], gain, now_s)
        if union.log_odds > LEAST_LOG_ODDS:
            yield other, union
        elif union.log_odds > _WORTH_ANOTHER_TRY:
            record.note_rival(ledger.records[other].id, 1.0)


def _promising_rivals(
    model: Adaptive, ledger: Ledger, slot: int
) -> list[tuple[int, hindsight.Gain]]:
    """Take a pattern's rivals from it. Each comes with what its marks gain, the best first."""
    record, records = ledger.records[slot], ledger.records
    names = sorted(record.rivals, key=record.rivals.__getitem__, reverse=True)
    record.rivals, record.tried_at = {}, int(record.stats[COUNT])
    small, large = list[int](), list[int]()
    for other in map(ledger.slot_of.get, names):
        if other is None or other == slot or not records[other].cases:
            continue
        if records[other].stats[COUNT] > record.stats[COUNT]:
            records[other].note_rival(record.id, 1.0)
        else:
            (small if records[other].stats[COUNT] <= _LEAST_POSTS else large).append(other)
    if not (others := small + large[:_LARGE_RIVALS]):
        return []
    gains = hindsight.marks_gained(model, ledger, slot, others)
    hopeful = [
        (other, gain)
        for other, gain in zip(others, gains, strict=True)
        if gain.log_odds > _HOPELESS_MARKS * (records[other].stats[COUNT] - 1)
    ]
    return sorted(hopeful, key=lambda pair: -round(pair[1].log_odds, 9))
