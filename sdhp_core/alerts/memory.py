"""The posts that the detector remembers, in bounded space.

Each is a row of a few arrays, in the order of arrival. The recent ones are also kept whole. From
time to time the oldest of those are folded into the archive, a sample of at least the last week
with no id, author or text. Bursts are sought in the window, which is the latest recent posts.
"""

import math
from array import array
from bisect import bisect_left
from collections.abc import MutableSequence
from itertools import filterfalse
from typing import Any

import numpy as np

from sdhp_core.alerts import places
from sdhp_core.alerts.grid import Grid
from sdhp_core.alerts.places import Floats
from sdhp_core.alerts.postings import Postings, Rows
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.text.function_words import telling

WINDOW_S = 6 * HOUR_S
WINDOW_POSTS = 3_000
"""The window's greatest size."""
ARCHIVE_POSTS, ARCHIVE_WORDS = 32_000, 400_000

_SLOW_WINDOW_POSTS, _SLOW_WINDOW_S = 100, 7 * DAY_S
"""In a slow stream the window has this many posts, if they are no older than this."""
_ARCHIVE_DAYS = 8
_LEAST_FOLD = 800
_SURVEYS = frozenset(50 * 2**n for n in range(8))
"""Until there is an archive, the numbers of rows at which snapped points are sought."""
_SAMPLE = 512
_TIE_FADE = 1 - 1 / 1_000
_POSTS_A_PERSON = 12
_MOVED_M = 100.0
_BLUR_M2 = places.BLUR_M**2
_ZERO = array("d", [0.0])
_UNMEASURED: tuple[object, Floats] = None, np.empty(0)
_GOLDEN = (math.sqrt(5) - 1) / 2


