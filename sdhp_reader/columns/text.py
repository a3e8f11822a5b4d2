"""Choosing the columns that describe a thing."""

import re
from collections.abc import Callable, Sequence, Set

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, once
from sdhp_reader.columns.trail import Trail

_MOST = 4
_SENTENCE_WORDS = 5
_ENOUGH_ROWS = 30
_CALENDAR = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|jan(?:uary)?|feb(?:ruary)?|"
    r"mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|(?:sept?|oct|nov|dec)(?:[eo]m?ber)?",
    re.IGNORECASE,
).fullmatch


def choose_texts(
    columns: Sequence[Column], rows: int, trail: Callable[[], Trail]
) -> tuple[tuple[str, ...], list[str]]:
    """The post's own text; else its kind and description. Then a rival, if values alone chose."""
    free = {c.name: c for c in columns if not c.words & (names.OTHERS | names.ANSWER_KEYS)}
    is_sampled = any(column.values for column in columns)
    own = free.get(
        names.first(names.TEXTS, [n for n in free if free[n].count or not is_sampled]) or ""
    )
    if own and (2 * own.count >= rows or not is_sampled):
        has_title = "text" not in names.squash(own.name)
        title = names.first(("title", "subject", "headline"), [*free]) if has_title else None
        return (title, own.name) if title else (own.name,), []

    usable = [c for c in free.values() if c is own or _may_describe(c)]
    filled = [c for c in usable if 2 * c.count >= rows]
    telling = {c for c in filled if c.count < 4 or len(c.sayings) != 1}
    chosen = _descriptions(usable, own, telling)
    chosen += _kinds([c for c in filled if c not in chosen], chosen, telling)
    unnamed = [c for c in filled if c in telling and c not in chosen and c.values]
    found = _by_values(unnamed, [c for c in chosen if c in telling], trail)
    if not found and not any(c in telling and _varies(c) for c in chosen):
        rest = [c for c in free.values() if c not in chosen and 2 * c.count >= rows]
        found = _place_names(rest, trail)[:1]

    if rows and (found or any(c in filled for c in chosen)):
        chosen = [c for c in chosen if c in filled or c is own or _is_worth_having(c, rows)]
    chosen += found[:1]
    chosen = [c for c in chosen if not _is_boilerplate(c, [t for t in chosen if t in telling])]
    chosen.sort(key=lambda column: (_rank(column), column.name))
    return tuple(column.name for column in chosen), [column.name for column in found[1:2]]


def _descriptions(usable: list[Column], own: Column | None, telling: Set[Column]) -> list[Column]:
    found = [c for c in usable if c is own or c.words & names.TEXT_WORDS or _is_named_kind(c)]
    main = [c for c in found if _rank(c) <= 1 and c.words & names.TEXT_WORDS and c in telling]
    if main:
        # Beside a description that is only a category, people's comments still say something.
        is_terse = all(c.values and not _is_prose(c, 0) for c in main)
        found = [
            c for c in found if not c.words & names.ASIDE_WORDS or (is_terse and _is_prose(c, 3))
        ]
    return sorted(found, key=lambda c: (_rank(c) > 1, c not in telling, _rank(c), c.name))[:_MOST]


def _kinds(rest: list[Column], chosen: list[Column], telling: Set[Column]) -> list[Column]:
    """One beside a description, or two in place of one."""
    kinds = sorted(filter(_kind_worth, rest), key=lambda c: (-_kind_worth(c), c.name))
    varied = [c for c in kinds if c in telling]
    sure = [c for c in varied if _kind_worth(c) > 1 and _varies(c)]
    if telling.isdisjoint(chosen):
        alike = [c for c in kinds if _kind_worth(c) > 1][:1]
        return (sure or alike or varied)[:2] or kinds[:1]
    has_kind = any(_is_named_kind(c) and c in telling for c in chosen)
    return [] if has_kind and len(chosen) > 1 else sure[:1]


def _by_values(
    unnamed: list[Column], chosen: list[Column], trail: Callable[[], Trail]
) -> list[Column]:
    """Sentences that say much more than what is chosen; or a category, if nothing sure is."""
    unnamed = sorted(unnamed, key=lambda c: -c.mean_words * len(c.sayings) ** 0.5)
    least = max([_SENTENCE_WORDS, *(1.5 * c.mean_words for c in chosen)]) if chosen else 3
    if sentences := [c for c in unnamed if _is_prose(c, least)]:
        return sentences
    if any(c.words & names.TEXT_WORDS or _is_named_kind(c) or _kind_worth(c) > 0.9 for c in chosen):
        return []
    return [c for c in unnamed if _is_category(c) and not _keeps_to_places(c, trail)]


