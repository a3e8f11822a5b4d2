"""The rows of an Excel workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import IO, Any

from openpyxl import load_workbook

from sdhp_reader.columns import names
from sdhp_reader.rows import Lines, Rows
from sdhp_service.errors import UserError
from sdhp_service.posts.formats.header import HEAD_ROWS, find_header, named_rows, no_header
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings

_MOST_SHARED_BYTES = 500_000_000
"""Sheets stream, but the table of strings that they share, and the styles, are held in memory."""
_MOST_ROWS = 1 << 20


@contextmanager
def xlsx_rows(name: str, file: IO[bytes], settings: InputSettings) -> Iterator[Rows]:
    """The rows of the sheet that is named, else of the one with the best header."""
    with closing(_load(name, file)) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        titles = tuple(sheets)
        if settings.sheet is not None:
            if (title := names.match(settings.sheet, titles)) is None:
                raise UserError(
                    f"{name} has no sheet {settings.sheet!r}: it has {names.listing(titles)}"
                )
            titles = (title,)
        heads = {title: list(islice(_cells(sheets[title]), HEAD_ROWS)) for title in titles}
        headers = {t: h for t, head in heads.items() if (h := find_header(head, settings))}
        if not headers:
            if any(isinstance(row, list) and any(row) for h in heads.values() for _, row, _ in h):
                raise no_header(name)
            raise UserError(f"{name} has no usable row: its sheets are empty or damaged")
        best = max(headers, key=lambda title: headers[title].score)
        rows = Rows(
            f"sheet {best!r}",
            lambda: named_rows(_cells(sheets[best]), headers[best]),
            headers[best].columns,
            unit="row",
        )
        if note := headers[best].note:
            rows.notes.append(note)
        if others := tuple(title for title in headers if title != best):
            rows.notes.append(f"Sheets not read: {names.listing(others)}. --sheet picks another.")
        yield rows


def _load(name: str, file: IO[bytes]) -> Any:
    try:
        parts = zipfile.ZipFile(file).infolist()
        held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
        if held <= _MOST_SHARED_BYTES:
            with warnings.catch_warnings(action="ignore"):
                return load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except Exception:  # openpyxl passes on whatever its parsers raise.
        raise UserError(f"{name} is not an xlsx workbook, or is damaged") from None
    raise UserError(f"{name} has over {_MOST_SHARED_BYTES:,} bytes of text: save it as CSV")


def _cells(sheet: Any) -> Lines:
    # Many programs write a wrong size for the sheet, which would cut its rows short.
    sheet.reset_dimensions()
    rows, width = sheet.iter_rows(values_only=True), 0
    for number in range(1, _MOST_ROWS + 1):
        try:
            with warnings.catch_warnings(action="ignore"):
                row = next(rows, None)
        except Exception:
            yield number, BadPost("the sheet is damaged from here on", "bad_row"), ""
            return
        if row is None:
            return
        # A sheet leaves out the empty cells at the end of a row.
        width = max(width, len(row))
        yield number, [*row, *[None] * (width - len(row))], row
