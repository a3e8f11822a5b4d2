"""Finding the header of a table below its title, and naming the cells of the rows under it."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdhp_reader.columns import names
from sdhp_reader.columns.layout import choose_layout, named_fields
from sdhp_reader.columns.profile import Column, Profile
from sdhp_reader.rows import Line, Lines, unique_names
from sdhp_reader.values.positions import PEOPLED_LATITUDES, is_coordinate
from sdhp_reader.values.times import time_kind
from sdhp_service.errors import UserError
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings

HEAD_ROWS = 100
"""The header must be among this many rows."""
MOST_COLUMNS = 5_000

_DEGREES = re.compile(r"-?(?:[12]?\d?\d|3[0-5]\d)\.\d+").fullmatch
_EPOCH = re.compile(r"1\d{9}(?:\d{3}|\.\d+)?").fullmatch


class Header(NamedTuple):
    """The names of a table's columns."""

    line: int
    """The data begin after this line."""
    columns: tuple[str, ...]
    score: tuple[int, int]
    """How good a header it is, to compare one delimiter or sheet with another."""
    note: str | None = None


def find_header(head: Sequence[Line], settings: InputSettings) -> Header | None:
    """The row above the data that names the most parts of a post. None if nothing names them."""
    rows = [(line, cells) for line, cells, _ in head if isinstance(cells, list) and _width(cells)]
    if settings.columns:
        fitting = sum(len(cells) == len(settings.columns) for _, cells in rows)
        return Header(0, unique_names(settings.columns), (2, fitting))
    widths = Counter(len(cells) for _, cells in rows)
    best = None
    for line, cells in rows:
        if any(_is_date(cell) for cell in cells[:200]):
            if best and best.score[0] >= 4 and len(cells) >= len(best.columns):
                break
            continue
        if len(cells) > MOST_COLUMNS or 2 * sum(map(is_coordinate, cells)) > _width(cells):
            continue
        columns = unique_names(cells)
        is_usual_width = 2 * widths[len(cells)] >= max(widths.values())
        score = (2 * parts_named(columns, settings) + is_usual_width, min(_width(cells), 3))
        if best is None or score > best.score:
            best = Header(line, columns, score)
    if (best is None or best.score[0] < 4) and (guess := _from_values(rows, widths)):
        return guess
    if best and _has_row_names([cells for line, cells in rows if line > best.line], best):
        return best._replace(columns=unique_names(["", *best.columns]))
    return best


def _from_values(rows: Sequence[tuple[int, list[Any]]], widths: Counter[int]) -> Header | None:
    """Names for a table with no header, if only one time and one pair of coordinates will do."""
    width = max(widths, key=widths.__getitem__, default=0)
    data = [(line, cells) for line, cells in rows if len(cells) == width <= MOST_COLUMNS]
    data = [(line, cells) for line, cells in data if _width(cells) > 2]
    table = [[str(cell or "").strip() for cell in cells] for _, cells in data]
    columns = [Column("", values) for values in zip(*table, strict=True)]
    times = [n for n, c in enumerate(columns) if c.holds("moment", "date", share=0.9)]
    times = times or [n for n, c in enumerate(columns) if c.passes(_EPOCH, 0.9)]
    clocks = [n for n, column in enumerate(columns) if column.holds("clock", share=0.9)]
    degrees = [n for n, column in enumerate(columns) if column.passes(_DEGREES, 0.8)]
    pairs = [(n, n + 1) for n in degrees if n + 1 in degrees]
    if len(times) != 1 or len(clocks) > 1 or len(pairs) != 1 or not time_kind(table[0][times[0]]):
        return None
    lats = [n for n in pairs[0] if columns[n].passes(_may_be_latitude, 0.95)]
    if len(lats) != 1:
        return None
    found = {0: "id"} if columns[0].mean_words <= 1 and not columns[0].holds("words") else {}
    found |= {times[0]: "date" if clocks else "time"} | dict.fromkeys(clocks, "time")
    found |= dict.fromkeys(pairs[0], "lon") | {lats[0]: "lat"}
    named = unique_names([found.get(n) for n in range(width)])
    note = f"It has no header, and was read as with --columns {shlex.quote(','.join(named))}."
    return Header(data[0][0] - 1, named, (6, 3), note)


def _may_be_latitude(cell: str) -> bool:
    return not _DEGREES(cell) or PEOPLED_LATITUDES[0] < float(cell) <= 90


def _has_row_names(rows: Sequence[Sequence[Any]], header: Header) -> bool:
    """R's `write.table` numbers the rows, and leaves that column out of the header."""
    return bool(rows) and all(
        _width(cells) == len(header.columns) + 1 and str(cells[0]) == str(number)
        for number, cells in enumerate(rows[:5], 1)
    )


def no_header(name: str) -> UserError:
    return UserError(
        f"{name} has no header row: name its columns in order with --columns, "
        "as in --columns time,lat,lon,text"
    )


def named_rows(lines: Lines, header: Header) -> Lines:
    """The rows under the header, as mappings. Empty rows and repeats of the header are left out."""
    columns = header.columns
    for line, cells, source in lines:
        if line <= header.line:
            continue
        if isinstance(cells, BadPost):
            yield line, cells, source
            continue
        cells = [cell.strip() if type(cell) is str else cell for cell in cells]
        width = _width(cells)
        if not width:
            continue
        if cells[width - 1] in columns and unique_names(cells)[:width] == columns[:width]:
            continue
        if width > len(columns):
            yield line, BadPost("more cells than the header has columns", "bad_row"), source
        else:
            yield line, dict(zip(columns, cells, strict=False)), source


def _width(cells: Sequence[Any]) -> int:
    """The number of cells, without the empty ones at the end."""
    width = len(cells)
    while width and (cells[width - 1] is None or not str(cells[width - 1]).strip()):
        width -= 1
    return width


def _is_date(cell: Any) -> bool:
    return time_kind(cell) in ("moment", "date")


def parts_named(columns: tuple[str, ...], settings: InputSettings) -> int:
    """How many parts of a post they name. A sentence is a title, even with "date" in it."""
    short = tuple(column for column in columns if len(names.words(column)) <= 5)
    named = sum(names.match(field, columns) is not None for field in named_fields(settings))
    return 2 * named + len(choose_layout(short, InputSettings(), Profile(is_table=True)).roles())
