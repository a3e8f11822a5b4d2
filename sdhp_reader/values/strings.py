"""Ids, authors and texts, from whatever a cell or a JSON value holds."""

import html
import math
import re
from datetime import date, time, timedelta
from decimal import Decimal
from uuid import UUID

from sdhp_reader.faults import BadPost, BadPostKind
from sdhp_reader.limits import MAX_NAME_CHARACTERS, MAX_TEXT_CHARACTERS

_MISSING = frozenset(
    {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", "(null)", "none", r"\n"}
)
_NO_NAMES = (
    "anonymous,anonymous user,anon,anonyme,anonym,anoniem,anonimo,anónimo,anônimo,аноним,匿名,"
    "unknown,guest,[deleted],[removed],undefined,unspecified,not provided,not specified"
)
NOBODIES = frozenset(_NO_NAMES.split(",")) | {"n/a", "null", "none"}
"""What stands in for an author who gave no name."""
_MARKUP = re.compile(r"</[a-z]\w*>|<(?:br|hr|p|img|a)\b[^<>]*>", re.IGNORECASE).search
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
_UNSEEN = re.compile(r"<(script|style)\b[^<]*</\1>|<!--[^<]*?-->", re.IGNORECASE)
_NULL_TEXTS = frozenset({"NA", "NULL", "NaN", "nan", r"\N"})
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_DISGUISED = re.compile(r"""(\d+)\.0|'(\d+)|="(\d+)\"""")
"""A whole number after a float, or as it is kept from a spreadsheet's rounding."""
_SURROGATE = re.compile("[\ud800-\udfff]")
_EXACT_BELOW = 1e15
"""A spreadsheet keeps 15 digits."""


def is_missing(value: object) -> bool:
    """Whether a value is empty, or is one of the ways in which tools write "no value"."""
    return value is None or (isinstance(value, str) and value.strip().lower() in _MISSING)


def is_rounded(value: object, *, cell: bool) -> bool:
    """Whether an id has been through a float and lost its last digits, as 1.79E+18 has."""
    if isinstance(value, float):
        return _EXACT_BELOW <= abs(value) < math.inf
    return cell and isinstance(value, str) and _ROUNDED.fullmatch(value) is not None


def read_name(value: object, role: str, *, cell: bool) -> str | None:
    """An id, an author or a region. A cell is read more loosely than a JSON string."""
    kind: BadPostKind = "bad_id" if role == "id" else "bad_field"
    if isinstance(value, str):
        if cell and is_missing(value):
            return None
        found = _DISGUISED.fullmatch(value) if cell else None
        name = found[found.lastindex or 0] if found else value
    elif value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    elif isinstance(value, float):
        name = str(int(value)) if value.is_integer() else repr(value)
    elif isinstance(value, int | Decimal | UUID) and not isinstance(value, bool):
        name = str(value)
    elif isinstance(value, bytes):
        name = value.hex()
    else:
        raise BadPost(f"the {role} is neither a string nor a number", kind)
    return _checked(name, role, MAX_NAME_CHARACTERS, kind) or None


def read_text(values: list[object], *, cell: bool, may_be_html: bool) -> str:
    """The texts of several fields, one a line, each once."""
    texts = (_text(value) for value in values)
    if may_be_html:
        texts = (without_markup(text) if "<" in text and _MARKUP(text) else text for text in texts)
    kept = dict.fromkeys(text for text in texts if text and not (cell and text in _NULL_TEXTS))
    # A text that was cut short often ends in half an emoji.
    text = _SURROGATE.sub("\ufffd", "\n".join(kept))
    return _checked(text, "text", MAX_TEXT_CHARACTERS, "bad_text")


def without_tags(text: str) -> str:
    """HTML with a space for each tag, and with its entities read."""
    return html.unescape(_TAG.sub(" ", text)).strip()


def without_markup(text: str) -> str:
    """What a browser would show of HTML, on one line."""
    return " ".join(without_tags(_UNSEEN.sub(" ", text)).split())


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, list):
        return " ".join(filter(None, map(_tag, value)))
    if isinstance(value, int | float | Decimal | date | time | timedelta):
        return str(value)
    raise BadPost("the text is not a string", "bad_text")


def _tag(item: object) -> str:
    if isinstance(item, dict):
        item = next(filter(None, map(item.get, ("text", "tag", "name", "title", "_content"))), "")
    return item if isinstance(item, str) else ""


def _checked(text: str, role: str, limit: int, kind: BadPostKind) -> str:
    if len(text) > limit:
        raise BadPost(f"the {role} is too long: over {limit:,} characters", kind)
    if not text.isascii() and _SURROGATE.search(text):
        raise BadPost(f"the {role} is not Unicode: it has a lone surrogate", kind)
    return text
