"""Whether a candidate is a burst: how seldom chance gives it, and how seldom is seldom enough."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sdhp_core.alerts.bursts.nature import Nature, without_strays
from sdhp_core.alerts.bursts.scan import Candidate
from sdhp_core.alerts.bursts.significance import SLACK, cost, evidence, strength
from sdhp_core.alerts.bursts.small_bursts import SMALL_PEOPLE, SmallBursts
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import BROAD_M, LEAST_PEOPLE, Key, Past, Usual
from sdhp_core.sphere import Point

LONGEST_REST = 16

_MOST_SHARE = 0.5
"""A key with more of the stream than this is tested as the stream."""
_LEAST_GAIN = 1.5
"""One more post may add this much evidence, or a little more than the others did on average."""


class Burst(NamedTuple):
    key: Key
    posts: list[Post]
    """One of each of its people."""
    evidence: float
    """−log of the false alerts that chance gives, this strong, for each post of the stream."""
    nature: Nature


def verdict(candidate: Candidate, least: float, past: Past, small: SmallBursts) -> Burst | float:
    """The burst, if its evidence reaches `least`, or else how many more posts that would take."""
    (key, posts, rough, usual), memory = candidate, past.memory
    size, longest, is_broad = len(posts), min(2 + len(posts) / 2, LONGEST_REST), key.is_broad
    least += (spent := cost(key, size, past))

    def posts_short(nats: float, needed: float) -> float:
        return min((needed - nats) / max(_LEAST_GAIN, 1.2 * nats / size), longest)

    if rough + SLACK < least:
        return posts_short(rough + SLACK, least)
    posts = [*{post.person: post for post in posts if not (is_broad and post.alert)}.values()]
    if key.kind == "place" and key.radius_m <= 2 * BROAD_M and not memory.recent[-1].signed:
        posts = without_strays(posts)
    if len(posts) < LEAST_PEOPLE:
        return LEAST_PEOPLE - len(posts)
    if _is_in_two_spots(precise := memory.layout.precise(posts)):
        return 0
    nature = Nature.of(key, posts, precise, past)
    bar, people = small.bars(nature.kinds if len(posts) < 2 * SMALL_PEOPLE else ())
    if len(posts) <= people:
        return min(people - len(posts), longest)
    # The latest post only chose what to test, so it is no evidence, unless many have its time.
    others = len(posts) - 1 / (1 + past.rhythm.tie * (key.kind == "stream"))

    def judged(usual: Usual) -> Burst | float:
        if bar and (strong := strength(others, usual)) < bar:
            return posts_short(strong * math.sqrt(size), bar * math.sqrt(size))
        if (nats := evidence(others, usual, nature.clump)) < least:
            return posts_short(nats, least)
        return Burst(key, posts, nats - spent, nature)

    if not isinstance(hoped := judged(Usual(usual.mean / 1.25, usual.shape * 1.5)), Burst):
        return hoped
    exact = past.usual([key], key.rows(memory), [post.time_s for post in posts])
    if exact is None or (key.kind != "stream" and exact.share > _MOST_SHARE):
        return longest
    return judged(exact)


def _is_in_two_spots(points: Sequence[Point]) -> bool:
    """Two crowds far apart must each make their own case."""
    rest = [point for point in points if math.dist(point, points[0]) > BROAD_M]
    is_apart = bool(rest) and math.dist(points[0], rest[0]) > 6 * BROAD_M
    return is_apart and all(math.dist(point, rest[0]) <= BROAD_M for point in rest)
