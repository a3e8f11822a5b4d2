"""Choosing the columns that describe a thing."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from statistics import pvariance

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, Profile
from sdhp_reader.values.positions import Position

_MOST = 4
_SENTENCE_WORDS = 5
_STREET = re.compile(
    r"^\d+\S* (?:block|[NSEW] )|^[\d, ]*(?:rue|avenue|calle|via|rua|avenida) |"
    r"(?:stra(?:ss|ß)e|straat|gatan)\b|"
    r"\b(?:st|street|ave?|avenue|rd|road|blvd|boulevard|dr|drive|ln|lane|hwy|pkwy)"
    r"\.?(?: [NSEW]+)?$",
    re.IGNORECASE,
).search
_CALENDAR = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|jan(?:uary)?|feb(?:ruary)?|"
    r"mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|(?:sept?|oct|nov|dec)(?:[eo]m?ber)?",
    re.IGNORECASE,
).fullmatch

Places = Callable[[], Sequence[Position | None]]
"""Gives the position of each row of the sample."""


def choose_texts(
    columns: Sequence[Column], rows: int, profile: Profile, places: Places
) -> tuple[tuple[str, ...], str | None]:
    """The post's own text; else its kind and description. Then a rival, if values alone chose."""
    usable = [c for c in columns if not c.words & (names.OTHERS | names.ANSWER_KEYS)]
    main = names.first(names.TEXTS, [c.name for c in usable if c.count or not profile.rows])
    own = next((c for c in usable if c.name == main), None)
    if own and (2 * own.count >= rows or not profile.rows):
        has_title = "text" not in names.squash(own.name)
        title = names.first(("title", "subject"), [c.name for c in usable]) if has_title else None
        return (title, own.name) if title else (own.name,), None

    usable = [c for c in usable if c is own or _may_describe(c)]
    filled = [c for c in usable if 2 * c.count >= rows]
    telling = {c for c in filled if not c.is_constant}
    chosen = _descriptions(usable, own, telling)
    chosen += _kinds([c for c in filled if c not in chosen], chosen, telling)
    unnamed = [c for c in filled if c in telling and c not in chosen and c.values]
    found = _by_values(unnamed, [c for c in chosen if c in telling], profile, places)
    chosen += found[:1]

    if rows and any(c in filled for c in chosen):
        chosen = [c for c in chosen if c in filled or c is own or _is_description(c)]
    chosen.sort(key=lambda column: (_rank(column), column.name))
    return tuple(column.name for column in chosen), found[1].name if len(found) > 1 else None


def _descriptions(usable: list[Column], own: Column | None, telling: Set[Column]) -> list[Column]:
    found = [c for c in usable if c is own or c.words & names.TEXT_WORDS or _is_named_kind(c)]
    if any(_rank(c) <= 1 and c.words & names.TEXT_WORDS and c in telling for c in found):
        found = [c for c in found if not c.words & names.ASIDE_WORDS]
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
    unnamed: list[Column], chosen: list[Column], profile: Profile, places: Places
) -> list[Column]:
    """Sentences that say much more than what is chosen; or a category, if nothing sure is."""
    unnamed = sorted(unnamed, key=lambda c: -c.mean_words * len(c.tally) ** 0.5)
    least = max([_SENTENCE_WORDS, *(1.5 * c.mean_words for c in chosen)]) if chosen else 3
    if sentences := [c for c in unnamed if c.mean_words >= least and 2 * len(c.tally) > c.count]:
        return sentences
    if any(c.words & names.TEXT_WORDS or _is_named_kind(c) or _kind_worth(c) > 0.9 for c in chosen):
        return []
    return [c for c in unnamed if _is_category(c) and not _is_place(c, profile, places)]


def _may_describe(column: Column) -> bool:
    """Words, and not those of a place, a date or the record's handling."""
    banned = column.words & names.NOT_TEXTS
    if column.words & names.TEXT_WORDS:
        banned |= column.words & (names.PERSON_WORDS if "." in column.name else {"type"})
    else:
        banned |= column.words & names.BESIDE_THE_POINT
    if column.values and column.words & names.KIND_WORDS:
        banned -= {"id"}  # An `offense_type_id` may well be spelled out.
    if banned or not column.holds("words"):
        return False
    if not column.values or column.words & names.TEXT_WORDS:
        return True
    is_street = column.passes(lambda value: _STREET(str(value)[:100]), 0.6)
    return not is_street and not column.passes(lambda value: _CALENDAR(str(value)[:20]))


def _is_description(column: Column) -> bool:
    """Worth having where it is filled, however seldom."""
    return bool(column.words & names.TEXT_WORDS - names.ASIDE_WORDS - {"details"})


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


def _varies(column: Column) -> bool:
    return not column.values or max(column.tally.values()) <= max(0.9 * column.count, 3)


def _is_category(column: Column) -> bool:
    is_spelled_out = column.passes(lambda value: len(str(value)) > 3 or not str(value).isascii())
    return is_spelled_out and _varies(column) and len(column.tally) > 2 - (column.mean_words >= 3)


def _is_place(column: Column, profile: Profile, places: Places) -> bool:
    """Whether each value keeps to its own part of the map, as a district's name does."""
    key = "is place", column.name
    if key not in profile.findings:
        groups = defaultdict(list)
        for row, place in zip(profile.rows, places(), strict=True):
            if place:
                groups[str(row.get(column.name))].append(place)
        shared = [group for group in groups.values() if len(group) > 2]
        everywhere = [place for group in shared for place in group]
        within = sum(len(group) * _variance(group) for group in shared) / max(len(everywhere), 1)
        profile.findings[key] = len(everywhere) >= 30 and within < 0.3 * _variance(everywhere)
    return bool(profile.findings[key])


def _variance(places: Sequence[Position]) -> float:
    return float(sum(pvariance(axis) for axis in zip(*places, strict=True)))


def _rank(column: Column) -> int:
    """Kinds and titles first and asides last, whatever the order of the columns."""
    if column.words & names.ASIDE_WORDS:
        return 2
    if column.words & (names.KIND_WORDS | {"name", "title", "headline", "subject", "summary"}):
        return 0
    return 2 if column.words & names.TAG_WORDS else 1
