"""Choosing the column that says who made a post: by its name, or else by what its values do."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, once
from sdhp_reader.columns.trail import Conduct, Trail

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
_ENOUGH_STEPS, _WALK_M, _MOST_TRIED = 20, 500, 40
_NO_NAME = re.compile(r"-?\d+[.,]\d*[1-9]|[\[{]").match
_FILLER = re.compile(r"-1|0+|9{3,}").fullmatch


@dataclass(frozen=True, slots=True)
class Authorship:
    """What the values showed of who posted, beyond a column's name."""

    nobody: str | None = None
    """The value of the author's column that strangers share."""
    track: str | None = None
    """The author of every row, if the rows are one track."""
    is_by_conduct: bool = field(default=False, compare=False)
    likely: tuple[str, ...] = field(default=(), compare=False)
    """Where there is no author, the columns that could be one, the likeliest first."""


def choose_author(
    named: Sequence[Column],
    columns: Sequence[Column],
    post_id: str | None,
    trail: Callable[[], Trail],
) -> tuple[str | None, Authorship]:
    """The `named` column if it has values; else one that acts as people do; else a track."""
    if named and named[0].count:
        return named[0].name, Authorship(_shared_by_strangers(named[0], trail))
    likely = _likely_authors(columns, trail)
    if likely and likely[0][1]:
        nobody = _shared_by_strangers(likely[0][0], trail)
        return likely[0][0].name, Authorship(nobody, is_by_conduct=True)
    # An id that recurs is the mover's, and a crowd that writes is no track however it moves.
    is_ruled_out = any(
        _is_message(c) or (c.name == post_id and 2 * len(c.tally) < c.count) for c in columns
    )
    if not named and not is_ruled_out and _is_one_track(trail()):
        return None, Authorship(track=f"track-{trail().start_s:.0f}")
    return named[0].name if named else None, Authorship(likely=tuple(c.name for c, _ in likely))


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


def _likely_authors(
    columns: Sequence[Column], trail: Callable[[], Trail]
) -> list[tuple[Column, bool]]:
    """The columns that could name people, the likeliest first, and whether each acts the part."""
    found, rows = [], max((column.count for column in columns), default=0)
    full = sorted((c for c in columns if 3 * c.count >= rows), key=_hint, reverse=True)
    for column in islice(filter(_may_name, full), _MOST_TRIED):
        does, hint = trail().conduct(column.name), _hint(column)
        is_sure = _acts_as_people(does, hint)
        is_name = column.holds("words", "code", "epoch") or bool(column.words & _ID_WORDS)
        is_many = is_name and _FEW_NAMES < len(column.tally) < column.count
        if is_sure or hint > 0 or (hint == 0 and (is_many or does.apart >= 0.6)):
            worth = does.apart + does.soon + does.smooth - does.bound - does.fast
            found.append((is_sure, worth + (hint + (does.moves > 0)) / 2 + is_name / 10, column))
    return [(column, sure) for sure, _, column in sorted(found, key=lambda f: f[:2], reverse=True)]


def _is_one_track(trail: Trail) -> bool:
    """Whether the rows follow one another as the fixes of one receiver do."""
    whole = trail.conduct(None)
    is_in_turn = len(set(trail.times_s)) > 0.9 * whole.steps >= _ENOUGH_STEPS
    return is_in_turn and whole.smooth >= 0.8 and whole.moves >= 0.5


def _shared_by_strangers(column: Column, trail: Callable[[], Trail]) -> str | None:
    """A value that stands for whoever gave no name: very common, and all over the map."""
    (value, count), (_, next_count) = [*column.tally.most_common(2), ("", 0), ("", 0)][:2]
    least = max((0.05 if _FILLER(value) else 0.5) * column.count, 5 * next_count, _ENOUGH_STEPS)
    if count < least:
        return None
    own = trail().conduct(column.name, value)
    hops = own.smooth < 0.7 and own.step_m > _WALK_M
    return value if hops and (len(column.tally) > _FEW_NAMES or own.fast > 0.03) else None


def _acts_as_people(conduct: Conduct, hint: int) -> bool:
    """A value must keep to itself. So do a district and a storm, so more is asked of it.

    The lower the `hint` of the column's name, the more that is.
    """
    if conduct.apart < 0.7 or conduct.steps < (3 if hint > 0 else _ENOUGH_STEPS):
        return False
    if conduct.smooth >= (0.9 if hint < 0 else 0.8):
        return True
    if hint < 0 or conduct.fast > 0.1:
        return False
    is_no_place = conduct.moves >= 0.05 and conduct.bound <= 0.45 and conduct.step_m <= _WALK_M
    # People come back all through a file, or post often on one outing. A gathering does neither.
    is_no_event = conduct.soon <= 0.7 or (conduct.soon >= 0.8 and conduct.recurs >= 0.25)
    return hint > 0 or (is_no_place and is_no_event)


def _hint(column: Column) -> int:
    """1 if the name has a word for a person or a mover, and -1 for a place, a kind or the like."""
    return -1 if column.words & _OTHER_THINGS else bool(column.words & _HINTS)


@once
def _is_message(column: Column) -> bool:
    """Whether a column holds what somebody wrote, and not a logger's label."""
    is_free = bool(column.words & names.TEXT_WORDS) or len(column.sayings) > 1
    is_long = column.mean_words >= 2 and column.holds("words")
    return names.squash(column.name) in names.TEXTS or (is_free and is_long)


@once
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
