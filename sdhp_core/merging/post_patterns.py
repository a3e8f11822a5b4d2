"""The model's pattern of each of some posts, through its corrections and merges."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from sdhp_core.results import Step

_LISTED = 20


class PostPatterns:
    def __init__(self, of_post: Mapping[str, str] = {}, merged: Mapping[str, str] = {}) -> None:
        self._of_post, self._merged_into = dict(of_post), dict(merged)

    def __len__(self) -> int:
        return len(self._of_post) + len(self._merged_into)

    def follow(self, post_id: str, step: Step) -> None:
        """Take in what the model made of a post."""
        self._of_post[post_id] = step.assignment.pattern_id
        for answer in step.settled:
            if answer.revision and answer.post_id in self._of_post:
                self._of_post[answer.post_id] = answer.pattern_id
        for ended in step.ended:
            if ended.merged_into is not None:
                self._merged_into[ended.id] = ended.merged_into

    def of(self, post_ids: Iterable[str]) -> tuple[str, ...]:
        """The patterns with the most of these posts, as they now are."""
        counts = Counter(self._now(self._of_post[i]) for i in post_ids if i in self._of_post)
        return tuple(pattern for pattern, _ in counts.most_common(_LISTED))

    def keep(self, post_ids: Iterable[str]) -> None:
        """Forget all other posts."""
        self._of_post = {i: self._now(self._of_post[i]) for i in post_ids if i in self._of_post}
        self._merged_into = {}

    def _now(self, pattern: str) -> str:
        for _ in self._merged_into:  # Bounded, as reused ids could make a loop.
            if pattern not in self._merged_into:
                break
            pattern = self._merged_into[pattern]
        return pattern

    def state(self) -> list[Any]:
        return [self._of_post, self._merged_into]
