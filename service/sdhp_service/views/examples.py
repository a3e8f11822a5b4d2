"""A few posts that show what a pattern is about."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from sdhp_core import observe
from sdhp_core.redaction import redacted
from sdhp_service.posts.post import Post

MAX_EXAMPLES = 10
_CANDIDATES = 24


class _Candidate(NamedTuple):
    time_s: float
    text: str
    author: str | None


class Examples:
    """A uniform sample of one pattern's texts, from which the most telling are chosen."""

    __slots__ = ("_candidates", "_seen")

    def __init__(self) -> None:
        self._candidates: list[_Candidate] = []
        self._seen = 0

    def offer(self, post: Post, chance: random.Random) -> None:
        text = redacted(post.text)
        if not text or any(text == candidate.text for candidate in self._candidates):
            return
        candidate = _Candidate(post.time.timestamp(), text, post.author)
        self._seen += 1
        if len(self._candidates) < _CANDIDATES:
            self._candidates.append(candidate)
        elif (slot := chance.randrange(self._seen)) < _CANDIDATES:
            self._candidates[slot] = candidate

    def best(self, words: Sequence[str], count: int) -> list[tuple[float, str]]:
        """Times and texts rich in the pattern's words, varied in author and wording if possible."""
        weights = {word: 1 / (rank + 2) for rank, word in enumerate(words)}

        def richness(candidate: _Candidate) -> float:
            own = observe(0, text=candidate.text).words
            return sum(weights.get(word, 0) for word in dict.fromkeys(own))

        ranked = sorted(self._candidates, key=richness, reverse=True)
        authors = [candidate.author or i for i, candidate in enumerate(ranked)]
        said = [observe(0, text=candidate.text).words for candidate in ranked]
        order = sorted(
            range(len(ranked)), key=lambda i: (authors[i] in authors[:i], said[i] in said[:i])
        )
        return sorted((ranked[i].time_s, ranked[i].text) for i in order[:count])
