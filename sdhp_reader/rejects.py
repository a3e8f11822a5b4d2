"""The bad rows of a file: counted by cause, the first few shown, and all kept on request."""

import json
import shutil
from collections import Counter
from typing import IO, Any

from sdhp_reader.faults import BadPost, Notice
from sdhp_reader.wording import counted

_SHOWN = 5


class Rejects:
    """Rows wait in `kept` until `save`, as a file may be read a second time."""

    def __init__(self, unit: str, kept: IO[bytes] | None = None) -> None:
        self.notices = 0
        self.causes: Counter[str] = Counter()
        self._unit = unit
        self._first_lines: dict[str, list[int]] = {}
        self._kept = kept

    def add(self, line: int | None, error: BadPost, row: Any) -> None:
        if isinstance(error, Notice):
            self.notices += 1
            return
        cause = str(error)
        self.causes[cause] += 1
        lines = self._first_lines.setdefault(cause, [])
        if line is not None and len(lines) < _SHOWN and line not in lines:
            lines.append(line)
        if self._kept is not None:
            entry = {"line": line, "kind": error.kind, "cause": cause, "row": row}
            text = json.dumps(entry, ensure_ascii=False, default=str)
            # A byte that could not be decoded becomes the JSON escape \udcXX.
            self._kept.write(text.encode(errors="backslashreplace") + b"\n")

    def by_cause(self) -> list[str]:
        """Such as "2 rows: not JSON (line 4, line 9)", the commonest cause first."""
        found = []
        for cause, count in self.causes.most_common():
            lines = self._first_lines[cause]
            places = ", ".join(f"{self._unit} {line}" for line in lines)
            more = ", ..." if count > len(lines) else ""
            found.append(f"{counted(count, 'row')}: {cause}" + (f" ({places}{more})" * bool(lines)))
        return found

    def save(self, file: IO[bytes]) -> None:
        """Move the rows kept so far to `file`."""
        if self._kept is not None:
            self._kept.seek(0)
            shutil.copyfileobj(self._kept, file)
            file.flush()
            self._kept.seek(0)
            self._kept.truncate()

    def close(self) -> None:
        if self._kept is not None:
            self._kept.close()
