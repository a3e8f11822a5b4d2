"""The ids of a region's latest posts, in bounded space."""

from collections import deque
from hashlib import blake2b

import numpy as np

_STORED = np.dtype("<u8")


class SeenIds:
    """Keeps 64 bits of each id's hash. Of 100,000, one matches by chance once in 10¹⁴ posts."""

    def __init__(self, size: int, stored: bytes = b"") -> None:
        self._size = size
        self._order: deque[int] = deque(np.frombuffer(stored, _STORED)[-size:].tolist())
        self._members = set(self._order)

    def add(self, post_id: str) -> bool:
        """Remember an id, and return whether it is new. A repeat changes nothing."""
        mark = int.from_bytes(blake2b(post_id.encode(), digest_size=8).digest())
        if mark in self._members:
            return False
        self._members.add(mark)
        self._order.append(mark)
        if len(self._order) > self._size:
            self._members.remove(self._order.popleft())
        return True

    def to_bytes(self) -> bytes:
        return np.fromiter(self._order, _STORED, len(self._order)).tobytes()
