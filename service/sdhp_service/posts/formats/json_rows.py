"""The rows of any JSON file: lines, arrays, pages, GeoJSON, or all of them one after another."""

import re
from typing import IO, Any

from pydantic_core import from_json

from sdhp_reader import limits
from sdhp_reader.rows import Lines
from sdhp_reader.shapes.pages import Page, Path, by_row, is_by_column, rows_path
from sdhp_service.posts.formats.json_text import JsonText, Unparsed
from sdhp_service.posts.post import BadPost

_SCRIPT = re.compile(r"(?:(?:var|let|const) )?[\w.$]{1,80}(?: ?= ?|\()(?=\s*[\[{])")
_REMARK = re.compile(r"//|```|#|\)|;")
_START = re.compile(r"[\s\x00]*(?:\{\s*(?:[\"'}]|$)|\[\s*(?:[\[{\]]|$))")
_LIST_OF_ROWS = re.compile(r"\[\s*(?:[{\]]|\[\s*[^\[\s])")
_BY_COLUMN = re.compile(r'\{\s*"[^"]*":\s*\{\s*"\d+":\s*[^\s{]')
_LONGEST_PLAIN_LINE = limits.MAX_RECORD_BYTES // 4
_MOST_LEVELS = 8


def looks_like_json(head: str) -> bool:
    """Whether the start of a file is JSON, perhaps below a remark or a few broken lines."""
    if _START.match(head) or _SCRIPT.match(head):
        return True
    lines = [line for line in head.split("\n", 50)[:50] if line.strip() and not _REMARK.match(line)]
    opening = [bool(_START.match(line)) for line in lines]
    return bool(lines) and (opening[0] or 3 * sum(opening) >= len(lines))


class JsonRows:
    """One pass over JSON text. A broken row is reported, and the rows after it are still read."""

    def __init__(self, stream: IO[str], rows_field: str | None) -> None:
        self._text = JsonText(stream)
        self._rows_field = rows_field
        self._end_is_reported = False

    def read(self) -> Lines:
        text = self._text
        if script := _SCRIPT.match(text.peek(200)):
            text.advance(script.end())
        while text.next_character():
            yield from self._whole_lines()
            first = text.next_character()
            if first in ("{", "["):
                yield from self._value(Page(), 0)
            elif first:
                line, source = text.line, text.skip_line()
                if not _REMARK.match(source):
                    yield line, _fault_of_line(source), source

    def _whole_lines(self) -> Lines:
        """The usual case, quickly: lines that each hold one post."""
        text = self._text
        buffer, at, line = text.buffer, text.at, text.line
        while (end := buffer.find("\n", at, at + _LONGEST_PLAIN_LINE)) > 0:
            source = buffer[at:end]
            try:
                value = from_json(source, cache_strings="keys")
                if type(value) is not dict:
                    break
                if "[" in source or "{" in source[1:]:
                    limits.check_depth(value, source)
                    if is_by_column(value) or rows_path(value, self._rows_field) is not None:
                        break
            except (ValueError, TypeError):
                break
            yield line, value, source
            at, line = end + 1, line + 1
        text.at, text.line = at, line

    def _value(self, page: Page, level: int) -> Lines:
        text, line = self._text, self._text.line
        may_descend = level < _MOST_LEVELS
        if may_descend and _LIST_OF_ROWS.match(text.peek(200)):
            yield from self._items(Page(), level + 1)
            return
        fault = None
        try:
            value, source = text.parse()
        except Unparsed as unparsed:
            fault, value, source = unparsed.cause, _whole_part(unparsed.start), ""
        try:
            limits.check_depth(value, source)
            if source and is_by_column(value):
                text.advance(len(source))
                yield from ((line, row, row) for row in by_row(value))
                return
            if fault and fault.kind == "too_large" and _BY_COLUMN.match(text.peek(200)):
                raise BadPost(f'{fault}; save it by row, with orient="records"', fault.kind)
            path = rows_path(value, self._rows_field) if isinstance(value, dict) else None
            if may_descend and path is not None:
                yield from self._document(path, Page(value), level + 1)
                return
            limits.check_size(source)
        except BadPost as error:
            fault = error
        if source:
            text.advance(len(source))
        else:
            source = text.skip_value(is_broken=True)
            self._end_is_reported = not text.peek(2).strip()
            if _is_undecodable(source):
                fault = limits.not_utf8()
        if fault is not None:
            yield line, fault, source
        elif not page.is_header(value):
            yield line, page.complete(value), source

    def _items(self, page: Page, level: int) -> Lines:
        text = self._text
        text.advance(1)
        while (first := text.next_character()) not in ("]", ""):
            yield from self._value(page, level)
        yield from self._close(first)

    def _document(self, path: Path, page: Page, level: int) -> Lines:
        """An object with its rows at `path`. With no path, each of its values is a row."""
        text = self._text
        text.advance(1)
        while (first := text.next_character()) == '"':
            key = _whole_part(text.skip_value(is_broken=False))
            if text.next_character() == ":":
                text.advance(1)
            first = text.next_character()
            if not first:
                break
            if not path:
                yield from self._value(page, level)
            elif key == path[0] and first == "{":
                yield from self._document(path[1:], page, level)
            elif key == path[0] and first == "[":
                yield from self._items(page, level)
            else:
                text.skip_value(is_broken=False)
        yield from self._close(first)

    def _close(self, character: str) -> Lines:
        if character in ("]", "}"):
            self._text.advance(1)
        elif not character and not self._end_is_reported:
            self._end_is_reported = True
            yield self._text.line, BadPost("not JSON: the file is cut short", "not_json"), ""


def _whole_part(start: str) -> Any:
    """As much as can be made of the start of a value."""
    try:
        return from_json(start.encode(errors="replace"), allow_partial=True)
    except ValueError:
        return None


def _is_undecodable(source: str) -> bool:
    return re.search("[\udc80-\udcff]", source) is not None


def _fault_of_line(source: str) -> BadPost:
    try:
        limits.check_size(source)
        from_json(source)
    except BadPost as error:
        return error
    except ValueError:
        return BadPost("not JSON", "not_json")
    return BadPost("not a JSON object", "not_object")
