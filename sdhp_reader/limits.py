"""The most that one post may hold. Files and the input topic have the same limits."""

from datetime import UTC, datetime

from sdhp_reader.faults import BadPost

MAX_RECORD_BYTES = 1_000_000
MAX_RECORD_ROWS = 10_000
"""For an array or a page on the topic. In a file they may have any number."""
MAX_JSON_DEPTH = 64
MAX_NAME_CHARACTERS = 1_000
"""For an id, an author and a region."""
MAX_TEXT_CHARACTERS = 100_000
"""At six bytes for the longest JSON escape, any accepted post still fits in a record."""

FIRST_YEAR, LAST_YEAR = 1800, 2199
"""Within these years a float of seconds keeps every microsecond."""
EARLIEST_S = datetime(FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp()
LATEST_S = datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()


def too_large() -> BadPost:
    return BadPost(f"too large: over {MAX_RECORD_BYTES:,} bytes", "too_large")


def too_deep() -> BadPost:
    return BadPost(f"JSON nested more than {MAX_JSON_DEPTH} deep", "too_deep")


def not_utf8() -> BadPost:
    return BadPost("not UTF-8", "not_utf8")


def check_size(source: str) -> None:
    """Refuse the text of a row that is too large, or has bytes that could not be decoded."""
    try:
        size = len(source) if source.isascii() else len(source.encode())
    except UnicodeEncodeError:
        raise not_utf8() from None
    if size > MAX_RECORD_BYTES:
        raise too_large()


def check_depth(value: object, source: str) -> None:
    """Refuse a JSON value, parsed from `source`, that is nested too deeply."""
    if source.count("{") + source.count("[") <= MAX_JSON_DEPTH:
        return
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MAX_JSON_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) is dict or type(child) is list
        ]
        if not level:
            return
    raise too_deep()
