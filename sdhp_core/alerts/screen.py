"""A quick look at the latest post for the few keys that deserve the exact test.

It takes counts to be Poisson and shares to be known, which overstates the evidence.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import RADII_M, SQUARED_RADII, Disc, squared_distances

_FAR = len(RADII_M)
_EARLIER = tuple((k, math.lgamma(k + 1)) for k in (2, 3, 4, 6, 9, 14, 22, 35, 60, 100, 170, 300))
_NEIGHBOURS = 12
_WIDEST_SHARE = 0.35
_STIRRING = 3.0
_LEAST_RATIO = 2.2
_GUESSING = 2.5
"""A place's share is guessed from a sample, so a key with a place needs this much less evidence."""


def candidates(memory: Memory, for_word: float, for_place: float) -> Iterator[Key]:
    """The words and places of the latest post for which the evidence may be so great."""
    post, start = memory.recent[-1], memory.start
    around = _Surroundings(memory) if post.point else None
    uses, older, voices = memory.uses, memory.postings.count, memory.exposure[-1]
    for word in post.counted:
        rows = uses[word]
        if len(rows) < 3 or rows[-3] < start:
            continue
        hits = older(word) + len(rows) - 1
        found = _burst(memory, rows, hits, voices)
        if found > for_word:
            yield Key((word,))
        if around and found > _STIRRING:
            for disc in around.with_word(rows, hits / voices, for_word - _GUESSING):
                yield Key((word,), disc)
    if around and memory.arrived[-1]:
        for disc in around.crowds(for_place - 1):
            yield Key((), disc)


class _Surroundings:
    """How far the latest post is from each post of the window, as an index into `RADII_M`."""

    def __init__(self, memory: Memory) -> None:
        self._memory, window = memory, memory.positions[memory.start :]
        self._position = x, y, z, blur_m2 = window[-1].tolist()
        self._levels = SQUARED_RADII.searchsorted(squared_distances(window, (x, y, z, blur_m2)))
        sample = squared_distances(memory.sample, (x, y, z, blur_m2))
        sample.sort()
        sampled = sample.searchsorted(SQUARED_RADII)
        self._arrivals = np.where(memory.arrived[memory.start :], self._levels, _FAR)
        self._counts = np.bincount(self._arrivals, minlength=_FAR).cumsum().tolist()
        self._sampled = sampled.tolist()
        self._voices = (
            memory.sample_voices + memory.exposure[-1] - memory.exposure[memory.start] + 1
        )

    def crowds(self, least: float) -> Iterator[Disc]:
        """The discs to which more people than usual have lately come."""
        before = 3
        for level, count in enumerate(self._counts[:_FAR]):
            hits = self._sampled[level] + count - 1
            if hits > _WIDEST_SHARE * self._voices:
                return
            if count > before:
                rows = ((self._arrivals <= level).nonzero()[0] + self._memory.start).tolist()
                if _burst(self._memory, rows, hits, self._voices) > least:
                    yield self._disc(level)
                before = count

    def with_word(self, rows: list[int], share: float, least: float) -> Iterator[Disc]:
        """The discs in which a word's latest users are closer than chance would have them."""
        memory, start = self._memory, self._memory.start
        rows = rows[max(bisect_left(rows, start), len(rows) - _NEIGHBOURS) :]
        levels = [self._levels.item(row - start) for row in rows]
        for level in dict.fromkeys(sorted(levels)[2:]):
            if level == _FAR:
                return
            inside = [row for row, at in zip(rows, levels, strict=True) if at <= level]
            near = self._sampled[level] + max(self._counts[level] - len(inside), 0.3)
            if near > _WIDEST_SHARE * self._voices:
                return
            if _burst(memory, inside, 0, self._voices, share * near) > least:
                yield self._disc(level)

    def _disc(self, level: int) -> Disc:
        x, y, z, blur_m2 = self._position
        return Disc(x, y, z, blur_m2, RADII_M[level])


def _burst(memory: Memory, rows: list[int], hits: int, voices: float, prior: float = 0.5) -> float:
    """The greatest −log P(k), over the k rows before the last. `hits` in `voices` include them."""
    exposure, start, count, best = memory.exposure, memory.start, len(rows), 0.0
    now = exposure[-1]
    for k, log_factorial in _EARLIER:
        if k >= count or (row := rows[-1 - k]) < start:
            break
        mean = (now - exposure[row]) * (hits - k + prior if hits > k else prior) / voices
        if (
            k + 1 > _LEAST_RATIO * mean
            and (found := mean - k * math.log(mean) + log_factorial) > best
        ):
            best = found
    return best
