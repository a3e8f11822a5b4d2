"""A stable sort by time that holds a bounded number of rows in memory."""

import heapq
import io
import marshal
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from operator import itemgetter
from typing import IO, Any, NamedTuple

Item = tuple[Any, ...]
"""The `Values` of a post, with the time first and the text fifth, then any extra fields."""

_MEMORY_BYTES = 48_000_000
_ITEM_BYTES = 350
"""What an item takes besides its text, id and author."""
_BLOCK_BYTES = 100_000
_MOST_RUNS = 100
"""Merging holds one block of each run in memory."""
_time = itemgetter(0)


class _Run(NamedTuple):
    """Sorted items on disk, as blocks from `start` to `end`."""

    start: int
    end: int
    first_time: float
    last_time: float


class Sorter:
    """Takes items in any order, then gives them in time order as often as it is asked.

    Items with the same time keep their order, which is turned round if they came newest first.
    """

    def __init__(self, scratch: Callable[[], IO[bytes]] = io.BytesIO) -> None:
        """`scratch` opens the place for what memory is not to hold."""
        self._scratch = scratch
        self._items: list[Item] = []
        self._bytes = self._spilled = 0
        self._runs: list[_Run] = []
        self._file: IO[bytes] | None = None
        self._end = 0
        self._is_falling, self._oldest = True, math.inf

    def add(self, item: Item) -> None:
        self._items.append(item)
        self._bytes += _ITEM_BYTES + len(item[4]) + len(item[1]) + len(item[5] or "")
        if self._bytes > _MEMORY_BYTES:
            self._sort()
            self._spill()

    def finish(self) -> None:
        """No more will be added."""
        self._sort()
        if self._is_falling and self._runs and self._runs[0].last_time > self._oldest:
            self._spill()
            self._runs.reverse()
        while len(self._runs) > _MOST_RUNS:
            groups = (self._runs[i : i + _MOST_RUNS] for i in range(0, len(self._runs), _MOST_RUNS))
            self._runs = [self._write(self._merged(group, [])) for group in groups]

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def __len__(self) -> int:
        return self._spilled + len(self._items)

    def __iter__(self) -> Iterator[Item]:
        return self._merged(self._runs, self._items)

    def span(self) -> tuple[float, float]:
        """The first and the last time."""
        times = [time for run in self._runs for time in (run.first_time, run.last_time)]
        times += map(_time, self._items[:1] + self._items[-1:])
        return min(times), max(times)

    def _sort(self) -> None:
        items = self._items
        times = chain([self._oldest], map(_time, items))
        self._is_falling = self._is_falling and all(one >= other for one, other in pairwise(times))
        if self._is_falling and items:
            self._oldest = items[-1][0]
            if (self._runs[0].last_time if self._runs else items[0][0]) > self._oldest:
                items.reverse()
        items.sort(key=_time)

    def _spill(self) -> None:
        if not self._items:
            return
        self._runs.append(self._write(self._items))
        self._spilled += len(self._items)
        self._items, self._bytes = [], 0

    def _write(self, items: Iterable[Item]) -> _Run:
        start, first, last = self._end, None, 0.0
        block: list[Item] = []
        size = 0
        for item in items:
            block.append(item)
            size += _ITEM_BYTES + len(item[4])
            first, last = item[0] if first is None else first, item[0]
            if size > _BLOCK_BYTES:
                self._append(block)
                block, size = [], 0
        self._append(block)
        return _Run(start, self._end, first or 0.0, last)

    def _append(self, block: list[Item]) -> None:
        if self._file is None:
            self._file = self._scratch()
        data = marshal.dumps(block)
        self._file.seek(self._end)
        self._end += self._file.write(len(data).to_bytes(8) + data)

    def _blocks(self, run: _Run) -> Iterator[list[Item]]:
        at = run.start
        while at < run.end and self._file is not None:
            self._file.seek(at)
            size = int.from_bytes(self._file.read(8))
            at += 8 + size
            yield marshal.loads(self._file.read(size))

    def _merged(self, runs: list[_Run], rest: list[Item]) -> Iterator[Item]:
        parts = [*(chain.from_iterable(self._blocks(run)) for run in runs), iter(rest)]
        times = [time for run in runs for time in (run.first_time, run.last_time)]
        times += map(_time, rest[:1])
        if times == sorted(times):
            return chain.from_iterable(parts)
        return heapq.merge(*parts, key=_time)
