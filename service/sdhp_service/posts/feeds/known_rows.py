"""Which rows of a feed have been given before, whatever the portal has done to them since."""

import json
import math
import zlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from sdhp_reader.ids import checksum, suffixed
from sdhp_service.posts.post import Post, make_post

REMEMBERED = 50_000
"""Besides the rows of the latest poll."""
_SAME_TIME_S = 30
_LEAST_RENAMED = 3
_DAY_S, _ZONE_STEP_S = 86_400, 900


class Row(NamedTuple):
    """A usable row of a reply."""

    values: tuple[Any, ...]
    ids: tuple[str, ...]
    """Its own id, if it has one, and then any that it had before."""
    number: str
    """The portal's number for it, which lasts through an edit but not through a reload."""
    has_lasting_id: bool = False
    """Whether its id always means one report, and never a vehicle that reports again."""

    @property
    def time_s(self) -> float:
        return float(self.values[0])

    @property
    def is_nameless(self) -> bool:
        return not (self.ids or self.number)

    @property
    def key(self) -> Hashable:
        """Equal for two sights of one row, and for nameless rows that are alike."""
        time_s, post_id, *rest = self.values
        return time_s, post_id if self.ids else self.number, *rest


class _Trace(NamedTuple):
    """What is kept of a row. It has neither the text nor the position."""

    time_s: float
    content: str
    place: str
    ids: tuple[str, ...]
    number: str
    has_lasting_id: bool
    is_post: bool = False
    """Whether it was made from a post, whose id may be the row's, its number or a made one."""

    @classmethod
    def of(cls, row: Row) -> "_Trace":
        lat, lon = row.values[2:4]
        place = "" if lat is None else f"{zlib.crc32(f'{lat:.5f} {lon:.5f}'.encode()):x}"
        return cls(row.time_s, checksum(row.values), place, row.ids, row.number, row.has_lasting_id)

    @property
    def label(self) -> str:
        return self.ids[0] if self.ids else self.number


class KnownRows:
    """The rows that have been given, by the ids of their posts."""

    def __init__(self, stored: Mapping[str, str]) -> None:
        self._traces = {post_id: _read_trace(text) for post_id, text in stored.items()}
        self._changed: set[str] = set()

    def times(self) -> list[float]:
        return [trace.time_s for trace in self._traces.values()]

    def remember(self, posts: Iterable[Post]) -> None:
        """Take the rows of these posts as given. Of many, only the last are kept."""
        for post in posts:
            values = (post.time.timestamp(), post.id, post.lat, post.lon, post.text, post.author)
            trace = _Trace.of(Row((*values, post.region), (post.id,), post.id))
            self._keep(post.id, trace._replace(is_post=True))
            if len(self._traces) > 2 * REMEMBERED:
                self._changed.discard(oldest := next(iter(self._traces)))
                del self._traces[oldest]

    def new_among(self, rows: Sequence[Row], unread_s: float) -> list[Row]:
        """Changes nothing. The feed may hold other rows at `unread_s` and before."""
        known = _Pairing([*map(_Trace.of, rows)], self._traces, unread_s).found
        return [row for index, row in enumerate(rows) if index not in known]

    def take(
        self, rows: Sequence[Row], unread_s: float, floor_s: float
    ) -> tuple[list[Post], float]:
        """The posts of the new rows from `floor_s` on, and the floor once old rows are forgotten.

        Each post has an id that no other has.
        """
        traces = [*map(_Trace.of, rows)]
        known = _Pairing(traces, self._traces, unread_s).found
        for index, post_id in known.items():
            self._keep(post_id, traces[index])
        used = {name for trace in self._traces.values() for name in trace.ids}
        posts = []
        for index in sorted(range(len(rows)), key=lambda index: traces[index].time_s):
            if index not in known and traces[index].time_s >= floor_s:
                time_s, post_id, *rest = rows[index].values
                known[index] = post_id = self._free_id(post_id, traces[index], used)
                self._keep(post_id, traces[index])
                used.update(traces[index].ids)
                posts.append(make_post((time_s, post_id, *rest)))
        return posts, max(floor_s, self._forget_oldest(keeping={*known.values()}))

    def pop_changes(self) -> dict[str, str | None]:
        """The stored form of each row that has changed since the last call. None if it is gone."""
        changed, self._changed = sorted(self._changed), set()
        traces = ((post_id, self._traces.get(post_id)) for post_id in changed)
        return {
            post_id: trace and json.dumps(trace, separators=(",", ":")) for post_id, trace in traces
        }

    def _keep(self, post_id: str, trace: _Trace) -> None:
        if self._traces.get(post_id) != trace:
            self._traces[post_id] = trace
            self._changed.add(post_id)

    def _free_id(self, post_id: str, trace: _Trace, used: set[str]) -> str:
        if trace.ids and post_id not in used and post_id not in self._traces:
            return post_id
        if trace.ids and (post_id := suffixed(post_id, trace.content)) not in self._traces:
            return post_id
        # Rows that are alike are counted, as each is a report.
        numbered = (f"{post_id.rpartition('-')[0] or post_id}-{n}" for n in count(1))
        return next(free for free in numbered if free not in self._traces)

    def _forget_oldest(self, keeping: set[str]) -> float:
        """Returns the time from which on every row is still known."""
        if (surplus := len(self._traces) - len(keeping) - REMEMBERED) <= 0:
            return -math.inf
        others = sorted((t.time_s, key) for key, t in self._traces.items() if key not in keeping)
        for _, post_id in others[:surplus]:
            del self._traces[post_id]
            self._changed.add(post_id)
        return math.nextafter(others[surplus - 1][0], math.inf)


