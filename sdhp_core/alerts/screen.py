"""A quick look at the latest post for the few keys that deserve the exact test.

It takes counts to be Poisson and shares to be known, which overstates the evidence. Distances are
taken only for the one post in four or so that has a stirring word, or is in a crowded cell.
"""

from bisect import bisect_left
from collections.abc import Sequence
from math import inf, lgamma, log
from operator import itemgetter

import numpy as np

from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import RADII_M, SQUARED_RADII, Disc, squared_distances
from sdhp_core.settings import HOUR_S

_SQUARED_RADII = SQUARED_RADII.tolist()
_COOLED_RATIO, _LEAST_RATIO = 1.25, 2.2
_EARLIER = tuple(
    (k, -1 - k, k / _COOLED_RATIO, (k + 1) / _LEAST_RATIO, lgamma(k + 1))
    for k in (2, 3, 4, 6, 9, 14, 22, 35, 60, 100, 170, 300)
)
"""Counts k of earlier people, each with the index of the first, the mean at which they came at
about the usual pace, the greatest that they stand out from, and log k!."""
_NEIGHBOURS = 12
_WIDEST_SHARE = 0.35
_CROWDED, _STIRRING, _STIRRING_IN_CROWD = 0.35, 0.45, 0.22
"""The part of the needed evidence, for a cell or for a word, at which distances are taken."""
_GUESSING = 2.5
"""A place's share is guessed from a sample, so a key with a place needs this much less evidence."""
_FIRST_DAY_S, _FIRST_DAY_DOUBT = 22 * HOUR_S, 3.0
_BUSY, _BUSY_STRIDE = 24, 3
"""A busy word needs many more people to stand out, so it is not looked at for each of them."""
_MOST_OF_A_KIND = 3

_Scored = list[tuple[float, Key]]


def candidates(memory: Memory, for_word: float, for_place: float) -> list[Key]:
    """The words and places of the latest post for which the evidence may be so great."""
    post, start, uses, exposure = memory.recent[-1], memory.start, memory.uses, memory.exposure
    # On the first day, the exact test allows for hours that have not been seen.
    doubt = _FIRST_DAY_DOUBT if memory.times_s[-1] - memory.times_s[0] < _FIRST_DAY_S else 1.0
    voices, older = exposure[-1], memory.postings.counts
    is_crowded = _is_crowded(memory, _CROWDED * for_place)
    stirs = (_STIRRING_IN_CROWD if is_crowded else _STIRRING) * for_word
    words: _Scored = []
    stirring = []
    for word in memory.latest_repeated:
        count = len(rows := uses[word])
        if rows[-3] >= start and (count < _BUSY or not count % _BUSY_STRIDE):
            hits = older[word] + count - 1
            found = _burst(exposure, rows, start, hits, voices, doubt)
            if found > for_word:
                words.append((found, Key((word,))))
            if found > stirs:
                stirring.append((word, doubt * hits / voices))
    keys = _best(words) if words else []
    if post.point and (stirring or is_crowded) and (around := _Surroundings(memory)).levels:
        least = for_word - _GUESSING
        if stirring:
            keys += _best([each for word in stirring for each in around.with_word(*word, least)])
        if is_crowded:
            keys += _best(around.crowds(doubt, for_place - _GUESSING))
    return keys


def _is_crowded(memory: Memory, least: float) -> bool:
    """Whether there is so much evidence for a burst of arrivals in a cell of the latest post."""
    exposure, start, voices = memory.exposure, memory.start, memory.known_voices
    most = voices / _LEAST_RATIO
    for rows in memory.latest_cells:
        if (
            2 < (count := len(rows)) < most
            and rows[-3] >= start
            and _burst(exposure, rows, start, count - 1, voices) > least
            and _of_people(memory, rows, count - 1, voices) > least
        ):
            return True
    return False


