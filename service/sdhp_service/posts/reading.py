"""One file's rows, read into posts under the habits that the whole file shows."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

from sdhp_service.errors import UserError
from sdhp_service.posts import habits as file_habits
from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.layout import Layout, choose_layout, named_fields
from sdhp_service.posts.fields.nesting import look_up, open_envelope
from sdhp_service.posts.fields.values import is_missing
from sdhp_service.posts.formats.rows import Line, Rows
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.reader import Habits, RowReader, Values
from sdhp_service.posts.rejects import Rejects
from sdhp_service.posts.settings import InputSettings
from sdhp_service.posts.sorting import Sorter
from sdhp_service.progress import Progress

_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 4_000_000
_PROGRESS_ROWS = 1_000
_RECENT_IDS = 100_000


class Reading:
    """The first rows suggest the file's habits. If the rest differ, it is read once more."""

    def __init__(
        self, name: str, rows: Rows, settings: InputSettings, extra: Sequence[str]
    ) -> None:
        self.name, self.rows, self.settings = name, rows, settings
        self.habits = Habits()
        self.reader = RowReader(settings, hidden=extra)
        self.posts = Sorter()
        self.rejects = Rejects(rows.unit, keep=False)
        self.placed = 0
        """The posts that have a position."""
        self._extra = extra
        self._layout: Layout | None = None

    def run(self) -> None:
        sample = self._sample()
        is_table = self.rows.columns is not None
        if self.rows.columns is not None:
            values = [value for _, value, _ in sample if isinstance(value, dict)]
            self._layout = self._table_layout(self.rows.columns, values)
        self._read(sample)
        self.habits = file_habits.learn(self.reader, is_table=is_table)
        for _ in range(2):
            with closing(self.rows.read()) as lines:
                self._read(lines)
            used, self.habits = self.habits, file_habits.learn(self.reader, is_table=is_table)
            if self.habits == used:
                break
        if not is_table and (self.reader.layouts or self.reader.platforms):
            fields = tuple(dict.fromkeys(f for fields in self.reader.layouts for f in fields))
            self._check_named(self.reader.named_and_found.__contains__, fields)
        file_habits.check(self.name, self.reader, self.settings)
        self.posts.finish()
        if self._layout is not None and self._has_guessed_a_bad_id(self._layout):
            self._layout = self._layout._replace(id=None)
            with closing(self.rows.read()) as lines:
                self._read(lines)
            self.posts.finish()

    def close(self) -> None:
        self.posts.close()
        self.rejects.close()

    def _sample(self) -> list[Line]:
        sample, size = [], 0
        with closing(self.rows.read()) as lines:
            for line in islice(lines, _SAMPLE_ROWS):
                sample.append(line)
                size += len(line[2])
                if size > _SAMPLE_CHARACTERS:
                    break
        return sample

    def _table_layout(self, columns: tuple[str, ...], rows: list[dict[str, Any]]) -> Layout:
        if not rows:
            return choose_layout(columns, self.settings)
        self._check_named(lambda field: names.match(field, columns) is not None, columns)
        visible = self.reader.visible(columns)
        samples = {
            column: [row[column] for row in rows if not is_missing(row.get(column))]
            for column in visible
        }
        layout = choose_layout(visible, self.settings, samples)
        if not layout.time.fields:
            raise UserError(
                f"{self.name} has no usable row: no column looks like a time. Name it with "
                f"--time-field; the columns are {names.listing(columns)}"
            )
        return layout

    def _has_guessed_a_bad_id(self, layout: Layout) -> bool:
        """Whether a column such as `CASE NO` repeats after all, which would lose posts."""
        if layout.id is None or self.settings.id_field or names.squash(layout.id) in names.IDS:
            return False
        recent: dict[str, int] = {}
        older: dict[str, int] = {}
        for post in self.posts:
            content = hash(post)
            if recent.setdefault(post[1], older.get(post[1], content)) != content:
                return True
            if len(recent) >= _RECENT_IDS:
                older, recent = recent, {}
        return False

    def _check_named(self, is_there: Callable[[str], bool], fields: tuple[str, ...]) -> None:
        for field, flag in named_fields(self.settings).items():
            if not is_there(field):
                others = f": it has {names.listing(fields)}" if fields else ""
                raise UserError(f"{self.name} has no field {field!r} ({flag}){others}")

    def _read(self, lines: Iterable[Line]) -> None:
        self.close()
        self.reader = RowReader(self.settings, self.habits, self._extra)
        self.posts = Sorter()
        self.rejects = Rejects(self.rows.unit, keep=self.settings.rejects is not None)
        read: Callable[[Any], Values] = self.reader.read_record
        if self._layout is not None and self.rows.columns is not None:
            self.reader.layouts[self.rows.columns] = self._layout
            read = partial(self._read_cells, self._layout, len(self.rows.columns))
        add, extra, placed = self.posts.add, self._extra, 0
        with Progress("Reading", unit="rows") as progress:
            for number, (line, row, source) in enumerate(lines, 1):
                if not number % _PROGRESS_ROWS:
                    progress.advance(_PROGRESS_ROWS)
                try:
                    if isinstance(row, BadPost):
                        raise row
                    values = read(row)
                except BadPost as error:
                    self.rejects.add(line, error, source)
                    continue
                if values[1] is None:
                    values = (values[0], _made_id(number, values), *values[2:])
                add((*values, *(_extra(row, field) for field in extra)) if extra else values)
                placed += values[2] is not None
        self.placed = placed

    def _read_cells(self, layout: Layout, width: int, row: dict[str, Any]) -> Values:
        # People leave off empty cells at the end, but a row without these may have shifted.
        if len(row) < width and any(a and a.field not in row for a in (layout.lat, layout.lon)):
            raise BadPost("fewer cells than the header has columns", "bad_row")
        return self.reader.read_row(row, layout, cell=True)


def _made_id(number: int, values: Values) -> str:
    """The checksum keeps one file's rows from passing for duplicates of another's on a topic."""
    return f"row-{number}-{zlib.crc32(ascii(values).encode()):08x}"


def _extra(row: dict[str, Any], field: str) -> str | None:
    value = row.get(field)
    if value is None:
        value = look_up(open_envelope(row), field)[1]
    if value is None:
        value = look_up(row, field)[1]
    return None if value is None or value == "" or value != value else str(value)
