"""The rows of CSV, TSV and their like, as they are really written."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO

from sdhp_reader import limits
from sdhp_reader.rows import Lines, Rows
from sdhp_reader.values.times import time_kind
from sdhp_service.errors import UserError
from sdhp_service.posts.formats.header import HEAD_ROWS, find_header, named_rows, no_header
from sdhp_service.posts.formats.source import Source
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings

_FORMATS = {",": "CSV", "\t": "TSV", ";": "CSV with semicolons", "|": "CSV with bars"}
_EXCEL_HINT = re.compile(r'"?sep=([^"\\\n])"?\n')


def delimited_rows(
    source: Source, head: str, open_text: Callable[[], IO[str]], settings: InputSettings
) -> Rows:
    """The delimiter is the one that gives the best header."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.MAX_RECORD_BYTES))
    hint = _EXCEL_HINT.match(head)
    given = settings.delimiter or (hint and hint[1])
    headers = {}
    for delimiter in [given] if given else [d for d in _FORMATS if d in head] or [","]:
        rows = list(islice(_Cells(io.StringIO(head), delimiter).read(), HEAD_ROWS))
        if header := find_header(rows, settings):
            headers[delimiter] = header
    delimiter = max(headers, key=lambda delimiter: headers[delimiter].score, default="")
    if not delimiter or headers[delimiter].score[0] < 2:
        first = head.lstrip().partition("\n")[0][:10_000]
        if any(time_kind(cell) in ("moment", "date") for cell in re.split(r'[,;|\t"]', first)):
            raise no_header(source.name)
        if not delimiter or len(headers[delimiter].columns) < 2:
            raise UserError(f"{source.name} has no usable row: it is neither JSON nor a table")
    header = headers[delimiter]

    def read() -> Lines:
        cells = _Cells(open_text(), delimiter, len(header.columns), lambda: source.is_damaged)
        return named_rows(cells.read(), header)

    notes = [header.note] if header.note else []
    return Rows(_FORMATS.get(delimiter, "a text table"), read, header.columns, notes=notes)


class _Cells:
    """Splits text into rows of cells. A stray quote costs at most its own line."""

    def __init__(
        self,
        stream: IO[str],
        delimiter: str,
        width: int | None = None,
        is_cut_short: Callable[[], bool] = bool,
    ) -> None:
        self._stream, self._delimiter, self._width = stream, delimiter, width
        self._is_cut_short = is_cut_short
        self._ahead: deque[str] = deque()

    def read(self) -> Lines:
        number = 1
        while first := self._next_line():
            lines = [first]
            try:
                limits.check_size(first)
                if first[-1] != "\n" and self._is_cut_short():
                    raise BadPost("the row is cut short", "bad_row")
                if '"' not in first and self._delimiter != " ":
                    cells = first.rstrip("\n").split(self._delimiter)
                else:
                    cells = self._quoted(lines)
                source = "".join(lines).rstrip("\n")
                if len(lines) > 1:
                    limits.check_size(source)
                if not source.startswith("```"):
                    yield number, cells, source
            except BadPost as error:
                yield number, error, "".join(lines).rstrip("\n")
            number += len(lines)

    def _next_line(self) -> str:
        if self._ahead:
            return self._ahead.popleft()
        line = rest = self._stream.readline(limits.MAX_RECORD_BYTES + 1)
        while len(rest) > limits.MAX_RECORD_BYTES and rest[-1] != "\n":
            rest = self._stream.readline(limits.MAX_RECORD_BYTES + 1)
        return line.replace("\0", "") or line[:1] if len(line) <= limits.MAX_RECORD_BYTES else line

    def _quoted(self, lines: list[str]) -> list[str]:
        """The cells of the row that starts with `lines[0]`. Its other lines are added."""
        first = lines[0]
        # The standard's doubled quotes, then the backslashes of database dumps.
        for escape in (None, "\\"):
            try:
                cells = next(self._reader(self._more(lines), escape, strict=True))
            except csv.Error:
                cells = None
            if cells is not None and not self._swallows_rows(lines, cells):
                return cells
            self._ahead.extendleft(reversed(lines[1:]))
            del lines[1:]
        # Quotes that are simply part of the text, or that have a space after them.
        literal = first.rstrip("\n").split(self._delimiter)
        loose = next(self._reader(iter([first.rstrip("\n")]), None, strict=False))
        is_padded = re.search(rf'" +(?:{re.escape(self._delimiter)}|$)', first)
        for cells in (loose, literal) if is_padded else (literal, loose):
            if self._width in (None, len(cells)):
                return cells
        raise BadPost("a quote is not closed", "bad_row")

    def _reader(
        self, lines: Iterator[str], escape: str | None, strict: bool
    ) -> Iterator[list[str]]:
        return csv.reader(
            lines,
            delimiter=self._delimiter,
            skipinitialspace=True,
            escapechar=escape,
            strict=strict,
        )

    def _more(self, lines: list[str]) -> Iterator[str]:
        yield lines[0]
        size = 0
        while size <= limits.MAX_RECORD_BYTES and (line := self._next_line()):
            lines.append(line)
            size += len(line)
            yield line

    def _swallows_rows(self, lines: list[str], cells: list[str]) -> bool:
        """Whether what seems a text of several lines is rows between two stray quotes."""
        if len(lines) == 1:
            return False
        one, other = (line.rstrip("\n").split(self._delimiter) for line in lines[:2])
        if not len(one) == len(other) == (self._width or len(cells)):
            return False
        return any(
            time_kind(above) in ("moment", "date") and time_kind(below) in ("moment", "date")
            for above, below in zip(one, other, strict=True)
        )
