"""A file's posts, in time order."""

import gzip
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sdhp_service.errors import UserError
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import decode_record
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import say

Extras = dict[str, str | None]


class Posts:
    """The usable posts of a file, in time order. They can be gone through more than once."""

    def __init__(self, rows: list[tuple[Post, Extras]]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Post]:
        return (post for post, _ in self._rows)

    def with_extras(self) -> Iterator[tuple[Post, Extras]]:
        """Each post beside the extra fields that were asked for, None where it has no value."""
        return iter(self._rows)


@contextmanager
def open_posts(path: str, settings: InputSettings, *, extra: Sequence[str] = ()) -> Iterator[Posts]:
    """Read the file at `path`, or standard input for `-`."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    rows, bad = [], 0
    lines = (gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).splitlines()
    for number, line in enumerate(lines, 1):
        try:
            post = decode_record(line, settings, fallback_id=f"line-{number}")
        except BadPost:
            bad += 1
            continue
        row = json.loads(line) if extra else {}
        rows.append((post, {k: None if row.get(k) is None else str(row[k]) for k in extra}))
    if not rows:
        raise UserError(f"{path} has no usable row")
    if bad:
        say(f"{bad:,} bad rows")
    rows.sort(key=lambda row: row[0].time)
    yield Posts(rows)
