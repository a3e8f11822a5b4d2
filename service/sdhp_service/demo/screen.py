"""Lines that scroll, above one line of status that a terminal rewrites in place."""

import os
import shutil
import sys


class Screen:
    """Standard output. In a pipe or a file there is no status line and no bold type."""

    def __init__(self) -> None:
        self._is_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._status = ""

    def show(self, *lines: str, bold: bool = False) -> None:
        text = "".join(f"{line}\n" for line in lines)
        self._write(f"\x1b[1m{text}\x1b[0m" if bold and self._is_terminal else text)

    def status(self, line: str) -> None:
        self._status = line
        self._write("")

    def _write(self, text: str) -> None:
        if self._is_terminal:
            width = shutil.get_terminal_size().columns - 1
            text = f"\r\x1b[K{text}\x1b[2m{self._status[:width]}\x1b[0m"
        encoding = sys.stdout.encoding
        sys.stdout.write(text.encode(encoding, "replace").decode(encoding))
        sys.stdout.flush()
