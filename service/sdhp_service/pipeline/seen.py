"""The ids of a region's latest posts, with a digest of each post, in bounded space."""

from collections import deque
from hashlib import blake2b
from zlib import crc32

import numpy as np

from sdhp_service.posts.post import Post

_MARK, _DIGEST = np.dtype("<u8"), np.dtype("<u4")
_UNKNOWN = 0


class SeenIds:
    """Keeps 64 bits of each id's hash. Of 100,000, one matches by chance once in 10¹⁴ posts.

    Its stored form is those hashes, oldest first, and then the digests, which format 1 lacks.
    """

    def __init__(self, size: int, stored: bytes = b"", has_digests: bool = True) -> None:
        self._size = size
        count = len(stored) // (_MARK.itemsize + has_digests * _DIGEST.itemsize)
        marks = np.frombuffer(stored, _MARK, count)
        digests = np.frombuffer(stored[marks.nbytes :], _DIGEST) if has_digests else 0 * marks
        self._order: deque[int] = deque(marks[-size:].tolist())
        self._digests = dict(zip(self._order, digests[-size:].tolist(), strict=True))

    def add(self, post: Post) -> bool:
        """Remember a post, and return whether its id is new. A repeat changes nothing."""
        if (mark := _mark(post)) in self._digests:
            return False
        self._digests[mark] = _digest(post)
        self._order.append(mark)
        if len(self._order) > self._size:
            del self._digests[self._order.popleft()]
        return True

    def is_reused(self, post: Post) -> bool:
        """Whether its id is known to be that of a post with other content."""
        return self._digests.get(_mark(post), _UNKNOWN) not in (_UNKNOWN, _digest(post))

    def to_bytes(self) -> bytes:
        marks = np.fromiter(self._order, _MARK, len(self._order))
        return marks.tobytes() + np.fromiter(self._digests.values(), _DIGEST, len(marks)).tobytes()


def _mark(post: Post) -> int:
    return int.from_bytes(blake2b(post.id.encode(), digest_size=8).digest())


def _digest(post: Post) -> int:
    content = f"{post.time.timestamp()} {post.lat} {post.lon} {post.author}\0{post.text}"
    return crc32(content.encode(errors="surrogatepass")) or 1
