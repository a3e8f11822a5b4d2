"""Choosing the columns that name a post and its author."""

from collections.abc import Sequence

from sdhp_reader.columns import names
from sdhp_reader.columns.profile import Column, Profile

_NAME_WORDS = frozenset({"id", "name", "names", "login", "no", "number", "code", "identifier"})
_ROW_NUMBERS = frozenset({"objectid", "fid"})
_ENOUGH_ROWS, _FEW_NAMES = 30, 8


def choose_author(columns: Sequence[Column]) -> tuple[str | None, str | None]:
    """Who wrote, saw or recorded the thing, or what moved; and a rival, if one is as good."""
    people = [c for c in columns if not c.count or not c.holds("flag", "moment", "date", "link")]
    people = [c for c in people if not _is_role(c)]
    rows = max((column.count for column in columns), default=0)
    for least in (rows / 2, 1, 0):
        full = [column for column in people if column.count >= least]
        if usual := names.first(names.AUTHORS, [column.name for column in full]):
            return usual, None
        found = sorted((c for c in full if _author_rank(c)), key=_author_rank)
        if found:
            best, rest = _author_rank(found[0]), found[1:]
            return found[0].name, next((c.name for c in rest if _author_rank(c) == best), None)
    return None, None


def choose_id(columns: Sequence[Column], profile: Profile) -> str | None:
    """`id`; else, in a table or a feed, a key such as `EVENT_ID` that does not repeat."""
    full = [
        column for column in columns if column.count or not profile.is_table or not profile.rows
    ]
    usual = names.first(names.IDS, [column.name for column in full])
    if usual or not (profile.is_table or profile.is_feed):
        return usual
    rows = max((column.count for column in full), default=0)
    for column in full:
        words = column.words
        is_key = words & names.KEY_WORDS or (column is full[0] and words & names.NUMBER_WORDS)
        # A service numbers its rows afresh whenever its table is loaded again.
        if profile.is_feed and names.squash(column.name) in _ROW_NUMBERS:
            continue
        if is_key and len(column.tally) == rows and not words & (names.OTHERS | names.ANSWER_KEYS):
            return column.name
    return None


def _author_rank(column: Column) -> int:
    """1 for `OBSERVER ID`, then `Observer`, `recordedBy` and `vessel_id`. 0 for no author."""
    words = column.words - _NAME_WORDS - {"local", "full", "display"}
    is_id = "id" in column.words or "identifier" in column.words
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
