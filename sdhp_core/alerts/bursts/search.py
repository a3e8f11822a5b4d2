"""The strongest burst that the latest post completes: screen, scan, and then test."""

import math
from collections import Counter
from collections.abc import Sequence

from sdhp_core.alerts.bursts import scan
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
"""How much a scan may add to the screen's evidence, in nats."""
_SLACK = 1.0
"""The exact evidence is seldom more than this above the scan's."""
_MOST_SHARE = 0.5
"""A key with more of the stream than this is tested as the stream."""


def strongest_burst(past: Past, least: float, broad: bool) -> Burst | None:
    """None unless one has `least` evidence. `broad` says whether broad keys are tested."""
    memory = past.memory
    candidates = scan.for_stream(memory, past.rhythm) if broad else []
    if stirred := stirring(memory.recent[-1], memory):
        candidates += _scanned(stirred, past, least, broad)
    found = [burst for candidate in candidates if (burst := _tested(candidate, past, least))]
    # The whole stream says least about what is happening.
    return max(found, key=lambda each: (each.key.kind != "stream", each.evidence), default=None)


def _scanned(
    stirred: Sequence[tuple[float, int, str]], past: Past, least: float, broad: bool
) -> list[Candidate]:
    memory = past.memory
    post, subjects, terms, cells = memory.recent[-1], list[str](), list[str](), list[str]()
    for rough, earlier, term in stirred:
        if term[0] == CELL_MARK:
            if rough >= least and (broad or cell_size_m(term) <= 2 * BROAD_M):
                cells.append(term)
        elif rough + _GAIN_A_POST * earlier >= least + _rough_cost(Key(term), past):
            (subjects if term[0] == SUBJECT_MARK else terms).append(term)
    terms, found = subjects + terms[:_MOST_TERMS], []
    if cells:
        found += scan.for_place(1.6 * max(map(cell_size_m, cells)) if broad else BROAD_M, memory)
        # A term that is usual in the whole stream may not be here.
        neighbours = memory.uses[cells[0]][-_NEIGHBOURS:]
        near = Counter(term for row in neighbours for term in memory.post(row).terms)
        most = _MOST_SHARE * len(memory.recent)
        shared = [t for t in post.counted if near[t] >= LEAST_PEOPLE and len(memory.uses[t]) < most]
        terms += sorted(shared, key=lambda term: len(memory.uses[term]) / near[term])[:1]
    for term in dict.fromkeys(terms):
        found += scan.for_term(term, memory)
    return found


def _rough_cost(key: Key, past: Past) -> float:
    memory = past.memory
    return cost(
        key, memory.recent[-1], memory.calm_uses[key.term or ""] / len(memory), past.rhythm.tie
    )


def _tested(candidate: Candidate, past: Past, least: float) -> Burst | None:
    key, memory = candidate.key, past.memory
    rough_bar = least + _rough_cost(key, past) - _SLACK
    if candidate.rough < rough_bar:
        return None
    members = map(memory.post, candidate.rows)
    people = {
        post.person: row
        for row, post in zip(candidate.rows, members, strict=True)
        if not (post.alert if key.is_broad else post.is_spent(key.term))
    }
    if len(rows := list(people.values())) < LEAST_PEOPLE:
        return None
    # The latest post only chose what to test, so it is no evidence.
    others, posts = len(rows) - 1.0, [memory.post(row) for row in rows]
    if _are_two_crowds(posts, memory):
        return None
    if key.kind == "stream":  # Unless it is one of many with one time, which are tested together.
        others += past.rhythm.tie / (1 + past.rhythm.tie)
    companions = past.clumps.companions(key.term, posts)
    if evidence(others, Usual(candidate.expected / 1.5, 50.0), companions) < rough_bar:
        return None
    times_s = [post.time_s for post in posts]
    usual = past.usual([key], key.rows(memory), min(times_s), max(times_s))
    if usual is None or (key.kind != "stream" and usual.share > _MOST_SHARE):
        return None
    nats = evidence(others, usual, companions) - cost(
        key, memory.recent[-1], usual.share, past.rhythm.tie
    )
    return Burst(key, rows, nats, companions) if nats >= least else None


def _are_two_crowds(posts: Sequence[Post], memory: Memory) -> bool:
    """Whether they are in two spots far apart, each of which must make its own case."""
    spots: list[Point] = []
    for post in posts:
        if post.point is None or not memory.is_precise(post) or len(spots) > 2:
            return False
        if all(math.dist(post.point, spot) > BROAD_M for spot in spots):
            spots.append(post.point)
    return len(spots) == 2 and math.dist(*spots) > 6 * BROAD_M
