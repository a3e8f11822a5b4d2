"""Which keys to test for the latest post, and which burst to go by."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

from sdhp_core.alerts.alert import Kind
from sdhp_core.alerts.hurdles import Hurdles
from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.places import Disc, disc_round, squared_distances_among
from sdhp_core.alerts.scan import LEAST_PEOPLE, Burst, scan
from sdhp_core.alerts.screen import candidates

_GROUP, _GROUP_WORDS = 24, 4
_RARE_SHARE = 0.01
_CLUMPED_PEOPLE, _CLUMPED_RATIO = 8, 10
_INNER = 4
"""A place this many times smaller than an alert's is a matter of its own."""


def strongest_burst(
    memory: Memory, hurdles: Hurdles, least: float, explained_m: float | None
) -> Burst | None:
    """`explained_m` is the radius of the smallest place round the post that has an alert."""
    words = math.log(len(memory.recent[-1].counted) or 1)
    found = candidates(memory, least + words + hurdles.cost("word"), least + hurdles.cost("place"))
    pattern = _pattern_key(memory)
    if not found and not pattern:
        return None
    bursts = []
    for kind, key in _keys(memory, found, pattern):
        if explained_m and key.disc and not key.words and _INNER * key.disc.radius_m > explained_m:
            continue
        if burst := scan(memory, kind, key, least, hurdles.cost(kind) + words * bool(key.words)):
            bursts.append(burst)
    if not bursts:
        return None
    best = max(bursts, key=lambda burst: burst.evidence)
    # A key with a place leaves the same words free for another event elsewhere.
    local = [b for b in bursts if b.key.disc and 2 * len(b.rows) >= len(best.rows)]
    if local:
        return _centred(max(local, key=lambda burst: burst.evidence), memory)
    return None if _is_in_clumps(best, memory) else best


def _keys(memory: Memory, found: list[Key], pattern: Key | None) -> Iterator[tuple[Kind, Key]]:
    widest: Disc | None = None
    for key in found:
        yield "place" if not key.words else "word_in_place" if key.disc else "word", key
        if key.disc and (widest is None or key.disc.radius_m > widest.radius_m):
            widest = key.disc
    if widest:
        inside = widest.holds(memory.positions[memory.start :]).nonzero()[0] + memory.start
        if (group := _group_key(memory, inside[-_GROUP:].tolist())) and len(group.words) > 1:
            yield "word_in_place", group
    if pattern:
        yield "pattern", pattern


def _pattern_key(memory: Memory) -> Key | None:
    """That of the latest post's pattern, while it is new."""
    if (pattern := memory.recent[-1].pattern) is None:
        return None
    rows = memory.by_pattern[pattern]
    is_new = LEAST_PEOPLE <= len(rows) <= _GROUP and memory.is_young(pattern)
    return _group_key(memory, rows) if is_new else None


def _group_key(memory: Memory, rows: list[int]) -> Key | None:
    """The rare words that a group of posts share, in the disc that holds them.

    This finds an event whose people choose among several words, or that lies within a busy word.
    """
    latest, uses, older = len(memory) - 1, memory.uses, memory.postings.counts
    rows, most = rows[bisect_left(rows, memory.start) :], _RARE_SHARE * memory.exposure[-1]
    if len(rows) < LEAST_PEOPLE or rows[-1] != latest or not _shares_a_word(memory, rows, most):
        return None
    recent, archived = memory.recent, memory.archived
    said = {
        row: post.counted for row in rows if (post := recent[row - archived]).point and post.counted
    }
    if len(said) < LEAST_PEOPLE or latest not in said:
        return None
    rare = {
        word: (others + 1) / count**2
        for word, count in Counter(chain(*said.values())).items()
        if count > 1 and (others := older[word] + len(uses[word]) - count) <= most
    }
    words: list[str] = []
    left = set(said)
    for word in sorted(rare, key=rare.__getitem__):
        if len(more := left.intersection(uses[word])) > 1:
            words.append(word)
            left -= more
            if len(words) == _GROUP_WORDS or len(left) < 2:
                break
    if len(said) - len(left) - len(words) < LEAST_PEOPLE - 1 or latest in left:
        return None
    inside = [row for row in said if row not in left]
    return Key(tuple(words), disc_round(memory.positions[inside], 1.5))


def _shares_a_word(memory: Memory, rows: list[int], most: float) -> bool:
    """Whether the last row and another have a word which at most so many other posts have."""
    uses, older, earlier = memory.uses, memory.postings.counts, set(rows[:-1])
    for word in memory.recent[-1].counted:
        if 1 < len(users := uses[word]) <= most + len(rows):
            shared = len(earlier.intersection(users))
            if shared and older[word] + len(users) - shared - 1 <= most:
                return True
    return False


def _centred(burst: Burst, memory: Memory) -> Burst:
    """The tested disc is round the latest post. Take one round them all, if it is as quiet."""
    first = burst.rows[0]
    usual = burst.key.rows(memory).searchsorted(first)
    for room in (2.5, 1.5, 1.1) if burst.key.words else (1.5, 1.1):
        key = burst.key._replace(disc=disc_round(memory.positions[burst.rows], room))
        if key.rows(memory).searchsorted(first) <= 1.5 * usual + 3:
            return burst._replace(key=key)
    return burst


def _is_in_clumps(burst: Burst, memory: Memory) -> bool:
    """Whether a word's few users are in tight groups far apart: perhaps two events, so wait."""
    positions = memory.positions[burst.rows]
    if len(positions) >= _CLUMPED_PEOPLE or positions[:, 3].any():
        return False
    apart = squared_distances_among(positions)
    apart.sort()
    return bool(np.count_nonzero(_CLUMPED_RATIO**2 * (apart[:, 1] + 1) > apart.max()) <= 1)
