"""The `subjects` setting, as a file, a variable and flags each give it."""

import json
import re
from collections.abc import Iterator, Sequence

from sdhp_core.subjects import HAZARDS
from sdhp_core.subjects.own import ALL, checked
from sdhp_service.errors import UserError

_COMMAS = re.compile("[,，、]")


def merged_subjects(sources: Sequence[tuple[object, str]]) -> dict[str, tuple[str, ...]]:
    """Each source is a value and where it came from.

    A later one replaces a subject of the same name, or with no words turns it off.
    """
    merged: dict[str, tuple[str, object]] = {}
    for value, source in sources:
        try:
            for key, (name, words) in _by_name(value).items():
                if words == [] and key in merged and key not in (ALL, *HAZARDS):
                    del merged[key]
                else:
                    merged[key] = name, words
            subjects = checked(dict(merged.values()))
        except ValueError as error:
            raise UserError(f"bad setting subjects ({source}): {error}") from None
    return subjects


def _by_name(value: object) -> dict[str, tuple[str, object]]:
    """A name that one source repeats has all its words."""
    subjects: dict[str, tuple[str, object]] = {}
    for name, words in _pairs(value):
        name, earlier = subjects.get(name.lower(), (name, []))
        if isinstance(earlier, list) and isinstance(words, list):
            words = earlier + words
        subjects[name.lower()] = name, words
    return subjects


def _pairs(value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, list):
        for item in value:
            yield from _pairs(item)
    elif not isinstance(value, str):
        raise ValueError("expected a table of names, each with a list of words")
    elif value.lstrip().startswith(("{", "[")):
        try:
            table = json.loads(value)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"not JSON: {error}") from None
        yield from _pairs(table)
    else:
        for text in filter(str.strip, value.split(";")):
            name, sign, words = text.partition("=")
            if not sign or "=" in words:
                raise ValueError(f"expected NAME=WORD,SOME PHRASE, not {text.strip()!r:.60}")
            yield name.strip(), [word for word in _COMMAS.split(words) if word.strip()]
