"""Who is behind posts that name no author.

A post that repeats one just before it, close by, is an echo: an inspector's next report,
or the next photo of a roll. How much an echo counts is learned for each kind of routine. Where a
share q of the posts with its words are echoes, a run goes on to its j-th with probability
j / (j + b), b = (1 − q) / q, and that echo is worth log(1 + b/j) of the evidence that a person is.
"""

from collections import Counter
from math import dist, log1p
from typing import Any

from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.counting.capping import keep_largest
from sdhp_core.settings import HOUR_S

_LOOK_BACK, _LOOK_BACK_S = 24, 2 * HOUR_S
_NEAR_M, _SAME_M = 1_000.0, 5.0
_ALIKE, _COPIED, _COPIED_WORDS = 0.5, 0.7, 4
_NATS_A_PERSON = 6.0
_PRIOR_POSTS = 10
_WORDS = 4_000
_ANY = ""


class Sources:
    """Counts, for each word, the posts that had it and the echoes among them."""

    def __init__(self) -> None:
        self._posts, self._echoes = Counter[str](), Counter[str]()

    def attribute(self, post: Sighting, memory: Memory) -> None:
        """Give an echo the person of the post that it repeats, unless it is worth a new one."""
        words = frozenset(post.words)
        if echoed := _echoed(post, words, memory):
            post.echoes, post.worth = echoed.echoes + 1, echoed.worth
            if _differs(post, echoed):
                share = self._echo_share(words.intersection(echoed.words))
                post.worth += log1p((1 - share) / share / post.echoes) / _NATS_A_PERSON
            if post.worth < 1:
                post.person = echoed.person
            post.worth %= 1
        # Only a run's start is learned from, or an event would teach that it is routine.
        if post.echoes <= 1:
            (self._echoes if echoed else self._posts).update((_ANY, *post.words))
            if len(self._posts) > _WORDS or len(self._echoes) > _WORDS:
                self._posts = Counter(keep_largest({**self._posts}, _WORDS))
                self._echoes = Counter({w: n for w, n in self._echoes.items() if w in self._posts})

    def _echo_share(self, words: frozenset[str]) -> float:
        """That of the word which is most often echoed, each drawn toward the stream's."""
        posts, echoes = self._posts, self._echoes
        usual = (echoes.get(_ANY, 0) + 1) / (posts.get(_ANY, 0) + 2)
        shares = (
            (echoes.get(word, 0) + _PRIOR_POSTS * usual) / (posts.get(word, 0) + _PRIOR_POSTS)
            for word in words
        )
        return min(max(shares, default=usual), 1.0)

    def state(self) -> dict[str, Any]:
        return {"posts": list(self._posts.items()), "echoes": list(self._echoes.items())}

    def restore(self, state: dict[str, Any]) -> None:
        self._posts, self._echoes = Counter(dict(state["posts"])), Counter(dict(state["echoes"]))


def _echoed(post: Sighting, words: frozenset[str], memory: Memory) -> Sighting | None:
    """The latest post that is close by and alike, or that has nearly the same text."""
    size, point, since_s = len(words), post.point, post.time_s - _LOOK_BACK_S
    opening = post.words[0] if size >= _COPIED_WORDS else None
    for other in memory.recent[: -_LOOK_BACK - 1 : -1]:
        if other.time_s < since_s:
            break
        if other.signed:
            continue
        if point and other.point and (apart_m := dist(point, other.point)) < _NEAR_M:
            shared = len(words.intersection(other.words))
            shorter = min(size, len(other.words))
            if shared >= max(_ALIKE * shorter, min(shorter, 2)) and (shared or apart_m < _SAME_M):
                return other
        elif other.words and other.words[0] == opening:
            shared = len(words.intersection(other.words))
            if shared >= _COPIED * max(size, len(other.words)):
                return other
    return None


def _differs(post: Sighting, other: Sighting) -> bool:
    """An echo from the very same point is a gauge's or a bot's, and is worth nothing."""
    return bool(post.point and other.point and dist(post.point, other.point) >= _SAME_M)
