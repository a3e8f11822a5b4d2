"""The recent posts on which the particles still disagree."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdhp_core.case import Case
from sdhp_core.observation import Observation
from sdhp_core.results import Assignment
from sdhp_core.settings import MAX_SETTLE_LAG
from sdhp_core.snapshot.posts import restored_answer, restored_cases, restored_post, stored_cases
from sdhp_core.statistics import Floats, Integers

_BITS = MAX_SETTLE_LAG + 1


class Contender(NamedTuple):
    """A pattern that a post might have joined."""

    pattern_id: str
    odds: float
    """Against a new pattern, but at most 1."""
    log_terms: float
    log_place: float


class Waiting(NamedTuple):
    """A post that has its first answer."""

    case: Case
    post: Observation
    answer: Assignment
    own_slot: int
    """The pattern that it founded in some particle, or -1."""
    contenders: list[Contender]

    @property
    def line(self) -> int:
        return self.case.number % _BITS

    @property
    def bit(self) -> int:
        return 1 << self.case.number % _BITS


class Unsettled:
    """The waiting posts, oldest first, and each particle's pattern for each.

    Their words stay out of the index. A row and a word each have a bit for every waiting post
    that they occur in, so the bits that they share count the word in that row, and copying a row
    copies no words.
    """

    def __init__(self, particles: int) -> None:
        self.posts: dict[int, Waiting] = {}
        """By line."""
        self.slots: Integers = np.zeros((_BITS, particles), np.intp)
        self._planes: dict[int, dict[str, int]] = {}
        """The bits of each word. A post that uses it 5 times is in planes 1 and 4."""

    def add(self, waiting: Waiting, slots: Integers) -> None:
        self.posts[waiting.line] = waiting
        self.slots[waiting.line] = slots
        self._toggle(waiting)

    def remove(self, waiting: Waiting) -> None:
        del self.posts[waiting.line]
        self._toggle(waiting)

    def rename(self, slot: int, into: int, pattern_id: str, into_id: str) -> None:
        """Follow a merge."""
        self.slots[self.slots == slot] = into
        for waiting in self.posts.values():
            for at, other in enumerate(waiting.contenders):
                if other.pattern_id == pattern_id:
                    waiting.contenders[at] = other._replace(pattern_id=into_id)

    def agreed(self) -> list[Waiting]:
        """The posts that every particle now puts in one pattern."""
        split = (self.slots != self.slots[:, :1]).any(axis=1).tolist()
        return [waiting for line, waiting in self.posts.items() if not split[line]]

    def add_counts(self, counts: Floats, words: Sequence[str], rows: NDArray[np.uint64]) -> None:
        """Add the waiting posts' words to `counts`, which has a line a word, a column a row."""
        for times, plane in self._planes.items():
            bits = np.array([plane.get(word, 0) for word in words], np.uint64)
            shared = np.bitwise_count(bits[:, None] & rows)
            counts += shared if times == 1 else shared * float(times)

    def add_uses(self, uses: list[int], words: Sequence[str], row: int) -> None:
        """The same for the one row that has these bits."""
        for times, plane in self._planes.items():
            for at, word in enumerate(words):
                if word in plane:
                    uses[at] += (plane[word] & row).bit_count() * times

    def postings(self, words: Sequence[str]) -> list[tuple[int, set[int]]]:
        """For each use of one of `words` by a waiting post: its place, and the post's slots."""
        found = []
        for times, plane in self._planes.items():
            for word in filter(plane.__contains__, words):
                bits = plane[word]
                while bits:
                    bits ^= 1 << (line := bits.bit_length() - 1)
                    found += [(words.index(word), set(self.slots[line].tolist()))] * times
        return found

    def state(self) -> dict[str, Any]:
        return {
            "cases": stored_cases([waiting.case for waiting in self.posts.values()]),
            "posts": [waiting[1:] for waiting in self.posts.values()],
            "slots": self.slots[list(self.posts)],
        }

    def restore(self, state: dict[str, Any]) -> None:
        stored = zip(restored_cases(state["cases"]), state["posts"], state["slots"], strict=True)
        for case, (post, answer, own_slot, others), slots in stored:
            post, answer = restored_post(post), restored_answer(answer)
            self.add(Waiting(case, post, answer, own_slot, [*map(Contender._make, others)]), slots)

    def _toggle(self, waiting: Waiting) -> None:
        words, bit = waiting.case.terms, waiting.bit
        planes: dict[int, Sequence[str]] = {1: words}
        if len(set(words)) < len(words):
            uses = Counter(words)
            powers = [1 << power for power in range(max(uses.values()).bit_length())]
            planes = {times: [word for word in uses if uses[word] & times] for times in powers}
        for times, members in planes.items():
            plane = self._planes.setdefault(times, {})
            for word in members:
                if bits := plane.pop(word, 0) ^ bit:
                    plane[word] = bits
            if not plane:
                del self._planes[times]
