"""Is a pattern many people, or one person or bot? Counted in bounded space."""

from hashlib import blake2b

from sdhp_core.observation import Observation

AUTHOR_MARK = "~"
EXACT_UP_TO = 128
_MIN_VOICES = 3
_MAX_SHARE = 2 / 3
_HASH_BITS = 48

Sketch = dict[int, int]
"""The smallest hashes of the values seen, and how often each came. The largest is last."""


class Voices:
    """The distinct authors, texts and positions of a pattern's posts."""

    __slots__ = ("authors", "positions", "signed", "texts")

    def __init__(self) -> None:
        self.authors: Sketch = {}
        self.texts: Sketch = {}
        self.positions: Sketch = {}
        self.signed = 0
        """The posts that name an author."""

    def add(self, post: Observation) -> None:
        if post.author is not None:
            self.signed += 1
            self.authors = _with(self.authors, post.author)
            return
        if post.words:
            self.texts = _with(self.texts, " ".join(post.words))
        if post.lat is not None:
            self.positions = _with(self.positions, f"{post.lat:.5f} {post.lon:.5f}")

    def distinct_authors(self) -> int:
        """Exact up to `EXACT_UP_TO`. Beyond, the k-minimum-values estimate, good to about 9%."""
        if len(self.authors) <= EXACT_UP_TO:
            return len(self.authors)
        estimate: int = round(EXACT_UP_TO * 2**_HASH_BITS / next(reversed(self.authors)))
        return min(max(estimate, EXACT_UP_TO + 1), self.signed)

    def is_collective(self, posts: int) -> bool:
        """Whether there are three authors or more, and none wrote over two thirds of the posts.

        Where most posts name no author, their texts and their positions must each pass that test.
        """
        if 2 * self.signed >= posts:
            return _is_varied(self.authors)
        sketches = [sketch for sketch in (self.texts, self.positions) if sketch]
        return bool(sketches) and all(map(_is_varied, sketches))


def pseudonym(author: str) -> str:
    """What the model keeps of an author: short, and unlike any word."""
    return AUTHOR_MARK + _digest(author).hex()


def _digest(value: str) -> bytes:
    return blake2b(value.encode(errors="surrogatepass"), digest_size=_HASH_BITS // 8).digest()


def _with(sketch: Sketch, value: str) -> Sketch:
    key = int.from_bytes(_digest(value))
    if key in sketch:
        sketch[key] += 1
    elif len(sketch) < EXACT_UP_TO:
        sketch[key] = 1
    elif len(sketch) == EXACT_UP_TO or key < next(reversed(sketch)):
        return dict(sorted([*sketch.items(), (key, 1)])[: EXACT_UP_TO + 1])
    return sketch


def _is_varied(sketch: Sketch) -> bool:
    if len(sketch) > EXACT_UP_TO:
        return True
    return len(sketch) >= _MIN_VOICES and max(sketch.values()) <= _MAX_SHARE * sum(sketch.values())
