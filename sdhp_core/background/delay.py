"""The background learns words late, or an event would be routine before it was a pattern."""

import math
from collections import deque
from typing import Any

_MOST_OF_THE_STREAM = 1 / 8


class Delay:
    """Holds the latest items back."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._items: deque[Any] = deque()

    def pass_on(self, item: Any, stream_posts: float = math.inf) -> list[Any]:
        """Take an item, and give the one whose turn has come, if any. A young stream waits less."""
        self._items.append(item)
        if len(self._items) > min(self._length, stream_posts * _MOST_OF_THE_STREAM):
            return [self._items.popleft()]
        return []

    def state(self) -> dict[str, Any]:
        return {"items": list(self._items)}

    def restore(self, state: dict[str, Any]) -> None:
        self._items.extend(state["items"])
