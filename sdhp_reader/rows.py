"""What every format gives."""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sdhp_reader.faults import BadPost

Line = tuple[int, Any, Any]
"""A row's line number; its value, or the `BadPost` that it is; and the row as it was written."""

Lines = Generator[Line, None, None]


@dataclass
class Rows:
    """The rows of a file, which can be gone through more than once."""

    format: str
    """For the user, such as "CSV with semicolons"."""
    read: Callable[[], Lines]
    columns: tuple[str, ...] | None = None
    """The names of a table's columns. None if each row has its own."""
    unit: str = "line"
    """What the rows' numbers count."""
    notes: list[str] = field(default_factory=list)


def numbered(rows: Iterable[Any]) -> Lines:
    """For a format that has no lines. A `BadPost` that `rows` raises is the last of them."""
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            yield number, row, row
    except BadPost as damage:
        yield number + 1, damage, ""


def unique_names(cells: Sequence[Any]) -> tuple[str, ...]:
    """Names for columns. One that is empty or taken gives way to the column's number."""
    columns: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = " ".join(str("" if cell is None else cell).replace("\ufeff", "").split())
        columns[name if name and name not in columns else f"column {number}"] = None
    return tuple(columns)


def located(shape: Any, crs: str | None) -> Any:
    """A shape with the CRS that its table states. It is well-known binary or text, or numbers."""
    key = "wkb" if isinstance(shape, bytes) else "geometry"
    return shape and {key: shape, "spatialReference": crs}
