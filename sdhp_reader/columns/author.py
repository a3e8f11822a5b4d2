"""Choosing the column that says who made a post: by its name, or else by what its values do."""

import re
from collections.abc import Callable, Sequence

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column
from sdhp_reader.columns.trail import Conduct, Trail

ENOUGH_STEPS = 20

_NAME_WORDS = frozenset({"name", "names", "login", "no", "number", "code", "handle"})
_ID_WORDS = frozenset({"id", "identifier", "did"})
_HINTS = (
    names.PERSON_WORDS | names.MOVER_WORDS | {"owner", "account", "track", "trajectory", "trip"}
)
_OTHER_THINGS = frozenset[str]().union(
    *(names.BESIDE_THE_POINT, names.KIND_WORDS, names.KIND_OF, names.TEXT_WORDS, names.NOT_TEXTS),
    *(names.DATE_WORDS, *names.PART_WORDS),
) - {*_HINTS, "by", "id", "url"}
_ENOUGH_ROWS, _FEW_NAMES = 30, 8
_WALK_M = 500
_NO_NAME = re.compile(r"-?\d+[.,]\d*[1-9]|[\[{]").match
_FILLER = re.compile(r"-1|0+|9{3,}").fullmatch


def named_authors(columns: Sequence[Column]) -> list[Column]:
    """Who wrote, saw or recorded the thing, or what moved; then any whose name is as good."""
    people = [c for c in columns if not c.count or not c.holds("flag", "moment", "date", "link")]
    people = [c for c in people if not _is_role(c)]
    rows = max((column.count for column in columns), default=0)
    for least in (rows / 2, 1, 0):
        full = {column.name: column for column in people if column.count >= least}
        if usual := names.first(names.AUTHORS, [*full]):
            return [full[usual]]
        if best := min(filter(None, map(_rank, full.values())), default=0):
            return [column for column in full.values() if _rank(column) == best]
    return []


def likely_authors(
    columns: Sequence[Column], rows: int, trail: Callable[[], Trail]
) -> list[tuple[Column, bool]]:
    """The columns that could name people, the likeliest first, and whether each acts the part."""
    found = []
    for column in filter(_may_name, (c for c in columns if 3 * c.count >= rows)):
        does = trail().conduct(column.name)
        hint = -1 if column.words & _OTHER_THINGS else bool(column.words & _HINTS)
        is_sure = _acts_as_people(does, hint)
        is_name = column.holds("words", "code", "epoch") or bool(column.words & _ID_WORDS)
        is_many = is_name and _FEW_NAMES < len(column.tally) < column.count
        if is_sure or hint > 0 or (hint == 0 and (is_many or does.apart >= 0.6)):
            worth = does.apart + does.soon + does.smooth - does.bound - does.fast
            found.append((is_sure, worth + (hint + (does.moves > 0)) / 2 + is_name / 10, column))
    return [(column, sure) for sure, _, column in sorted(found, key=lambda f: f[:2], reverse=True)]


def is_one_track(trail: Trail) -> bool:
    """Whether the rows follow one another as the fixes of one receiver do."""
    whole = trail.conduct(None)
    is_in_turn = len(set(trail.times_s)) > 0.9 * whole.steps >= ENOUGH_STEPS
    return is_in_turn and whole.smooth >= 0.8 and whole.moves >= 0.5


def shared_by_strangers(column: Column, trail: Callable[[], Trail]) -> str | None:
    """A value that stands for whoever gave no name: very common, and all over the map."""
    (value, count), (_, next_count) = [*column.tally.most_common(2), ("", 0), ("", 0)][:2]
    if count < (0.05 if _FILLER(value) else 0.5) * column.count or count < ENOUGH_STEPS:
        return None
    own = trail().conduct(column.name, value)
    is_apart = count > 5 * next_count and len(column.tally) > _FEW_NAMES
    hops = own.smooth < 0.7 and own.step_m > _WALK_M
    return value if hops and (is_apart or own.fast > 0.1) else None


def _acts_as_people(conduct: Conduct, hint: int) -> bool:
    """A value must keep to itself. So do a district and a storm, so more is asked of it.

    The less the column's name says of people (1, 0 or -1), the more that is.
    """
    if conduct.apart < 0.7 or conduct.steps < (3 if hint > 0 else ENOUGH_STEPS):
        return False
    if conduct.smooth >= (0.9 if hint < 0 else 0.8):
        return True
    if hint < 0 or conduct.fast > 0.1:
        return False
    is_no_place = conduct.moves >= 0.05 and conduct.bound <= 0.45 and conduct.step_m <= _WALK_M
    # People come back all through a file, or post often on one outing. A gathering does neither.
    is_no_event = conduct.soon <= 0.7 or (conduct.soon >= 0.8 and conduct.recurs >= 0.25)
    return hint > 0 or (is_no_place and is_no_event)


def _may_name(column: Column) -> bool:
    """Short values that vary, and are no measurements, times or addresses, nor the answer."""
    if len(column.tally) < 2 or column.words & (names.ANSWER_KEYS | {"parent", "reply"}):
        return False
    if column.is_streets or column.holds("flag", "moment", "date", "clock"):
        return False
    return column.mean_words <= 4 and not column.passes(lambda v: _NO_NAME(str(v)), 0.1)


def _rank(column: Column) -> int:
    """1 for `OBSERVER ID`, then `Observer`, `recordedBy` and `vessel_id`. 0 for no author."""
    words = column.words - _NAME_WORDS - _ID_WORDS - {"local", "full", "display"}
    is_id = bool(column.words & _ID_WORDS)
    if words and words <= names.PERSON_WORDS:
        return 1 if is_id else 2
    if "by" in words and len(words) == 2 and words & names.AUTHOR_VERBS:
        return 4 if words & names.RECORDED else 3
    if names.squash(column.name) == "mmsi" or (is_id and words and words <= names.MOVER_WORDS):
        return 5 if len(column.tally) < column.count or not column.values else 0
    return 0


def _is_role(column: Column) -> bool:
    """`Owner` or `Reported by` may hold only a few words, such as Private or Citizen."""
    is_open = column.words & {"owner", "reporter", "reported", "created", "creator", "account"}
    is_few = column.count >= _ENOUGH_ROWS and len(column.tally) <= _FEW_NAMES
    return bool(is_open) and is_few and column.holds("words")
