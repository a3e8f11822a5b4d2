"""What every format gives."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any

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
