"""What the columns of a sample hold."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, wraps
from typing import Any, Literal, TypeVar

from sdhp_reader.columns import names
from sdhp_reader.values.strings import is_missing
from sdhp_reader.values.times import TimeKind, time_kind

Kind = TimeKind | Literal["flag", "link", "code", "words", "other"]

_Verdict = TypeVar("_Verdict")

_LOOKED_AT = 60
"""So many of a column's values are parsed. All of them are counted."""
_ENOUGH_TO_BE_CONSTANT = 4
_FLAGS = frozenset({"y", "n", "yes", "no", "t", "f", "true", "false"})
_LETTER = re.compile(r"[^\W\d_]").search
_CODES = re.compile(r"(?<![!-~])(?=[!-~]*\d)[!-~]+|[０-９]+")
_CODE = re.compile(r"[!-~]*\d[!-~]*").fullmatch
_STREET = re.compile(
    r"^\d+\S* (?:block|[NSEW] (?!of ))|^[\d, ]*(?:rue|avenue|calle|via|rua|avenida) |"
    r"(?:stra(?:ss|ß)e|straat|gatan)\b|"
    r"\b(?:st|street|ave?|avenue|rd|road|blvd|boulevard|dr|drive|ln|lane|hwy|pkwy)"
    r"\.?(?: [NSEW]+)?$",
    re.IGNORECASE,
).search


def kind_of(value: object) -> Kind | None:
    """None for an empty value. A code is one token with a digit in it."""
    if is_missing(value) or value != value or value == []:
        return None
    if isinstance(value, list):
        return "words" if isinstance(value[0], str | dict) else "other"
    if isinstance(value, bool):
        return "flag"
    if not isinstance(value, str):
        return time_kind(value) or "other"
    start = value[:100]
    if start.lower() in _FLAGS:
        return "flag"
    if start.startswith(("http://", "https://")) and " " not in value:
        return "link"
    if kind := time_kind(value):
        return kind
    if not _LETTER(start) or start.startswith(("{", "POINT")):
        return "other"
    return "code" if _CODE(start) else "words"


class Column:
    """One column of a sample. With no values, whatever its name suggests is believed."""

    def __init__(self, name: str, values: Sequence[Any] = (), kind: Kind | None = None) -> None:
        """A record on its own has a `kind` for each field, and no values to compare."""
        self.name, self.values, self._kind = name, values, kind
        self.words = frozenset(names.words(name))
        self.count = len(values) or int(kind is not None)
        self.verdicts: dict[object, Any] = {}

    @cached_property
    def some(self) -> Sequence[Any]:
        """A few values, from all over the sample."""
        return spread(self.values, _LOOKED_AT)

    @cached_property
    def kinds(self) -> Counter[Kind | None]:
        return Counter([self._kind] if self._kind else map(kind_of, self.some))

    @cached_property
    def tally(self) -> Counter[str]:
        """How often each value occurs."""
        return Counter(map(str, self.values))

    @cached_property
    def mean_words(self) -> float:
        """Scripts with no spaces count a word for every two characters."""
        texts = [str(value)[:500] for value in self.some]
        total = sum(len(t.split()) + sum(c >= "\u3000" for c in t) / 2 for t in texts)
        return total / max(len(texts), 1)

    @cached_property
    def sayings(self) -> Counter[str]:
        """How often each value occurs, once its numbers and codes are left out."""
        return Counter(" ".join(_CODES.sub(" ", str(value)[:200]).split()) for value in self.values)

    @cached_property
    def is_streets(self) -> bool:
        return self.passes(lambda value: _STREET(str(value)[:100]), 0.6)

    @property
    def is_portals(self) -> bool:
        """Socrata adds `:id` and `:created_at`, which change whenever a table is loaded again."""
        return self.name.startswith(":")

    @property
    def is_constant(self) -> bool:
        return self.count >= _ENOUGH_TO_BE_CONSTANT and len(self.tally) == 1

    def holds(self, *kinds: Kind, share: float = 0.5) -> bool:
        """Whether at least this share of the values are of these kinds."""
        return sum(self.kinds[kind] for kind in kinds) >= share * self.kinds.total()

    def passes(self, test: Callable[[Any], object], share: float = 0.5) -> bool:
        """Whether at least this share of the values pass a test."""
        return sum(bool(test(value)) for value in self.some) >= share * len(self.some)


def once(judge: Callable[[Column], _Verdict]) -> Callable[[Column], _Verdict]:
    """Judge each column only once. JSON may offer it again with every other set of fields."""

    @wraps(judge)
    def remembering(column: Column) -> _Verdict:
        if judge not in column.verdicts:
            column.verdicts[judge] = judge(column)
        verdict: _Verdict = column.verdicts[judge]
        return verdict

    return remembering


class Profile:
    """A sample of flat rows, which need not all have the same fields."""

    def __init__(
        self,
        rows: Sequence[Mapping[str, Any]] = (),
        *,
        run: Sequence[Mapping[str, Any]] = (),
        kinds: Mapping[str, Kind | None] | None = None,
        is_table: bool = False,
        is_feed: bool = False,
    ) -> None:
        self.rows, self.is_table, self.is_feed = rows, is_table, is_feed
        self.run = run
        """More rows, most of them in an unbroken run, which shows how one follows another."""
        self.findings: dict[Any, Any] = {}
        """What was worked out from the rows, kept for the next set of fields."""
        self._kinds = kinds or {}
        self._columns: dict[str, Column] = {}

    def columns(self, fields: Iterable[str]) -> list[Column]:
        return [self._columns.get(field) or self._add(field) for field in fields]

    def _add(self, field: str) -> Column:
        cells = (row.get(field) for row in self.rows)
        values = [cell for cell in cells if not is_missing(cell) and cell == cell and cell != []]
        column = self._columns[field] = Column(field, values, self._kinds.get(field))
        return column


def spread(items: Sequence[Any], most: int) -> Sequence[Any]:
    """At most so many items, evenly spaced."""
    return items if len(items) <= most else [items[n * len(items) // most] for n in range(most)]
