"""Reading all of a file's rows, under the layout and the habits that the whole file shows."""

import io
import random
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from functools import partial
from itertools import islice
from typing import IO, Any, NamedTuple

from sdhp_reader.columns import names
from sdhp_reader.columns.layout import Layout, named_fields
from sdhp_reader.columns.profile import Profile
from sdhp_reader.faults import BadPost, Unreadable
from sdhp_reader.ids import ContentIds, Reuse, find_reuse, made_id
from sdhp_reader.one_row import Habits, RowReader, Values
from sdhp_reader.rejects import Rejects
from sdhp_reader.rows import Line, Lines, Rows
from sdhp_reader.settings import RowSettings
from sdhp_reader.shapes.events import open_event
from sdhp_reader.shapes.nesting import look_up, open_envelope
from sdhp_reader.sorting import Sorter

STRAY_SHARE = 0.05
"""Up to this share of the evidence may point the other way, as slips of the hand do."""

Advance = Callable[[int], object]
"""Is told how many more rows have been read."""

_HEAD_ROWS = 200
_RUN_ROWS = 2_000
_SAMPLE_ROWS = 800
_SAMPLE_CHARACTERS = 4_000_000


class Lessons(NamedTuple):
    """What a file has shown, by which its rows are read."""

    profile: Profile
    habits: Habits
    reuse: Reuse | None = None


class Means(NamedTuple):
    """What the caller lends for a long file. By default all stays in memory, and nothing shows."""

    scratch: Callable[[], IO[bytes]] = io.BytesIO
    progress: Callable[[], AbstractContextManager[Advance]] = lambda: nullcontext(int)
    rejects: str | None = None
    """Where the caller will save the bad rows, if they are to be kept."""


