"""The circle and the span of time in which a term, or any post, stands out most."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from sdhp_core.alerts.bursts.significance import ROUGH_SHAPE, rough_evidence
from sdhp_core.alerts.counting.places import RADII_M, Circle, squared_distances
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.memory import ARRIVED, CALM, ROUTINE, TIME, Memory, X
from sdhp_core.alerts.usual.rhythm import Rhythm
from sdhp_core.alerts.usual.term_index import Rows

LEAST_PEOPLE = 3

_SQUARED_RADII = np.square(RADII_M)
_ANYWHERE = len(RADII_M)
_RINGS = np.arange(_ANYWHERE + 1)[:, None]
_MOST_MEMBERS = 300
_LEAST_RUSH, _RUSH_SLACK = 3.0, 2.0
_RUSHES = (3, 4, 5, 6, 8, 11, 16, 24, 36, 54, 80, 128, 256, 512)


class Candidate(NamedTuple):
    """A key, and recent rows that count for it, the nearest in time to the latest post first."""

    key: Key
    rows: list[int]
    rough: float
    """Its evidence, in nats, if `expected` people were usual."""
    expected: float


def for_term(term: str, memory: Memory) -> list[Candidate]:
    """The best span for a term anywhere, and in the best circle."""
    found = _best(term, memory.rows_with(term), _ANYWHERE, memory)
    is_no_better = len(found) > 1 and found[1].rough <= found[0].rough
    return found[:1] if is_no_better and not found[0].key.is_subject else found


def for_place(radius_m: float, memory: Memory) -> list[Candidate]:
    """The best span and circle for any post, up to a radius."""
    widest, table = max(bisect_right(RADII_M, radius_m) - 1, 0), memory.table
    (rows,) = np.nonzero(np.abs(table[X] - table[X, -1]) <= RADII_M[widest])
    return _best(None, rows[table[ARRIVED, rows] > 0], widest, memory)


def for_stream(memory: Memory, rhythm: Rhythm) -> list[Candidate]:
    """The latest posts of the whole stream, as many as came fastest for the hour."""
    times_s, time_s = memory.recent_times_s, memory.recent[-1].time_s
    today = rhythm.days_until(time_s)
    end, best = bisect_right(times_s, time_s), (0.0, time_s, 0.0)
    for people in _RUSHES:
        if people > end or (since_s := times_s[end - people]) < memory.oldest_recent_s:
            break
        if people > 16 and rhythm.tie <= 1 and end % (people // 8):  # As in the screen.
            continue
        expected = rhythm.people_a_day * (today - rhythm.days_until(since_s)) + rhythm.tie
        if rhythm.tie > 1:
            people = end - bisect_left(times_s, since_s)
        if people > 1.5 * expected + 2:
            best = max(best, (rough_evidence(people - 1, expected + 1e-3), since_s, expected))
    score, first_s, expected = best
    if score < _LEAST_RUSH:
        return []
    recent_s = memory.table[TIME, memory.archived :]
    rows = memory.archived + np.flatnonzero((first_s <= recent_s) & (recent_s <= time_s))
    return [Candidate(Key(), rows[::-1].tolist(), score + _RUSH_SLACK, expected)]


def _best(term: str | None, rows: Rows, widest: int, memory: Memory) -> list[Candidate]:
    """Of a key's rows. Spans grow from the latest post's time, which need not be the last."""
    post, table, archived = memory.recent[-1], memory.table, memory.archived
    if post.point:
        rings = _SQUARED_RADII.searchsorted(squared_distances(memory.points[:, rows], post.point))
    else:
        rings = np.full(len(rows), _ANYWHERE)
    is_recent, times_s = rows >= archived, table[TIME, rows]
    calm = np.bincount(rings, np.maximum(table[CALM, rows], is_recent), _ANYWHERE + 1).cumsum()
    known = np.minimum(np.bincount(rings, minlength=_ANYWHERE + 1).cumsum(), ROUTINE * calm)
    is_member = is_recent & (times_s >= memory.oldest_recent_s) & (rings <= widest)
    for at in np.flatnonzero(is_member & (table[CALM, rows] == 0)).tolist():
        is_member[at] = not memory.post(rows.item(at)).is_spent(term)
    members = np.flatnonzero(is_member)[::-1]
    if len(members) < LEAST_PEOPLE:
        return []
    members = members[np.abs(times_s[members] - post.time_s).argsort(kind="stable")[:_MOST_MEMBERS]]
    rows, times_s, all_s = rows[members], times_s[members], np.frombuffer(memory.recent_times_s[:])
    before = all_s.searchsorted(np.minimum.accumulate(times_s))
    during = all_s.searchsorted(np.maximum.accumulate(times_s), "right") - before
    # From here on there is a row for each circle, and a column for each span.
    inside = rings[members] <= _RINGS[: widest + 1]
    people = inside.cumsum(axis=1)
    shape = np.maximum(known[: widest + 1, None] - people, 0) + 1
    expected = (
        shape
        * (during - people + 1)
        / np.maximum(archived - memory.eventful + before + 2 - shape, 0.5)
    )
    others, shape = np.maximum(people - 1, expected), np.minimum(shape, ROUGH_SHAPE)
    rough = others * np.log(others / expected)
    rough -= (others + shape) * np.log((others + shape) / (expected + shape))
    rough[(people < LEAST_PEOPLE) | ~inside] = 0
    scores, found = rough.max(axis=1).tolist(), []
    # Of equal circles the smallest is taken.
    best = scores.index(max(scores[:_ANYWHERE]))
    for ring in (best,) if term is None else (_ANYWHERE, best):
        if scores[ring]:
            last = int(rough[ring].argmax())
            circle = Circle(*post.point, RADII_M[ring]) if post.point and ring < _ANYWHERE else None
            chosen = rows[: last + 1][inside[ring, : last + 1]].tolist()
            found.append(
                Candidate(Key(term, circle), chosen, scores[ring], expected.item(ring, last))
            )
    return found