class Memory:
    """A person counts once in the window for each word, and for each place."""

    def __init__(self) -> None:
        self.times_s = array("d")
        """Never falling."""
        self.exposure = array("d")
        """The voices up to each row. A person's n-th post in the window is 1/n of a voice."""
        self._positions, self._arrived = np.empty((0, 4)), np.empty(0, np.bool_)
        self.recent: list[Sighting] = []
        self.archived = self.start = 0
        """The rows at which the recent posts, and the window, begin."""
        self.postings = Postings()
        self.snapped: frozenset[int] = frozenset()
        self.latest_position = places.NOWHERE
        self.latest_repeated: list[str] = []
        self.latest_cells: list[list[int]] = []
        """If the latest post has arrived, the sampled and the recent arrivals in its cells."""
        self._tied, self._ties = 0, [0.0, 0.0]
        self._measured = _UNMEASURED
        self._index()

    def __len__(self) -> int:
        return len(self.times_s)

    @property
    def positions(self) -> Floats:
        return self._positions[: len(self.times_s)]

    @property
    def arrived(self) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Whether each post has a position at which its person had not been lately."""
        return self._arrived[: len(self.times_s)]

    @property
    def usual_tie(self) -> float:
        """How many other posts have a post's very time: many, if times are only a date."""
        pairs, posts = self._ties
        return max(pairs / posts if posts else 0.0, self._tied - 1)

    @property
    def known_voices(self) -> float:
        """Those of the recent posts, and those that the archive's sample stands for."""
        return self.exposure[-1] - self._unsampled_voices

    def post(self, row: int) -> Sighting:
        return self.recent[row - self.archived]

    def position_of(self, post: Sighting) -> tuple[float, float, float, float]:
        if (point := post.point) is None:
            return places.NOWHERE
        is_snapped = self.snapped and places.spot_of(point) in self.snapped
        return point[0], point[1], point[2], _BLUR_M2 if is_snapped else 0.0

    def columns(self, end: int) -> tuple[Floats, Floats]:
        """The times of the rows before `end`, and the voices before each of them and after all."""
        return np.frombuffer(self.times_s[:end]), np.frombuffer(_ZERO + self.exposure[:end])

    def sampled_within(self, position: tuple[float, ...]) -> list[int]:
        """How many of a few archived posts, which stand for `sample_voices`, are in each radius."""
        if (counts := self._sampled.get(position)) is None:
            distances = places.squared_distances(self._sample, position)
            distances.sort()
            counts = self._sampled[position] = distances.searchsorted(places.SQUARED_RADII).tolist()
        return counts

    def distances_to(self, centre: tuple[float, ...]) -> Floats:
        """Squared, from every row. The last are kept, as a post is tested with several radii."""
        if self._measured[0] != (basis := (len(self.times_s), centre)):
            self._measured = basis, places.squared_distances(self.positions, centre)
        return self._measured[1]

    def row_at(self, time_s: float) -> int:
        """The first row that is no earlier."""
        return bisect_left(self.times_s, time_s)

    def uses_before(self, word: str, row: int) -> int:
        if row < self.archived:
            return self.postings.count_before(word, row)
        return self.postings.counts[word] + bisect_left(self.uses.get(word, ()), row)

    def rows_with(self, word: str) -> Rows:
        recent = np.array(self.uses.get(word, ()), int)
        if not self.postings.counts[word]:
            return recent
        return np.concatenate((self.postings.rows(word), recent))

    def advance(self, time_s: float, posts_a_day: float) -> None:
        """Move the window on to a post at `time_s`."""
        times_s, rows = self.times_s, len(self.times_s)
        start = bisect_left(times_s, time_s - WINDOW_S, self.start)
        if start > rows - _SLOW_WINDOW_POSTS:
            oldest = bisect_left(times_s, time_s - _SLOW_WINDOW_S, self.start)
            start = max(oldest, rows - _SLOW_WINDOW_POSTS)
        self.start = start = max(start, rows - WINDOW_POSTS)
        if (leaving := start - self.archived) >= _LEAST_FOLD and leaving >= (rows - start) // 2:
            self._fold(posts_a_day)
        elif not self.archived and rows in _SURVEYS and self._survey():
            self._lay_grid()

    def add(self, post: Sighting) -> float:
        """Remember a post, and return its share of a voice."""
        row = len(self.times_s)
        words, voice, arrived = post.words, 1.0, post.point is not None
        if (rows := self._by_person.get(post.person)) and rows[-1] >= self.start:
            rows = rows[bisect_left(rows, self.start) :]
            voice = 1 / (1 + len(rows))
            words, arrived = self._fresh(post, rows)
        post.counted = tuple(telling(words))
        if row == len(self._arrived):
            self._make_room(row + row // 8 + 64)
        self._place(post, row, arrived)
        self._count_tie(post.time_s)
        append_in_order(self.times_s, post.time_s)
        self.exposure.append(voice + self.exposure[-1] if row else voice)
        self.recent.append(post)
        self.latest_repeated = self._enter(post, row)
        return voice

    def is_young(self, pattern: str) -> bool:
        """Whether a post of the window founded it."""
        return self._by_id.get(pattern, -1) >= self.start

    def reassign(self, post_id: str, pattern: str) -> None:
        """Follow the correction of a post's pattern."""
        if (row := self._by_id.get(post_id)) is not None:
            post = self.post(row)
            if post.pattern is not None:
                self.by_pattern[post.pattern].remove(row)
            post.pattern = pattern
            self.by_pattern[pattern] = sorted([*self.by_pattern.get(pattern, ()), row])

    def merge(self, absorbed: str, pattern: str) -> None:
        if rows := self.by_pattern.pop(absorbed, None):
            for row in rows:
                self.post(row).pattern = pattern
            self.by_pattern[pattern] = sorted([*self.by_pattern.get(pattern, ()), *rows])

    def forget_after(self, time_s: float) -> None:
        """Keep only the earlier posts, and those as archive."""
        self.start = len(self)
        self._keep(np.array(self.times_s) <= time_s)

    def _fresh(self, post: Sighting, rows: list[int]) -> tuple[tuple[str, ...], bool]:
        """The words that its person has not used in these rows, and whether its place is new."""
        if len(rows) >= _POSTS_A_PERSON:
            return (), False
        said, point = set[str](), post.point
        for row in rows:
            other = self.recent[row - self.archived]
            said.update(other.counted)
            if point and other.point and math.dist(point, other.point) <= _MOVED_M:
                point = None
        return tuple(filterfalse(said.__contains__, post.words)), point is not None

    def _place(self, post: Sighting, row: int, arrived: bool) -> None:
        self._positions[row] = self.latest_position = position = self.position_of(post)
        self._arrived[row], self.latest_cells = arrived, []
        if post.point and arrived:
            self.latest_cells = self._grid.enter(row, places.spot_of(post.point), position[3] > 0)

    def _make_room(self, rows: int) -> None:
        """Positions are kept column by column, in which order distances are quickest to take."""
        positions, self._positions = self.positions, np.empty((rows, 4), order="F")
        self._positions[: len(positions)] = positions
        self._arrived = np.resize(self._arrived, rows)

    def _count_tie(self, time_s: float) -> None:
        if self.recent and time_s != self.recent[-1].time_s:
            tied, (pairs, posts) = self._tied, self._ties
            fade = _TIE_FADE**tied
            self._ties, self._tied = [fade * pairs + tied * (tied - 1), fade * posts + tied], 0
        self._tied += 1

    def _enter(self, post: Sighting, row: int) -> list[str]:
        """Index a post, and give its words that two other recent posts have."""
        uses, repeated = self.uses, []
        only = [row]  # Most words are used once, and share their post's list.
        for word in post.counted:
            if (rows := uses.setdefault(word, only)) is only:
                continue
            if len(rows) > 1:
                rows.append(row)
                repeated.append(word)
            else:
                uses[word] = [rows[0], row]
        self._by_person.setdefault(post.person, []).append(row)
        self._by_id[post.id] = row
        if post.pattern is not None:
            self.by_pattern.setdefault(post.pattern, []).append(row)
        return repeated

    def _index(self) -> None:
        self.uses: dict[str, list[int]] = {}
        self.by_pattern: dict[str, list[int]] = {}
        self._by_person: dict[str, list[int]] = {}
        self._by_id: dict[str, int] = {}
        for row, post in enumerate(self.recent, self.archived):
            self._enter(post, row)
        rows = np.flatnonzero(self.arrived[: self.archived])
        self._measured = _UNMEASURED
        self._sampled: dict[tuple[float, ...], list[int]] = {}
        self._sample_rows = rows[:: len(rows) // _SAMPLE + 1]
        self._sample = self.positions[self._sample_rows]
        voices = self.exposure[self.archived - 1] if self.archived else 0.0
        self.sample_voices = voices * len(self._sample) / max(len(rows), 1)
        self._unsampled_voices = voices - self.sample_voices
        self._lay_grid()

    def _lay_grid(self) -> None:
        recent = self.archived + np.flatnonzero(self.arrived[self.archived :])
        rows = np.concatenate((self._sample_rows, recent))
        self._grid = Grid(rows, self.positions[rows])

    def _fold(self, posts_a_day: float) -> None:
        """A fast stream is thinned, so that the archive has every hour of the day and the week."""
        leaving = [len(post.counted) for post in self.recent[: self.start - self.archived]]
        room = min(ARCHIVE_POSTS, ARCHIVE_WORDS / max(sum(leaving) / len(leaving), 1))
        kept = np.ones(len(self), np.bool_)
        draws = np.arange(len(leaving)) * _GOLDEN % 1
        kept[self.archived : self.start] = draws * _ARCHIVE_DAYS * posts_a_day < room
        old = kept[: self.start]
        if len(self.postings.entries) + sum(leaving) > ARCHIVE_WORDS:
            words = self.postings.uses_by_row(self.start)
            words[self.archived :] = leaving
            old &= np.cumsum((words * old)[::-1])[::-1] <= ARCHIVE_WORDS
        old &= np.cumsum(old[::-1])[::-1] <= ARCHIVE_POSTS
        self._keep(kept)

    def _keep(self, kept: np.ndarray[Any, np.dtype[np.bool_]]) -> None:
        """Archive the posts before the window, and drop the rows that are not `kept`."""
        start = self.start
        leaving = [post.counted for post in self.recent[: start - self.archived]]
        self.postings = self.postings.joined(leaving, self.archived).keeping(kept)
        self.recent = self.recent[start - self.archived :]
        self.archived = self.start = int(kept[:start].sum())
        if not kept.all():
            self._positions = np.asfortranarray(self.positions[kept])
            self._arrived = self.arrived[kept]
            self.exposure = _array(np.diff(self.exposure, prepend=0)[kept].cumsum())
            self.times_s = _array(np.array(self.times_s)[kept])
        self._survey()
        self._index()

    def _survey(self) -> bool:
        """Find the snapped points, blur the posts on them, and return whether any changed."""
        positions = self.positions
        snapped = places.snapped_spots(places.spots_of(positions[:: len(self) // 8_000 + 1]))
        if has_changed := frozenset(snapped) != self.snapped:
            self.snapped, spots = frozenset(snapped), places.spots_of(positions)
            blurs_m2 = _BLUR_M2 * np.isin(spots, snapped)
            positions[:, 3] = np.where(spots == 0, places.NOWHERE[3], blurs_m2)
        return has_changed

    def state(self) -> dict[str, Any]:
        return {
            "times_s": np.array(self.times_s, np.float64),
            "exposure": np.array(self.exposure, np.float64),
            "positions": self.positions,
            "arrived": self.arrived,
            "postings": self.postings.entries,
            "recent": [post.state() for post in self.recent],
            "start": self.start,
            "snapped": sorted(self.snapped),
            "ties": [self._tied, *self._ties],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.times_s, self.exposure = _array(state["times_s"]), _array(state["exposure"])
        self._positions, self._arrived = np.asfortranarray(state["positions"]), state["arrived"]
        self.postings = Postings(state["postings"])
        self.recent = [Sighting.restored(post) for post in state["recent"]]
        self.archived, self.start = len(self) - len(self.recent), state["start"]
        self.snapped = frozenset(state["snapped"])
        self._tied, *self._ties = state["ties"]
        self._index()


def append_in_order(times_s: MutableSequence[float], time_s: float) -> None:
    """A lone time that is ahead of the next gives way to it. Otherwise a late one is moved up."""
    if times_s and time_s < times_s[-1]:
        time_s = times_s[-1] = max(time_s, times_s[-2]) if len(times_s) > 1 else time_s
    times_s.append(time_s)


def _array(values: Floats) -> "array[float]":
    """Python reads single items of this faster than those of a NumPy array."""
    return array("d", values.tobytes())