class WholeFile:
    """The first rows suggest how to read it. If the rest differ, it is read once more."""

    def __init__(
        self,
        name: str,
        rows: Rows,
        settings: RowSettings,
        extra: Sequence[str] = (),
        is_feed: bool = False,
        means: Means | None = None,
    ) -> None:
        """A feed's rows move from one reply to the next, so no id is made from a row's number."""
        self.name, self.rows, self.settings, self.extra = name, rows, settings, extra
        self.lessons = Lessons(Profile(), Habits())
        self.reader = RowReader(settings, hidden=extra)
        self.posts = Sorter()
        self.rejects = Rejects(rows.unit)
        self.placed = self.authored = 0
        """The posts that have a position, and an author."""
        self._is_feed, self.means = is_feed, means or Means()
        self._sample: list[Line] = []
        self._id_hashes = array("q")

    def read(self, adds_suffixes: bool = True) -> None:
        """Read the rows, and give each an id that no different row has."""
        self._settle()
        if self.settings.id_field:
            return
        ids = {layout.id for layout in self.reader.layouts.values()}
        is_guess = any(field and names.squash(field) not in names.IDS for field in ids)
        reuse = find_reuse(self.posts, self._id_hashes, is_guess=is_guess)
        if reuse and (adds_suffixes or reuse.remedy != "suffix"):
            self.read_with(self.lessons._replace(reuse=reuse))

    def read_with(self, lessons: Lessons) -> None:
        """Read the rows as another file's were read."""
        self.lessons = lessons
        self._pass(self.rows.read())

    @property
    def has_ids(self) -> bool:
        """Whether any row came with an id of its own."""
        return bool(self._id_hashes)

    def close(self) -> None:
        self.posts.close()
        self.rejects.close()

    def _settle(self) -> None:
        with closing(self.rows.read()) as lines:
            run = _within_size(islice(lines, _RUN_ROWS))
        head = run[:_HEAD_ROWS]
        if head and (columns := self.rows.columns) is not None:
            self._check_named(lambda field: names.match(field, columns) is not None, columns)
        self.lessons = Lessons(self._profile(head, run), Habits())
        self._pass(line for line in head)
        self.lessons = self.lessons._replace(habits=self._habits())
        for is_first in (True, False, False):
            self._pass(self.rows.read())
            profile, habits, _ = self.lessons
            if is_first and self._sample and self.reader.is_by_profile:
                profile = self._profile(head + self._sample, run + self._sample)
            self.lessons = Lessons(profile, self._habits())
            chooser = RowReader(self.settings, habits, self.extra, profile)
            used, layouts = self.reader.layouts, {f: chooser.layout(f) for f in self.reader.layouts}
            if self.lessons.habits == habits and layouts == used:
                self.reader.layouts = layouts
                break
        if self.rows.columns is None and (self.reader.layouts or self.reader.platforms):
            fields = tuple(dict.fromkeys(f for fields in self.reader.layouts for f in fields))
            self._check_named(self.reader.named_and_found.__contains__, fields)

    def _profile(self, sample: Iterable[Line], run: Iterable[Line]) -> Profile:
        is_table = self.rows.columns is not None
        rows, more = (list(self._flat(lines)) for lines in (sample, run))
        return Profile(rows, run=more, is_table=is_table, is_feed=self._is_feed)

    def _flat(self, lines: Iterable[Line]) -> Iterator[dict[str, Any]]:
        """The rows whose fields are still to be chosen: not those of a platform, nor our own."""
        for row in (row for _, row, _ in lines if type(row) is dict):
            if self.rows.columns is not None:
                yield row
            elif dict in map(type, row.values()) or not self.reader.is_own(tuple(row)):
                with suppress(BadPost):
                    fields, platform = self.reader.flat(row)
                    yield from () if platform else (fields,)

    def _habits(self) -> Habits:
        """A number in JSON is read as it is on the topic, where there is no file to learn from."""
        times, places = self.reader.times.seen, self.reader.positions.seen
        numbers = times["small"] + times["dates"]
        # Seconds from the start of a recording pass through the range of a spreadsheet's dates too.
        are_seconds = times["small"] > STRAY_SHARE * times["dates"] and 2 * numbers > times["times"]
        are_dates = self.rows.columns is not None and numbers > 0 and not are_seconds
        pair_order = leader(places, "lat-lon", "lon-lat")
        if STRAY_SHARE * places["text in either order"] > places["lon-lat"]:
            pair_order = "lat-lon"
        return Habits(
            date_order=leader(times, "day-first", "month-first"),
            small_numbers="dates" if are_dates else "seconds",
            pair_order=pair_order,
            longitudes="0-360" if self._runs_to_360(places["past 180"]) else "signed",
        )

    def _runs_to_360(self, past_180: int) -> bool:
        """No longitude is west, and those past 180 are too many or too near for slips."""
        if not past_180 or self.lessons.habits.longitudes == "0-360":
            return bool(past_180)
        lons = (post[3] for post in self.posts if post[3] is not None)
        sides = Counter("west" if lon < 0 else "near" if lon > 150 else "east" for lon in lons)
        is_many = past_180 >= sides.total() or past_180 > max(2, STRAY_SHARE * sides.total())
        return sides["west"] <= STRAY_SHARE * past_180 and (is_many or sides["near"] > 0)

    def _check_named(self, is_there: Callable[[str], bool], fields: tuple[str, ...]) -> None:
        for field, flag in named_fields(self.settings).items():
            if not is_there(field):
                others = f": it has {names.listing(fields)}" if fields else ""
                raise Unreadable(f"{self.name} has no field {field!r} ({flag}){others}")

    def _pass(self, lines: Lines) -> None:
        self.close()
        self.reader = RowReader(
            self.settings, self.lessons.habits, self.extra, self.lessons.profile
        )
        scratch, progress, rejects_path = self.means
        self.posts = Sorter(scratch)
        self.rejects = Rejects(self.rows.unit, scratch() if rejects_path else None)
        self._id_hashes, sampler = array("q"), _Sampler()
        read: Callable[[Any], Values] = self.reader.read_record
        if (columns := self.rows.columns) is not None:
            read = partial(self._read_cells, self.reader.layout(columns), len(columns))
        make_id, reuse = ContentIds() if self._is_feed else made_id, self.lessons.reuse
        add, note_id, extra = self.posts.add, self._id_hashes.append, self.extra
        reader, placed, authored, due = self.reader, 0, 0, _HEAD_ROWS + 1
        with closing(lines), progress() as advance:
            for number, (line, row, source) in enumerate(lines, 1):
                if number == due:
                    # Rows in our own schema need no profile.
                    step = sampler.add((line, row, source)) if reader.is_by_profile else _HEAD_ROWS
                    due += step
                    advance(step)
                try:
                    if type(row) is not dict and isinstance(row, BadPost):
                        raise row
                    values = reuse.mended(read(row)) if reuse else read(row)
                except BadPost as error:
                    self.rejects.add(line, error, source)
                    continue
                if values[1] is None:
                    values = (values[0], make_id(number, values), *values[2:])
                else:
                    note_id(hash(values[1]))
                add((*values, *(_extra(row, field) for field in extra)) if extra else values)
                placed += values[2] is not None
                authored += values[5] is not None
        self.placed, self.authored, self._sample = placed, authored, sampler.lines
        self.posts.finish()

    def _read_cells(self, layout: Layout, width: int, row: dict[str, Any]) -> Values:
        # People leave off empty cells at the end, but a row without these may have shifted.
        if len(row) < width and any(a and a.field not in row for a in layout.place[:2]):
            raise BadPost("fewer cells than the header has columns", "bad_row")
        return self.reader.read_row(row, layout, cell=True)


class _Sampler:
    """Rows from all over a file of unknown length. The gaps vary, as rows often come in cycles."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self._gap, self._size, self._random = 1, 0, random.Random(0)

    def add(self, line: Line) -> int:
        """Keep a row, and return how many rows on the next one to keep is."""
        self.lines.append(line)
        self._size += len(line[2])
        if len(self.lines) > _SAMPLE_ROWS or self._size > _SAMPLE_CHARACTERS:
            self.lines = [kept for kept in self.lines if self._random.random() < 0.5]
            self._gap, self._size = 2 * self._gap, sum(len(kept[2]) for kept in self.lines)
        return 1 + int(self._random.random() * (2 * self._gap - 1))


def leader(votes: Counter[str], one: str, other: str) -> str:
    """The one with more votes, or "auto" for a tie."""
    return "auto" if votes[one] == votes[other] else max(one, other, key=votes.__getitem__)


def _within_size(lines: Iterable[Line]) -> list[Line]:
    kept, size = [], 0
    for line in lines:
        kept.append(line)
        if (size := size + len(line[2])) > _SAMPLE_CHARACTERS:
            break
    return kept


def _extra(row: dict[str, Any], field: str) -> str | None:
    value = row.get(field)
    if value is None:
        with suppress(BadPost):
            value = look_up(open_envelope(open_event(row)), field)[1]
    if value is None:
        value = look_up(row, field)[1]
    return None if value is None or value == "" or value != value else str(value)
