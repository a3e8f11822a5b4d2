"""Regions side by side, each in one of several child processes, with the results of one process.

A region's results depend on its own posts alone, and come back in the posts' order. The parent
reads the posts, splits their words and writes the events meanwhile. It also runs the detector of
the busiest region, as alerts never feed back into a model: so even a single region uses two cores.
"""

import multiprocessing
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import partial

from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.child import Child
from sdhp_service.pipeline.regions import Outcome, Regions, Routed

_ROUNDS_AHEAD_A_JOB = 16
"""They bound memory, and keep a child at work while the posts are mostly another's."""


def is_worthwhile(posts: int) -> bool:
    """A fork starts at once. Any other child first spends half a second on its imports."""
    return posts >= (1_000 if multiprocessing.get_start_method() == "fork" else 10_000)


class SideBySide:
    """Stands in for `Regions` that have had no post. Children start as regions need them."""

    def __init__(self, regions: Regions, jobs: int) -> None:
        self._make, self._jobs = partial(Regions, *regions.settings), jobs
        self._homes: dict[str, Child] = {}
        self._names: dict[str, None] = {}
        """In the order of their first posts."""
        self._loads: Counter[Child] = Counter()
        self._busiest: str | None = None
        self._own = Regions(*regions.settings)
        """For the busiest region's detector."""

    def outcomes(self, rounds: Iterable[list[Routed]]) -> Iterator[tuple[Routed, Outcome]]:
        """It reads ahead, so it is for posts that are all at hand."""
        sent: deque[list[Routed]] = deque()
        for round_ in rounds:
            self._send(round_)
            sent.append(round_)
            if len(sent) > _ROUNDS_AHEAD_A_JOB * self._jobs:
                yield from self._receive(sent.popleft())
        for name in self._names:
            self._homes[name].call("live_patterns_of", name)
        while sent:
            yield from self._receive(sent.popleft())

    def live_patterns(self) -> Iterator[PatternEvent]:
        """Once, after the last outcome."""
        return (pattern for name in self._names for pattern in self._homes[name].reply())

    def close(self) -> None:
        for child in self._loads:
            child.close()

    def _send(self, round_: list[Routed]) -> None:
        counts = Counter(routed.region for routed in round_)
        self._names.update(dict.fromkeys(counts))
        for name, count in counts.most_common():
            if name not in self._homes:
                self._busiest = self._busiest or name
                self._homes[name] = self._idlest()
            self._loads[self._homes[name]] += count
        for child, share in self._shares(round_).items():
            child.call("learn_all", share, self._busiest)

    def _receive(self, round_: list[Routed]) -> Iterator[tuple[Routed, Outcome]]:
        replies = {child: iter(child.reply()) for child in self._shares(round_)}
        outcomes = [next(replies[self._homes[routed.region]]) for routed in round_]
        outcomes = self._own.with_alerts(round_, outcomes, lambda name: name == self._busiest)
        return zip(round_, outcomes, strict=True)

    def _shares(self, round_: list[Routed]) -> dict[Child, list[Routed]]:
        shares: dict[Child, list[Routed]] = {}
        for routed in round_:
            shares.setdefault(self._homes[routed.region], []).append(routed)
        return shares

    def _idlest(self) -> Child:
        if len(self._loads) < self._jobs:
            return Child(self._make)
        return min(self._loads, key=self._loads.__getitem__)
