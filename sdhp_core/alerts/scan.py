"""The exact test of a key: its strongest burst that ends with the latest post."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts import chance
from sdhp_core.alerts.alert import Kind
from sdhp_core.alerts.keys import BROAD_M, Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import squared_distances_among
from sdhp_core.alerts.postings import Rows
from sdhp_core.alerts.sighting import Sighting

LEAST_PEOPLE = 3
LEAST_RATIO = 3.0
"""A burst is at least this many times the usual."""

_SIZES = frozenset((*range(LEAST_PEOPLE, 12), *(round(12 * 1.2**i) for i in range(32))))
_MOST_ROAMING = 3.5
_ROAMING_USES = 40
_COPY_WORDS, _COPY_SHARE, _ORIGINALS = 10, 0.6, 8


class Burst(NamedTuple):
    kind: Kind
    key: Key
    rows: list[int]
    """A post of each of its people, in order."""
    evidence: float
    """−log of how often a post gives such a burst by chance."""


def scan(memory: Memory, kind: Kind, key: Key, least: float, cost: float) -> Burst | None:
    """None unless its evidence reaches `least`. Posts that have an alert are no evidence."""
    hits = key.rows(memory)
    if not len(hits) or hits.item(-1) != len(memory) - 1:
        return None
    chosen = max(1, len(key.words))  # The latest post chose the key, and another each further word.
    hope = _MOST_ROAMING * bool(key.words and key.disc)
    rows, older, odds = _best_span(memory, hits, chosen, hope, least + cost)
    if not rows:
        return None
    rests_on_words = key.words and (key.disc is None or key.disc.radius_m > BROAD_M)
    count = _originals([memory.post(row) for row in rows]) if rests_on_words else len(rows)
    if count < LEAST_PEOPLE:
        return None

    def judged(lift: float, clump: float) -> float:
        mean = (older + 1) * odds * lift
        if count < LEAST_RATIO * mean:
            return -math.inf
        return chance.evidence((count - chosen) / clump, mean / clump, older + 1)

    # Each habit can only lessen the evidence, so the next is learned only while enough is left.
    first, needed = rows[0], least + cost - hope * (not older)
    lift = _lift(memory, hits, first)
    if key.words and key.disc and judged(lift, 1.0) > needed:
        # A word keeps its hours in a place where it is new, too.
        lift = max(lift, _lift(memory, Key(key.words).rows(memory), first))
    if judged(lift, 1.0) <= needed:
        return None
    found = judged(lift, chance.clump(memory, hits[:older], first))
    if hope and not older and found > needed:
        found = _as_roaming(memory, key, first, count - chosen, odds * lift, found)
    return Burst(kind, key, rows, found - cost) if found - cost > least else None


def _best_span(
    memory: Memory, hits: Rows, chosen: int, hope: float, least: float
) -> tuple[list[int], int, float]:
    """The latest people who would pass `least` by the most, if the key had no habits.

    With their rows come the number of hits before them, and their voices over the earlier ones.
    """
    exposure, recent, archived = memory.exposure, memory.recent, memory.archived
    rows, tie = hits.data, memory.usual_tie
    before = bisect_left(rows, max(memory.start, 1))
    people: dict[str, int] = {}
    best: tuple[list[int], int, float] = ([], 0, 0.0)
    for older in range(len(rows) - 1, before - 1, -1):
        post = recent[(row := rows[older]) - archived]
        if post.alert is not None or post.person in people:
            continue
        people[post.person] = row
        if (count := len(people)) - chosen + 1 in _SIZES:
            odds = (exposure[-1] - exposure[row] + tie) / exposure[row - 1]
            if count >= LEAST_RATIO * (older + 1) * odds:
                found = chance.evidence(count - chosen, (older + 1) * odds, older + 1)
                if (found := found + hope * (not older)) > least:
                    least, best = found, ([*people.values()][::-1], older, odds)
            elif count + older - before < LEAST_RATIO * (before + 1) * odds:
                break  # All the rest of the window would be too few.
    return best


def _lift(memory: Memory, hits: Rows, first: int) -> float:
    """How many times its overall share a key may have from row `first` on."""
    hits = hits[: hits.searchsorted(first)]
    usual = chance.usual(memory, hits, first, memory.times_s[first], memory.times_s[-1])
    return usual.doubt * usual.share * memory.exposure[first - 1] / (len(hits) + 0.5)


def _as_roaming(
    memory: Memory, key: Key, first: int, people: int, odds: float, as_bound: float
) -> float:
    """The evidence for words in a place where they are new, allowing that they may belong nowhere.

    `as_bound` supposes that they belong there, like the name of a café that is seldom visited. If
    of their c earlier uses t were near another, that has probability (t + ½) / (c + 1). Otherwise
    they fall in the place as any post does.
    """
    assert key.disc is not None
    uses = Key(key.words).rows(memory)
    uses = uses[uses < first]
    positions, radius_m = memory.positions[uses[-_ROAMING_USES:]], key.disc.radius_m
    near = np.count_nonzero(squared_distances_among(positions) <= radius_m**2, axis=1)
    bound = (int(np.count_nonzero(near > 1)) + 0.5) / (len(positions) + 1)
    share = (np.count_nonzero(key.disc.holds(memory.positions[:first])) + 1) / (first + 1)
    roaming = chance.evidence(people, (len(uses) + 1) * odds * share, len(uses) + 1)
    mixed = -float(np.logaddexp(math.log(bound) - as_bound, math.log1p(-bound) - roaming))
    return min(mixed, as_bound + _MOST_ROAMING)


def _originals(posts: list[Sighting]) -> int:
    """Copies of one long text, from however many accounts, are one voice for its words."""
    texts: list[frozenset[str]] = []
    copies = 0
    for post in posts:
        if len(words := frozenset(post.words)) >= _COPY_WORDS:
            if any(len(words & text) >= _COPY_SHARE * max(len(words), len(text)) for text in texts):
                copies += 1
            else:
                texts = [*texts[-_ORIGINALS:], words]
    return len(posts) - copies
