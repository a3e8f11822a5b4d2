"""Is a pattern many people, or one person or bot? Counted in bounded space."""

from functools import lru_cache
from hashlib import blake2b

from sdhp_core.case import AUTHOR_MARK
from sdhp_core.observation import Observation

EXACT_UP_TO = 128
_MIN_VOICES = 3
_MAX_SHARE = 2 / 3
_HASH_BITS = 48

Sketch = dict[int, int]
"""The smallest hashes of the values seen, and how often each came. The largest is last."""
_NONE: Sketch = {}
"""Shared, as most patterns never have all three sketches. Nothing is ever added to it."""


class Voices:
    """A pattern's distinct authors, or for posts with none their texts, or else their positions."""

    __slots__ = ("authors", "positions", "signed", "texts")

    def __init__(self) -> None:
        self.authors = self.texts = self.positions = _NONE
        self.signed = 0
        """The posts that name an author."""

    def add(self, post: Observation) -> None:
        if post.author is not None:
            self.signed += 1
            self.authors = _with(self.authors, post.author)
            return
        if post.words:
            self.texts = _with(self.texts, " ".join(post.words))
        elif post.lat is not None:
            self.positions = _with(self.positions, f"{post.lat:.5f} {post.lon:.5f}")

    def absorb(self, other: "Voices") -> None:
        """Count another pattern's posts too."""
        self.signed += other.signed
        self.authors = _united(self.authors, other.authors)
        self.texts = _united(self.texts, other.texts)
        self.positions = _united(self.positions, other.positions)

    def distinct_authors(self) -> int:
        """Exact up to `EXACT_UP_TO`. Beyond, the k-minimum-values estimate, good to about 9%."""
        if len(self.authors) <= EXACT_UP_TO:
            return len(self.authors)
        estimate: int = round(EXACT_UP_TO * 2**_HASH_BITS / next(reversed(self.authors)))
        return min(max(estimate, EXACT_UP_TO + 1), self.signed)


@lru_cache(maxsize=256)  # The detector asks again, some posts later.
def pseudonym(author: str) -> str:
    """What the model keeps of an author: short, and unlike any word."""
    return AUTHOR_MARK + _digest(author).hex()


def _digest(value: str) -> bytes:
    return blake2b(value.encode(errors="surrogatepass"), digest_size=_HASH_BITS // 8).digest()


def _with(sketch: Sketch, value: str) -> Sketch:
    key = int.from_bytes(_digest(value))
    if not sketch:
        return {key: 1}
    if key in sketch:
        sketch[key] += 1
    elif len(sketch) < EXACT_UP_TO:
        sketch[key] = 1
    elif len(sketch) == EXACT_UP_TO or key < next(reversed(sketch)):
        return dict(sorted([*sketch.items(), (key, 1)])[: EXACT_UP_TO + 1])
    return sketch


def _united(first: Sketch, second: Sketch) -> Sketch:
    both = first | {key: first.get(key, 0) + count for key, count in second.items()}
    return both if len(both) <= EXACT_UP_TO else dict(sorted(both.items())[: EXACT_UP_TO + 1])


def is_varied(sketch: Sketch) -> bool:
    """Whether it has three values or more, and none in over two thirds of the posts."""
    if len(sketch) > EXACT_UP_TO:
        return True
    return len(sketch) >= _MIN_VOICES and max(sketch.values()) <= _MAX_SHARE * sum(sketch.values())
