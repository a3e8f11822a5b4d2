"""What each kind of test must overcome, besides the user's setting.

A post is tested over many spans and radii, and in several ways, so each probability is multiplied
by the tests that its kind amounts to. The tests overlap, so those numbers are measured: they make
retimed streams raise the alerts that the setting allows.

Some streams are also full of small bursts that lead nowhere, such as three friends at a table. An
alert that ends without growing has fizzled, and a kind's probabilities are multiplied again by how
many more of its alerts have lately fizzled than chance would give.
"""

import math
from typing import Any

from sdhp_core.alerts.alert import Kind

_TESTS: dict[Kind, float] = {
    "word": 2,
    "place": 8,
    "word_in_place": 5,
    "pattern": 10,
    "stream": 5,
}
"""For a kind with words, per word of the post."""
_MEMORY_POSTS = 50_000
_BORNE = 4.0
"""So many fizzles double the evidence that is needed, in odds."""


class Hurdles:
    """Counts fade over 50,000 posts."""

    def __init__(self) -> None:
        self._fizzles: dict[Kind, float] = dict.fromkeys(_TESTS, 0.0)
        self._by_chance = 0.0
        self._posts = 0
        self._update()

    def cost(self, kind: Kind) -> float:
        """The evidence, in nats, that counts for nothing."""
        return self._costs[kind]

    def count_post(self, least: float) -> None:
        self._posts += 1
        if not self._posts % 500:
            fade = 1 - 500 / _MEMORY_POSTS
            self._fizzles = {kind: fade * count for kind, count in self._fizzles.items()}
            self._by_chance = fade * self._by_chance + 500 * math.exp(-least)
            self._update()

    def count_fizzle(self, kind: Kind) -> None:
        self._fizzles[kind] += 1
        self._update()

    def _update(self) -> None:
        excess = {k: (n + _BORNE) / (self._by_chance + _BORNE) for k, n in self._fizzles.items()}
        self._costs = {kind: math.log(_TESTS[kind] * max(excess[kind], 1)) for kind in _TESTS}

    def state(self) -> list[Any]:
        return [self._fizzles, self._by_chance, self._posts]

    def restore(self, state: list[Any]) -> None:
        self._fizzles, self._by_chance, self._posts = state
        self._update()