def _place_names(columns: list[Column], trail: Callable[[], Trail]) -> list[Column]:
    """Names of many places, the finest first. A few districts tell nothing, nor do streets."""
    many = [c for c in columns if len(c.sayings) >= min(10, max(3, c.count / 2)) and _is_words(c)]
    named = names.PLACE_WORDS | {"place", "location"}
    found = [
        c for c in many if c.words & named or (_may_describe(c) and _keeps_to_places(c, trail))
    ]
    return sorted(found, key=lambda column: -len(column.sayings))


@once
def _may_describe(column: Column) -> bool:
    """Words, and not those of a place, a date or the record's handling."""
    banned = column.words & names.NOT_TEXTS
    if column.words & names.TEXT_WORDS:
        banned |= column.words & (names.PERSON_WORDS if "." in column.name else {"type"})
    else:
        banned |= column.words & names.BESIDE_THE_POINT
    if column.values and column.words & names.KIND_WORDS:
        banned -= {"id"}  # An `offense_type_id` may well be spelled out.
    if column.words & names.TEXT_WORDS:
        is_quoted = banned <= {"source"} and _is_prose(column, _SENTENCE_WORDS)
        return (is_quoted or not banned) and column.holds("words", share=0.25)
    return not banned and _is_words(column)


@once
def _is_words(column: Column) -> bool:
    """Words, and not mostly streets, days of the week, or references such as `Route 137`."""
    if not column.holds("words") or not column.values:
        return column.holds("words")
    is_reference = not column.words & names.KIND_WORDS and column.passes(_is_much_digits, 0.6)
    return not (
        column.is_streets or is_reference or column.passes(lambda v: _CALENDAR(str(v)[:20]))
    )


def _is_much_digits(value: object) -> bool:
    text = str(value)[:100]
    return 3 * sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))


def _is_prose(column: Column, least_words: float) -> bool:
    """Long enough, and mostly written afresh for its row."""
    return column.mean_words >= least_words and 2 * len(column.sayings) > column.count


def _is_boilerplate(column: Column, telling: list[Column]) -> bool:
    """The same remark on every row, or the same title or description beside one that varies.

    A constant kind, such as Flooding, stays: it is what an alert will be about.
    """
    is_outdone = column.words & names.ASIDE_WORDS or any(_rank(c) <= _rank(column) for c in telling)
    is_kind = column.words & (names.KIND_WORDS | names.KIND_OF)
    return (
        column.count >= _ENOUGH_ROWS
        and column.is_constant
        and bool(is_outdone and column.words & names.TEXT_WORDS)
        and not is_kind
    )


def _is_worth_having(column: Column, rows: int) -> bool:
    """A description, however seldom it is filled; or comments that people do write."""
    is_description = column.words & names.TEXT_WORDS - names.ASIDE_WORDS - {"details"}
    is_written = 10 * column.count > rows and column.mean_words >= 3 and len(column.sayings) > 1
    return bool(is_description) or (is_written and bool(column.words & names.TEXT_WORDS))


def _is_named_kind(column: Column) -> bool:
    """`Complaint Type`, `service_name`."""
    rest = column.words - names.KIND_OF
    return rest < column.words and len(rest) == 1 and rest <= names.KIND_WORDS | {"name", "group"}


def _kind_worth(column: Column) -> float:
    """Over 1 for a name that says what kind of thing a row is, and under 1 for one that may."""
    words = column.words
    if not column.count:
        return 0
    variety = len(column.tally) / (len(column.tally) + 10) / 10
    if "name" in words and words & {"common", "com", "vernacular"}:
        return 4
    if words & names.KIND_WORDS:
        is_bare = not words - names.KIND_WORDS - names.KIND_OF - {"name", "id"}
        return (3 if is_bare else 0.7 if words & {"type", "code"} else 2) + variety
    if words <= names.KIND_OF | {"name"}:
        return 0.9 + variety if words else 0
    return 0


@once
def _varies(column: Column) -> bool:
    return not column.values or max(column.sayings.values()) <= max(0.9 * column.count, 3)


@once
def _is_category(column: Column) -> bool:
    is_spelled_out = column.passes(lambda value: len(str(value)) > 3 or not str(value).isascii())
    return is_spelled_out and _varies(column) and len(column.sayings) > 2 - (column.mean_words >= 3)


def _keeps_to_places(column: Column, trail: Callable[[], Trail]) -> bool:
    """Whether each value keeps to its own part of the map, as a district's name does."""
    conduct = trail().conduct(column.name)
    return conduct.steps >= 25 and conduct.spread < 0.3


def _rank(column: Column) -> int:
    """Kinds and titles first and asides last, whatever the order of the columns."""
    if column.words & names.ASIDE_WORDS:
        return 2
    if column.words & (names.KIND_WORDS | {"name", "title", "headline", "subject", "summary"}):
        return 0
    return 2 if column.words & names.TAG_WORDS else 1
