"""A window that moves over JSON text of any size, a value at a time."""

import json
import re
from typing import IO, Any

from sdhp_reader import limits
from sdhp_service.posts.post import BadPost

_CHUNK = 1 << 18
_TRIES = (1 << 12, 1 << 15, 1 << 18, 1 << 22)
"""Characters given to the parser. The last is the largest page that is understood whole."""
_FILLER = re.compile(r"[\s,\x00\x1a\ufeff]*")
_OUTSIDE = re.compile(r'"|[{\[]{1,200}|[}\]]{1,200}|\n[ \t]{0,200}(?=[{\[])')
_INSIDE = re.compile(r'["\n]|\\[^\n]?')
_SCALAR_END = re.compile(r"[,\]}\n]")
_LINE_END = re.compile(r"\n")
_LOOKAHEAD = 256
_parse = json.JSONDecoder().raw_decode


class Unparsed(Exception):
    """The value here is broken or too large. `start` is its text up to that point."""

    def __init__(self, cause: BadPost, start: str) -> None:
        self.cause, self.start = cause, start


class JsonText:
    """`buffer[at:]` is the text that has been read from the stream and not yet passed."""

    def __init__(self, stream: IO[str]) -> None:
        self.buffer, self.at, self.line = "", 0, 1
        self._stream = stream
        self._indent = self._kept = 0

    def peek(self, size: int) -> str:
        self.fill(size)
        return self.buffer[self.at : self.at + size]

    def fill(self, size: int) -> bool:
        """Have `size` characters ahead in the buffer. False if the text ends before that."""
        while (ahead := len(self.buffer) - self.at) < size:
            chunk = self._stream.read(max(_CHUNK, size - ahead))
            if not chunk:
                return False
            self.buffer, self.at = self.buffer[self.at :] + chunk, 0
        return True

    def advance(self, size: int) -> None:
        self.line += self.buffer.count("\n", self.at, self.at + size)
        self.at += size

    def next_character(self) -> str:
        """Pass spaces and commas, so that one too many or too few is no fault. "" at the end."""
        while self.fill(1):
            found = _FILLER.match(self.buffer, self.at)
            filler = found[0] if found else ""
            if not filler:
                return self.buffer[self.at]
            if "\n" in filler:
                self._indent = len(filler.rpartition("\n")[2])
            self.advance(len(filler))
        return ""

    def parse(self) -> tuple[Any, str]:
        """The value here and its text, without passing it. Raises `Unparsed`."""
        for size in _TRIES:
            text = self.peek(size)
            try:
                value, end = _parse(text)
            except json.JSONDecodeError as error:
                ran_out = error.msg.startswith("Unterminated") or error.pos > len(text) - 16
                if not ran_out or len(text) < size:
                    raise Unparsed(BadPost("not JSON", "not_json"), text[: error.pos]) from None
            except RecursionError:
                raise Unparsed(limits.too_deep(), "") from None
            except ValueError:
                raise Unparsed(BadPost("not JSON", "not_json"), "") from None
            else:
                return value, text[:end]
        raise Unparsed(limits.too_large(), text)

    def skip_line(self) -> str:
        """Pass the rest of the line, and give as much of it as a record may hold."""
        kept: list[str] = []
        self._pass_to(_LINE_END, kept)
        return "".join(kept)

    def skip_value(self, *, is_broken: bool) -> str:
        """Pass a value of any size, and give as much of it as a record may hold.

        A broken one may never close its brackets. It ends where a line opens another value no
        further to the right, so that it cannot swallow the rows after it.
        """
        kept: list[str] = []
        if self.peek(1) not in '{["':
            self._keep(1, kept)
            self._pass_to(_SCALAR_END, kept)
            return "".join(kept)
        depth, in_string = 0, False
        while token := self._pass_to(_INSIDE if in_string else _OUTSIDE, kept):
            if token[0] == "\n":
                if in_string:
                    in_string = False
                    continue
                if is_broken and len(token) - 1 <= self._indent:
                    break
            size = min(len(token), depth) if token[0] in "}]" else len(token)
            self._keep(size, kept)
            in_string ^= token == '"'
            depth += size * ((token[0] in "{[") - (token[0] in "}]"))
            if depth <= 0 and not in_string:
                break
        return "".join(kept)

    def _pass_to(self, pattern: re.Pattern[str], kept: list[str]) -> str:
        """Move to the next match and give it. "" at the end."""
        while True:
            has_more = self.fill(2 * _LOOKAHEAD)
            sure = len(self.buffer) - _LOOKAHEAD * has_more
            found = pattern.search(self.buffer, self.at)
            if found and found.start() < sure:
                self._keep(found.start() - self.at, kept)
                return found[0]
            self._keep(sure - self.at, kept)
            if not has_more:
                return ""

    def _keep(self, size: int, kept: list[str]) -> None:
        self._kept = (self._kept if kept else 0) + size
        if size and self._kept - size < limits.MAX_RECORD_BYTES:
            kept.append(self.buffer[self.at : self.at + size])
        self.advance(size)
