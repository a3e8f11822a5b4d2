"""A quick look at the latest post for the few keys that deserve the exact test.

It takes counts to be Poisson and shares to be known, which overstates the evidence.
"""

import math
from bisect import bisect_left
from heapq import nlargest
from operator import itemgetter

import numpy as np

from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import RADII_M, SQUARED_RADII, Disc, squared_distances
from sdhp_core.settings import HOUR_S

_SQUARED_RADII = SQUARED_RADII.tolist()
_EARLIER = tuple((k, math.lgamma(k + 1)) for k in (2, 3, 4, 6, 9, 14, 22, 35, 60, 100, 170, 300))
_NEIGHBOURS = 12
_WIDEST_SHARE = 0.35
_LEAST_RATIO = 2.2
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
    post, start = memory.recent[-1], memory.start
    around = _Surroundings(memory) if post.point else None
    around = around if around and around.levels else None
    uses, older = memory.uses, memory.postings.count
    voices = memory.exposure[-1] / _doubt(memory)
    words: _Scored = []
    words_in_places: _Scored = []
    for word in post.counted:
        rows = uses[word]
        if len(rows) < 3 or rows[-3] < start or not _is_due(len(rows)):
            continue
        hits = older(word) + len(rows) - 1
        found = _burst(memory, rows, hits, voices)
        if found > for_word:
            words.append((found, Key((word,))))
        if around and found > _STIRRING:
            words_in_places += around.with_word(word, hits / voices, for_word - _GUESSING)
    places = around.crowds(for_place - _GUESSING / 2) if around and memory.arrived[-1] else []
    return [
        key
        for scored in (words, words_in_places, places)
        if scored
        for _, key in nlargest(_MOST_OF_A_KIND, scored, itemgetter(0))
    ]


class _Surroundings:
    """How far the latest post is from each post of the window."""

    def __init__(self, memory: Memory) -> None:
        self._memory, start = memory, memory.start
        self._position = position = memory.latest_position
        self._sampled = memory.sampled_within(position)
        self._voices = memory.sample_voices + memory.exposure[-1] - memory.exposure[start] + 1
        # No disc that holds much of the stream can stand out, nor one smaller than the post's blur.
        widest = bisect_left(self._sampled, _WIDEST_SHARE * memory.sample_voices + 1)
        self.levels = range(bisect_left(_SQUARED_RADII, 2 * position[3]), widest)
        if self.levels:
            self._distances = squared_distances(memory.positions[start:], position)

    def crowds(self, least: float) -> _Scored:
        """The discs to which more people than usual have lately come."""
        memory, scored, top = self._memory, [], self.levels[-1]
        near = (self._distances <= _SQUARED_RADII[top]) & memory.arrived[memory.start :]
        rows = near.nonzero()[0]
        distances, voices = self._distances[rows], self._voices / _doubt(memory)
        rows += memory.start
        counts = np.sort(distances).searchsorted(SQUARED_RADII).tolist()
        before = 2
        for level in self.levels:
            count = counts[level]
            hits = self._sampled[level] + count - 1
            if count > before and hits < _WIDEST_SHARE * self._voices and _is_due(count):
                inside = rows[distances <= _SQUARED_RADII[level]].tolist()
                if (found := _burst(memory, inside, hits, voices)) > least:
                    scored.append((found, Key((), self._disc(level))))
            before = max(before, count)
        return scored

    def with_word(self, word: str, share: float, least: float) -> _Scored:
        """The discs in which a word's latest users are closer than chance would have them."""
        memory, start, scored = self._memory, self._memory.start, []
        rows = memory.uses[word]
        rows = rows[max(bisect_left(rows, start), len(rows) - _NEIGHBOURS) :]
        distance = self._distances.item
        levels = [bisect_left(_SQUARED_RADII, distance(row - start)) for row in rows]
        for level in dict.fromkeys(sorted(levels)[2:]):
            if level not in self.levels:
                break
            inside = [row for row, at in zip(rows, levels, strict=True) if at <= level]
            count = int(np.count_nonzero(self._distances <= _SQUARED_RADII[level]))
            near = self._sampled[level] + max(count - len(inside), 0.3)
            if near > _WIDEST_SHARE * self._voices:
                break
            if (found := _burst(memory, inside, 0, self._voices, share * near)) > least:
                scored.append((found, Key((word,), self._disc(level))))
        return scored

    def _disc(self, level: int) -> Disc:
        return Disc(*self._position, RADII_M[level])


def _is_due(count: int) -> bool:
    """A busy key needs many more people to stand out, so it is not looked at for each of them."""
    return count < _BUSY or not count % _BUSY_STRIDE


def _doubt(memory: Memory) -> float:
    """On the first day, the exact test allows for hours that have not been seen."""
    return _FIRST_DAY_DOUBT if memory.times_s[-1] - memory.times_s[0] < _FIRST_DAY_S else 1.0


def _burst(memory: Memory, rows: list[int], hits: int, voices: float, prior: float = 0.5) -> float:
    """The greatest −log P(k), over the k rows before the last. `hits` in `voices` include them."""
    exposure, start, count, best = memory.exposure, memory.start, len(rows), 0.0
    now = exposure[-1]
    for k, log_factorial in _EARLIER:
        if k >= count or (row := rows[-1 - k]) < start:
            break
        mean = (now - exposure[row]) * (hits - k + prior if hits > k else prior) / voices
        if k + 1 > _LEAST_RATIO * mean:
            best = max(best, mean - k * math.log(mean) + log_factorial)
    return best