class _Pairing:
    """Pairs rows with known ones, by the surest likeness first. No known row is used twice.

    A wrong pair loses a post, and a missed one only repeats it, so a doubtful edit is no pair.
    """

    def __init__(self, rows: list[_Trace], known: Mapping[str, _Trace], unread_s: float) -> None:
        self.found: dict[int, str] = {}
        """The post's id for the index of each row that is known."""
        times = {row.time_s for row in rows}
        labels = {label for row in rows for label in (*row.ids, row.number) if label}
        self._rows = rows
        self._free = {
            post_id: old
            for post_id, old in known.items()
            if old.time_s in times or old.number in labels or not labels.isdisjoint(old.ids)
        }
        # Unchanged.
        self._pair(lambda t: [(t.label, t.time_s, t.content)])
        contents = {(old.time_s, old.content) for old in self._free.values()}
        moved = sum((row.time_s, row.content) in contents for _, row in self._unpaired())
        is_steady = bool(self.found) and not moved
        is_renamed = moved >= _LEAST_RENAMED and moved > len(self.found)
        is_mostly_new = not self.found and moved < _LEAST_RENAMED <= len(rows) - moved
        has_clock = len({t % _DAY_S for t in times}) > 2 or any(t % _ZONE_STEP_S for t in times)

        def may_be_relabelled(row: _Trace, old: _Trace) -> bool:
            return is_renamed or old.is_post or not (row.ids and old.ids)

        def is_reloaded(row: _Trace, old: _Trace) -> bool:
            """Of two that are alike. One or two among many new rows do not show a reload."""
            return may_be_relabelled(row, old) and not (is_mostly_new and _are_numbered(row, old))

        def is_edit(row: _Trace, old: _Trace) -> bool:
            """Of two with one number, which a reload may have handed to another report."""
            if not may_be_relabelled(row, old):
                return False
            if not _is_same_time(row, old):
                return is_steady and bool(row.place) and row.place == old.place
            is_time_enough = has_clock and (is_steady or row.time_s == old.time_s)
            return is_time_enough or old.is_post or row.place == old.place

        def has_replaced(row: _Trace, old: _Trace) -> bool:
            """Of two with one time and place. The old one must be gone, and not just unread."""
            is_numbered_apart = is_steady and _are_numbered(row, old)
            return may_be_relabelled(row, old) and row.time_s > unread_s and not is_numbered_apart

        # Numbered afresh.
        self._pair(lambda t: [(t.time_s, t.content)], is_reloaded)
        # Edited, or given a new id.
        self._pair(lambda t: t.ids, lambda row, old: row.has_lasting_id or _is_same_time(row, old))
        self._pair(lambda t: [t.number] if t.number else [], is_edit)
        # Edited, with no id or number to go by. Two reports may well share a place and a day.
        if has_clock:
            # If no later row is known, the feed has moved on, and its oldest have dropped off.
            oldest_s = min(times)
            self._pair(lambda t: _spot(t) if t.time_s > oldest_s else [], has_replaced)
            if self.found or len(times) == 1:
                self._pair(_spot, has_replaced)

    def _unpaired(self) -> list[tuple[int, _Trace]]:
        return [(index, row) for index, row in enumerate(self._rows) if index not in self.found]

    def _pair(
        self,
        keys: Callable[[_Trace], Iterable[Hashable]],
        is_same: Callable[[_Trace, _Trace], bool] = lambda row, old: True,
    ) -> None:
        free, by_key = self._free, defaultdict(list)
        for post_id, old in free.items():
            for key in keys(old):
                by_key[key].append(post_id)
        for index, row in self._unpaired():
            for post_id in (post_id for key in keys(row) for post_id in by_key.get(key, ())):
                if post_id in free and is_same(row, free[post_id]):
                    self.found[index] = post_id
                    del free[post_id]
                    break


def _are_numbered(row: _Trace, old: _Trace) -> bool:
    """Whether their numbers are all that the portal tells them apart by."""
    return bool(row.number and old.number) and not (row.ids or old.ids)


def _spot(trace: _Trace) -> list[Hashable]:
    return [(trace.time_s, trace.place)] if trace.place else []


def _is_same_time(row: _Trace, old: _Trace) -> bool:
    return abs(row.time_s - old.time_s) <= _SAME_TIME_S


def _read_trace(text: str) -> _Trace:
    time_s, content, place, ids, number, *flags = json.loads(text)
    return _Trace(time_s, content, place, tuple(ids), number, *flags)
