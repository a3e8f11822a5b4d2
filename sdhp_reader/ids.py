"""Ids for a file's rows, such that only a true repeat is taken for a duplicate."""

import re
import zlib
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import Any, Literal, NamedTuple

import numpy as np

from sdhp_reader.limits import MAX_NAME_CHARACTERS
from sdhp_reader.one_row import Values

_LEAST_REUSES = 3

is_content_id = re.compile(r"row-[0-9a-f]{16}-\d+").fullmatch


class Reuse(NamedTuple):
    """How a column of ids repeats on rows that differ, and what is done about it."""

    rows: int
    """The rows whose id an earlier, different row has."""
    remedy: Literal["suffix", "number", "author"]
    """Mark only those rows' ids; or number all rows; or also take the column for the author."""
    firsts: dict[str, str]
    """The checksum of the first row with each id that repeats."""

    def mended(self, values: Values) -> Values:
        """The row with an id of its own, or with none if it is to be numbered."""
        time_s, post_id, lat, lon, text, author, region = values
        if self.remedy != "suffix":
            author = author or (post_id if self.remedy == "author" else None)
            return time_s, None, lat, lon, text, author, region
        if post_id in self.firsts and self.firsts[post_id] != (own := checksum(values)):
            return time_s, suffixed(post_id, own), lat, lon, text, author, region
        return values


def find_reuse(
    posts: Iterable[Sequence[Any]], hashes: "array[int]", *, is_guess: bool
) -> Reuse | None:
    """`hashes` has that of each id, which spares most files a pass over their `posts`."""
    ordered = np.frombuffer(hashes, np.int64)
    ordered.sort()
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeats):
        return None
    repeated = set(np.unique(repeats).tolist())
    firsts: dict[str, str] = {}
    first_times: dict[str, float] = {}
    others, later_others = array("q"), array("q")
    for post in posts:
        if hash(post[1]) in repeated:
            own = checksum(post)
            is_later = first_times.setdefault(post[1], post[0]) != post[0]
            if firsts.setdefault(post[1], own) != own:
                (later_others if is_later else others).append(hash((post[1], own)))
    later = len(np.unique(later_others))
    rows = later + len(np.unique(others))
    if not rows:
        return None
    if is_guess:
        return Reuse(rows, "number", {})
    if rows < _LEAST_REUSES or 3 * rows < len(ordered):
        return Reuse(rows, "suffix", firsts)
    is_mover = 2 * later > rows and len(ordered) - len(repeats) > 1
    return Reuse(rows, "author" if is_mover else "number", {})


def checksum(values: Sequence[Any]) -> str:
    """Of all that a post holds but its id."""
    return f"{zlib.crc32(ascii((values[0], None, *values[2:7])).encode()):08x}"


def made_id(number: int, values: Values) -> str:
    """The checksum keeps one file's rows from passing for duplicates of another's on a topic."""
    return f"row-{number}-{checksum(values)}"


class ContentIds:
    """Makes ids from contents alone. Rows that are alike are counted, as each is a report."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def __call__(self, number: int, values: Values) -> str:
        digest = blake2b(ascii(values).encode(), digest_size=8).hexdigest()
        self._counts[digest] += 1
        return f"row-{digest}-{self._counts[digest]}"


def suffixed(post_id: str, mark: str) -> str:
    """For a post whose id another has."""
    return f"{post_id[: MAX_NAME_CHARACTERS - len(mark) - 1]}~{mark}"