class _Surroundings:
    """How far the latest post is from each recent post."""

    def __init__(self, memory: Memory) -> None:
        position = memory.latest_position
        self._sampled = sampled = memory.sampled_within(position)
        # No disc that holds much of the stream can stand out, nor one smaller than the post's blur.
        widest = bisect_left(sampled, _WIDEST_SHARE * memory.sample_voices + 1)
        self.levels = range(bisect_left(_SQUARED_RADII, 2 * position[3]), widest)
        if self.levels:
            self._memory, self._voices = memory, memory.known_voices
            self._distances = squared_distances(memory.positions[memory.archived :], position)

    def crowds(self, doubt: float, least: float) -> _Scored:
        """The discs to which more people than usual have lately come."""
        memory, voices, scored = self._memory, self._voices, []
        distances = np.where(memory.arrived[memory.archived :], self._distances, inf)
        exposure, start = memory.exposure[memory.archived :], memory.start - memory.archived
        before = 2
        for level in self.levels:
            inside = (distances <= _SQUARED_RADII[level]).nonzero()[0].data
            if (hits := self._sampled[level] + len(inside) - 1) >= _WIDEST_SHARE * voices:
                break
            if len(inside) <= before:
                continue
            before = len(inside)
            if _burst(exposure, inside, start, hits, voices, doubt) > least:
                rows = [memory.archived + at for at in inside[bisect_left(inside, start) :]]
                if (found := _of_people(memory, rows, hits, voices, doubt)) > least:
                    scored.append((found, Key((), self._disc(level))))
        return scored

    def with_word(self, word: str, share: float, least: float) -> _Scored:
        """The discs in which a word's latest users are closer than chance would have them."""
        memory, voices, scored = self._memory, self._voices, []
        start, exposure, distances = memory.start, memory.exposure, self._distances.data
        recent, archived = memory.recent, memory.archived
        levels = {
            row: bisect_left(_SQUARED_RADII, distances[row - archived])
            for row in memory.uses[word][-_NEIGHBOURS:]
            if row >= start and recent[row - archived].alert is None
        }
        for level in dict.fromkeys(sorted(levels.values())[2:]):
            if level not in self.levels:
                break
            inside = [row for row, at in levels.items() if at <= level]
            count = int(np.count_nonzero(self._distances <= _SQUARED_RADII[level]))
            near = self._sampled[level] + max(count - len(inside), 0.3)
            if near > _WIDEST_SHARE * voices:
                break
            usual = share * exposure[-1] * near / voices
            if (found := _burst(exposure, inside, start, 0, exposure[-1], usual=usual)) > least:
                scored.append((found, Key((word,), self._disc(level))))
        return scored

    def _disc(self, level: int) -> Disc:
        return Disc(*self._memory.latest_position, RADII_M[level])


def _of_people(
    memory: Memory, rows: list[int], hits: int, voices: float, doubt: float = 1.0
) -> float:
    """As `_burst`, from each person's last row that no alert accounts for."""
    recent, archived, rows = memory.recent, memory.archived, rows[bisect_left(rows, memory.start) :]
    people = {post.person: row for row in rows if (post := recent[row - archived]).alert is None}
    hits -= len(rows) - len(people)
    return _burst(memory.exposure, sorted(people.values()), memory.start, hits, voices, doubt)


def _best(scored: _Scored) -> list[Key]:
    return [key for _, key in sorted(scored, key=itemgetter(0), reverse=True)[:_MOST_OF_A_KIND]]


def _burst(
    exposure: Sequence[float],
    rows: Sequence[int],
    start: int,
    hits: int,
    voices: float,
    doubt: float = 1.0,
    usual: float = 0.0,
) -> float:
    """The greatest −log P(k), over the k rows before the last. `hits` in `voices` include them.

    `usual`, if given, stands for the other hits. A burst whose last few came at about the usual
    pace was stronger at an earlier post, so no longer one is tried.
    """
    now, count, best = exposure[-1], len(rows), 0.0
    for k, back, cooled, most, log_factorial in _EARLIER:
        if k >= count or (row := rows[back]) < start:
            break
        span = now - exposure[row]
        if (mean := span * (usual or hits - k + 0.5) / (voices - span)) > cooled:
            break
        if (mean := doubt * mean) < most and (found := mean - k * log(mean) + log_factorial) > best:
            best = found
    return best
