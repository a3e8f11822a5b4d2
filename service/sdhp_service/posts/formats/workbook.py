"""The rows of a workbook: xlsx, xlsb, xls or ods."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from python_calamine import CalamineSheet, CalamineWorkbook

from sdhp_reader.columns import names
from sdhp_reader.rows import Lines, Rows
from sdhp_service.errors import UserError
from sdhp_service.posts.formats.header import HEAD_ROWS, find_header, named_rows, no_header
from sdhp_service.posts.settings import InputSettings

_MOST_BYTES = 1_000_000_000
"""Unpacked. A sheet is held in memory."""
_EXACT_BELOW = 2**53


def workbook_rows(name: str, file: IO[bytes], settings: InputSettings) -> Rows:
    """The rows of the sheet that is named, else of the one with the best header."""
    with _refusing(name):
        parts = zipfile.ZipFile(file).infolist() if zipfile.is_zipfile(file) else []
        if sum(part.file_size for part in parts) > _MOST_BYTES:
            raise ValueError(f"it unpacks to over {_MOST_BYTES:,} bytes")
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
    titles = tuple(book.sheet_names)
    if settings.sheet is not None:
        if (title := names.match(settings.sheet, titles)) is None:
            raise UserError(
                f"{name} has no sheet {settings.sheet!r}: it has {names.listing(titles)}"
            )
        titles = (title,)
    headers, has_cells = {}, False
    for title in titles:
        with _refusing(name):
            sheet = book.get_sheet_by_name(title)
            head = list(islice(_cells(sheet), HEAD_ROWS))
        has_cells |= bool(head)
        if header := find_header(head, settings):
            headers[title] = header
            if (best := max(headers, key=lambda title: headers[title].score)) == title:
                kept = sheet
    if not headers:
        raise no_header(name) if has_cells else UserError(f"{name} has no usable row: it is empty")
    header = headers[best]
    rows = Rows(f"sheet {best!r}", lambda: named_rows(_cells(kept), header), header.columns, "row")
    rows.notes += filter(None, [header.note])
    if others := tuple(title for title in headers if title != best):
        rows.notes.append(f"Sheets not read: {names.listing(others)}. --sheet picks another.")
    return rows


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no `Exception`.
        raise UserError(f"{name} is a damaged, locked or too large workbook: {error}") from None


def _cells(sheet: CalamineSheet) -> Lines:
    margin = [None] * sheet.start[1] if sheet.start else []
    for number, row in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        cells = [*margin, *map(_plain, row)]
        yield number, cells, cells


def _plain(cell: Any) -> Any:
    """A workbook keeps every number as a float."""
    if type(cell) is float and cell.is_integer() and abs(cell) < _EXACT_BELOW:
        return int(cell)
    return None if cell == "" else cell
