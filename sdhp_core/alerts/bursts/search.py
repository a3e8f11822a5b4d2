"""The strongest burst that the latest post completes: screen, scan, and then test.

Each stage is dearer than the last, and passes on only what might yet reach the bar.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sdhp_core.alerts.bursts import scan
from sdhp_core.alerts.bursts.calibration import sort_of
from sdhp_core.alerts.bursts.scan import LEAST_PEOPLE, Candidate
from sdhp_core.alerts.bursts.screen import stirring
from sdhp_core.alerts.bursts.significance import Burst, cost, evidence
from sdhp_core.alerts.counting.places import CELL_MARK, cell_size_m
from sdhp_core.alerts.counting.post import SUBJECT_MARK, Post
from sdhp_core.alerts.usual.baseline import Usual
from sdhp_core.alerts.usual.keys import BROAD_M, Key
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.past import Past
from sdhp_core.sphere import Point

_MOST_TERMS, _NEIGHBOURS = 2, 8
_GAIN_A_POST = 2.5
"""How much a circle may add to the evidence of a term, in nats."""
_SLACK = 2.5
"""The exact evidence is seldom more than this above the scan's."""
_MOST_SHARE = 0.5
"""A key with more of the stream than this is tested as the stream."""


class Bar(NamedTuple):
    least: float
    """The evidence that a burst needs."""
    discount: Callable[[str | None], float]
    """What its sort will lose of that, as `Calibration` has it."""


def strongest_burst(past: Past, bar: Bar, broad: bool) -> Burst | None:
    """None unless one passes the bar. `broad` says whether broad keys are tested."""
    memory = past.memory
    candidates = scan.for_stream(memory, past.rhythm) if broad else []
    if stirred := stirring(memory.recent[-1], memory):
        candidates += _scanned(stirred, past, bar, broad)
    found = [burst for candidate in candidates if (burst := _tested(candidate, past, bar))]
    # The whole stream says least about what is happening.
    return max(found, key=lambda each: (each.key.kind != "stream", each.evidence), default=None)


def _scanned(
    stirred: Sequence[tuple[float, int, str]], past: Past, bar: Bar, broad: bool
) -> list[Candidate]:
    memory = past.memory
    post, subjects, terms, cells = memory.recent[-1], list[str](), list[str](), list[str]()
    for_cells = bar.least + (0.0 if post.signed else bar.discount("local other") / 2)
    for rough, earlier, term in stirred:
        if term[0] == CELL_MARK:
            if rough >= for_cells and (broad or cell_size_m(term) <= 2 * BROAD_M):
                cells.append(term)
        elif rough + _GAIN_A_POST * earlier >= bar.least + _rough_cost(Key(term), past):
            (subjects if term[0] == SUBJECT_MARK else terms).append(term)
    terms, found = subjects + terms[:_MOST_TERMS], []
    if cells:
        found += scan.for_place(1.6 * max(map(cell_size_m, cells)) if broad else BROAD_M, memory)
        terms += _local_term(post, cells[0], memory)
    for term in dict.fromkeys(terms):
        found += scan.for_term(term, memory)
    return found


def _local_term(post: Post, cell: str, memory: Memory) -> list[str]:
    """The term that is most the cell's own, if any is. It may be usual in the whole stream."""
    uses, most = memory.uses, _MOST_SHARE * len(memory.recent)
    near = Counter(term for row in uses[cell][-_NEIGHBOURS:] for term in memory.post(row).terms)
    shared = [
        term for term in post.counted if near[term] >= LEAST_PEOPLE and len(uses[term]) < most
    ]
    return sorted(shared, key=lambda term: len(uses[term]) / near[term])[:1]


def _rough_cost(key: Key, past: Past) -> float:
    memory = past.memory
    share = memory.routine_uses[key.term] / len(memory) if key.term and key.is_subject else 0.0
    return cost(key, memory.recent[-1], share, past.rhythm.tie)


def _tested(candidate: Candidate, past: Past, bar: Bar) -> Burst | None:
    key, memory = candidate.key, past.memory
    rough_bar = bar.least + _rough_cost(key, past)
    if key.is_subject and key.circle:  # The scan does not know how rare a subject is in one place.
        rough_bar -= _GAIN_A_POST * LEAST_PEOPLE
    if (
        candidate.rough + _SLACK < rough_bar
        or len(rows := _people(candidate, memory)) < LEAST_PEOPLE
    ):
        return None
    posts = [memory.post(row) for row in rows]
    spots = _spots(posts, memory)
    if len(spots) == 2 and math.dist(*spots) > 6 * BROAD_M:
        return None  # Two crowds far apart must each make their own case.
    sorts = [
        sort_of(key, posts, is_wide) for is_wide in ([False] if len(spots) == 1 else [False, True])
    ]
    discount = min(map(bar.discount, sorts))
    if candidate.rough + _SLACK < (rough_bar := rough_bar + discount):
        return None
    # The latest post only chose what to test, so it is no evidence.
    others, clump, tie = len(rows) - 1.0, past.clumps.like(posts, key.term), past.rhythm.tie
    if key.kind == "stream":  # Unless it is one of many with one time, which are tested together.
        others += tie / (1 + tie)
    if evidence(others, Usual(candidate.expected / 1.5, 50.0), clump) < rough_bar:
        return None
    times_s = [post.time_s for post in posts]
    usual = past.usual([key], key.rows(memory), min(times_s), max(times_s))
    if usual is None or (key.kind != "stream" and usual.share > _MOST_SHARE):
        return None
    nats = evidence(others, usual, clump) - cost(key, memory.recent[-1], usual.share, tie)
    return Burst(key, rows, nats, clump) if nats >= bar.least + discount else None


def _people(candidate: Candidate, memory: Memory) -> list[int]:
    """A row of each person whom no alert accounts for."""
    term, is_broad = candidate.key.term, candidate.key.is_broad
    people = {
        post.person: row
        for row, post in zip(candidate.rows, map(memory.post, candidate.rows), strict=True)
        if post.alert is None or not (is_broad or post.is_spent(term))
    }
    return list(people.values())


def _spots(posts: Sequence[Post], memory: Memory) -> list[Point]:
    """The one or two spots that they are all in, if they are in so few."""
    spots: list[Point] = []
    for post in posts:
        if post.point is None or not memory.is_precise(post) or len(spots) > 2:
            return []
        if all(math.dist(post.point, spot) > BROAD_M for spot in spots):
            spots.append(post.point)
    return spots if len(spots) <= 2 else []
