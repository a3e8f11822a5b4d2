"""Choosing the columns that describe a thing."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import compress
from statistics import pvariance

from sdhp_service.posts.columns import names
from sdhp_service.posts.columns.profile import Column, Profile
from sdhp_service.posts.values.positions import Position

_MOST = 4
_SENTENCE_WORDS = 5
_STREET = re.compile(
    r"^\d+\S* (?:block|[NSEW] )|^(?:rue|calle|via|rua|avenida) |(?:stra(?:ss|ß)e|straat|gatan)\b|"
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

    def covers(column: Column) -> bool:
        return 2 * column.count >= rows and not column.is_constant

    usable = [c for c in columns if not c.words & (names.OTHERS | names.ANSWER_KEYS)]
    main = names.first(names.TEXTS, [c.name for c in usable if c.count or not profile.rows])
    own = next((c for c in usable if c.name == main), None)
    if own and (2 * own.count >= rows or not profile.rows):
        has_title = "text" not in names.squash(own.name)
        title = names.first(("title", "subject"), [c.name for c in usable]) if has_title else None
        return (title, own.name) if title else (own.name,), None

    usable = [c for c in usable if c is own or _may_describe(c)]
    chosen = [c for c in usable if c is own or c.words & names.TEXT_WORDS or _is_named_kind(c)]
    if any(_rank(c) <= 1 and c.words & names.TEXT_WORDS and covers(c) for c in chosen):
        chosen = [c for c in chosen if not c.words & names.ASIDE_WORDS]
    chosen = sorted(chosen, key=lambda c: (_rank(c) > 1, not covers(c), _rank(c), c.name))[:_MOST]

    rest = [c for c in usable if c not in chosen and 2 * c.count >= rows]
    kinds = sorted((c for c in rest if _kind_worth(c)), key=lambda c: (-_kind_worth(c), c.name))
    if any(map(covers, chosen)):
        is_enough = any(_is_named_kind(c) and covers(c) for c in chosen) and len(chosen) > 1
        kinds = [c for c in kinds if _kind_worth(c) > 1 and _varies(c) and not is_enough][:1]
    else:
        varied = [c for c in kinds if covers(c)]
        kinds = [c for c in varied if _kind_worth(c) > 1][:2] or varied[:2] or kinds[:1]
    chosen += kinds

    unnamed = [c for c in rest if c not in chosen and c.values and not c.is_constant]
    unnamed.sort(key=lambda c: -c.mean_words * len(c.tally) ** 0.5)
    rival = None
    if not any(covers(c) and (c.words & names.TEXT_WORDS or c.mean_words > 3) for c in chosen):
        is_bare = not any(map(covers, chosen))
        least = 3 if is_bare else _SENTENCE_WORDS
        found = [c for c in unnamed if c.mean_words >= least and 2 * len(c.tally) > c.count]
        if is_bare and not found:
            found = [c for c in unnamed if _is_category(c) and not _is_place(c, profile, places)]
        chosen += found[:1]
        rival = found[1].name if len(found) > 1 else None

    if any(2 * c.count >= rows > 0 for c in chosen):
        is_kept = (c is own or _is_description(c) or 2 * c.count >= rows for c in chosen)
        chosen = [c for c in compress(chosen, is_kept) if c.count or not profile.rows]
    return tuple(c.name for c in sorted(chosen, key=lambda c: (_rank(c), c.name))), rival


def _may_describe(column: Column) -> bool:
    """Words, and not those of a place, a date or the record's handling."""
    banned = column.words & names.NOT_TEXTS
    if column.words & names.TEXT_WORDS:
        banned |= column.words & {"type"}
    else:
        banned |= column.words & names.BESIDE_THE_POINT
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
        is_bare = not words - names.KIND_WORDS - names.KIND_OF - {"name"}
        return (3 if is_bare else 0.7 if "type" in words else 2) + variety
    if words <= names.KIND_OF | {"name"}:
        return 0.9 + variety if words else 0
    return 0


def _varies(column: Column) -> bool:
    return not column.values or max(column.tally.values()) <= max(0.9 * column.count, 3)


def _is_category(column: Column) -> bool:
    is_spelled_out = column.passes(lambda value: len(str(value)) > 3 or not str(value).isascii())
    return is_spelled_out and _varies(column) and len(column.tally) > 2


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
