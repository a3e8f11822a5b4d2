"""A quick look at the latest post for the few keys that deserve the exact test.

It takes counts to be Poisson and shares to be known, which overstates the evidence.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import RADII_M, SQUARED_RADII, Disc, squared_distances
from sdhp_core.settings import HOUR_S

_SQUARED_RADII = SQUARED_RADII.tolist()
_LEAST_RATIO = 2.2
_EARLIER = tuple(
    (k, (k + 1) / _LEAST_RATIO, math.lgamma(k + 1))
    for k in (2, 3, 4, 6, 9, 14, 22, 35, 60, 100, 170, 300)
)
"""Counts of earlier people, the greatest mean that they stand out from, and log k!."""
_NEIGHBOURS = 12
_WIDEST_SHARE = 0.35
_STIRRING = 3.0
"""The evidence for a word at which its users' places are looked at."""
_GUESSING = 2.5
"""A place's share is guessed from a sample, so a key with a place needs this much less evidence."""
_FIRST_DAY_S, _FIRST_DAY_DOUBT = 22 * HOUR_S, 3.0
_BUSY, _BUSY_STRIDE = 24, 3
_MOST_OF_A_KIND = 3

_Scored = list[tuple[float, Key]]


def candidates(memory: Memory, for_word: float, for_place: float) -> list[Key]:
    """The words and places of the latest post for which the evidence may be so great."""
    post, start, uses, exposure = memory.recent[-1], memory.start, memory.uses, memory.exposure
    # On the first day, the exact test allows for hours that have not been seen.
    doubt = _FIRST_DAY_DOUBT if memory.times_s[-1] - memory.times_s[0] < _FIRST_DAY_S else 1.0
    voices, older = exposure[-1] / doubt, memory.postings.counts
    words: _Scored = []
    stirring = []
    for word in post.counted:
        count = len(rows := uses[word])
        if count > 2 and rows[-3] >= start and _is_due(count):
            hits = older[word] + count - 1
            found = _burst(exposure, rows, start, hits, voices)
            if found > for_word:
                words.append((found, Key((word,))))
            if found > _STIRRING:
                stirring.append((word, hits / voices))
    keys = _best(words)
    if post.point and (stirring or memory.latest_arrived):
        around = _Surroundings(memory)
        if around.levels and stirring:
            least = for_word - _GUESSING
            keys += _best([each for word in stirring for each in around.with_word(*word, least)])
        if around.levels and memory.latest_arrived:
            keys += _best(around.crowds(doubt, for_place - _GUESSING / 2))
    return keys


class _Surroundings:
    """How far the latest post is from each post of the window."""

    def __init__(self, memory: Memory) -> None:
        position, start, exposure = memory.latest_position, memory.start, memory.exposure
        self._sampled = sampled = memory.sampled_within(position)
        # No disc that holds much of the stream can stand out, nor one smaller than the post's blur.
        widest = bisect_left(sampled, _WIDEST_SHARE * memory.sample_voices + 1)
        self.levels = range(bisect_left(_SQUARED_RADII, 2 * position[3]), widest)
        if self.levels:
            self._memory = memory
            self._voices = memory.sample_voices + exposure[-1] - exposure[start] + 1
            self._distances = squared_distances(memory.positions[start:], position)

    def crowds(self, doubt: float, least: float) -> _Scored:
        """The discs to which more people than usual have lately come."""
        memory, voices, scored = self._memory, self._voices, []
        distances = np.where(memory.arrived[memory.start :], self._distances, math.inf)
        discs = []
        for level in reversed(self.levels):
            (inside,) = (distances <= _SQUARED_RADII[level]).nonzero()
            if len(inside) < 3:
                break  # Nor has any smaller disc enough.
            discs.append((level, inside))
        exposure, before = memory.exposure[memory.start :], 0
        for level, inside in reversed(discs):
            count = len(inside)
            hits = self._sampled[level] + count - 1
            if count > before and hits < _WIDEST_SHARE * voices and _is_due(count):
                found = _burst(exposure, inside.data, 0, hits, voices / doubt)
                if found > least:
                    scored.append((found, Key((), self._disc(level))))
            before = count
        return scored

    def with_word(self, word: str, share: float, least: float) -> _Scored:
        """The discs in which a word's latest users are closer than chance would have them."""
        memory, voices, scored = self._memory, self._voices, []
        start, exposure, distances = memory.start, memory.exposure, self._distances.data
        levels = {
            row: bisect_left(_SQUARED_RADII, distances[row - start])
            for row in memory.uses[word][-_NEIGHBOURS:]
            if row >= start
        }
        for level in dict.fromkeys(sorted(levels.values())[2:]):
            if level not in self.levels:
                break
            inside = [row for row, at in levels.items() if at <= level]
            count = int(np.count_nonzero(self._distances <= _SQUARED_RADII[level]))
            near = self._sampled[level] + max(count - len(inside), 0.3)
            if near > _WIDEST_SHARE * voices:
                break
            if (found := _burst(exposure, inside, start, 0, voices, share * near)) > least:
                scored.append((found, Key((word,), self._disc(level))))
        return scored

    def _disc(self, level: int) -> Disc:
        return Disc(*self._memory.latest_position, RADII_M[level])


def _is_due(count: int) -> bool:
    """A busy key needs many more people to stand out, so it is not looked at for each of them."""
    return count < _BUSY or not count % _BUSY_STRIDE


def _best(scored: _Scored) -> list[Key]:
    if not scored:
        return []
    return [key for _, key in sorted(scored, key=itemgetter(0), reverse=True)[:_MOST_OF_A_KIND]]


def _burst(
    exposure: Sequence[float],
    rows: Sequence[int],
    start: int,
    hits: int,
    voices: float,
    prior: float = 0.5,
) -> float:
    """The greatest −log P(k), over the k rows before the last. `hits` in `voices` include them."""
    now, last, best = exposure[-1], len(rows) - 1, 0.0
    for k, most, log_factorial in _EARLIER:
        if k > last or (row := rows[last - k]) < start:
            break
        mean = (now - exposure[row]) * (hits - k + prior if hits > k else prior) / voices
        if mean < most and (found := mean - k * math.log(mean) + log_factorial) > best:
            best = found
    return best
