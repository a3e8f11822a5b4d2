"""A user's own subjects: their limits, and what their words stand for."""

import re
from collections.abc import Iterator, Mapping, Sequence

import Stemmer

from sdhp_core.subjects.languages import HAZARDS
from sdhp_core.subjects.notation import Phrase, plain_parts
from sdhp_core.text import tokenize

ALL = "all"
"""With no words, this name turns every built-in subject off."""
EXCEPT = "-"
"""Before a phrase, this makes it an exception."""

MOST_SUBJECTS = 50
MOST_PHRASES = 500
LONGEST_NAME = 40
LONGEST_PHRASE = 100

_NAME = re.compile(r"[^\W_][^,=]*")
_STARRED = re.compile(r"\*[^\W_]{3,}|[^\W_]{3,}\*")


def checked(own: object) -> dict[str, tuple[str, ...]]:
    """A tidy copy of `own`, or a `ValueError` that says what is wrong with it."""
    if not isinstance(own, Mapping):
        raise ValueError("subjects must be a table of names, each with a list of words")
    if len(own) > MOST_SUBJECTS:
        raise ValueError(f"there may be {MOST_SUBJECTS} subjects at most, not {len(own):,}")
    subjects: dict[str, tuple[str, ...]] = {}
    for given, phrases in own.items():
        name = _checked_name(given)
        if name.lower() in map(str.lower, subjects):
            raise ValueError(f"subject {name!r} is given twice")
        subjects[name] = _checked_phrases(name, phrases)
    for name, phrases in subjects.items():
        is_built_in = name in HAZARDS and ALL not in subjects
        if name == ALL and phrases:
            raise ValueError(f"subject {ALL!r} takes no words: it turns the built-in subjects off")
        if not phrases and name not in (ALL, *HAZARDS):
            raise ValueError(
                f"subject {name!r} has no words, and is not one that can be turned off: "
                f"{', '.join(HAZARDS)} or {ALL}"
            )
        if phrases and not is_built_in and all(text.startswith(EXCEPT) for text in phrases):
            raise ValueError(f"subject {name!r} has only exceptions, so it would match nothing")
    return subjects


def forms(text: str) -> Iterator[Phrase]:
    """A user's phrase as it is written, and with each word cut to its stem.

    >>> list(forms("Leaking pipes"))
    [('leaking', 'pipes'), ('leak', 'pipe')]
    """
    phrase = _words(text)
    yield phrase
    yield tuple(word if "*" in word else stem(word) for word in phrase)


def stem(word: str) -> str:
    """By the rules of English, which also take the plural off most Spanish and French words."""
    # A stemmer is quickly made, and may not be shared between threads.
    return str(Stemmer.Stemmer("english", 0).stemWord(word))


def _words(text: str) -> Phrase:
    words: list[str] = []
    for piece in text.split():
        found = [part for word in tokenize(piece) for part in plain_parts(word.lstrip("#"))]
        if len(found) == 1 and _STARRED.fullmatch(piece):
            found = ["*" + found[0] if piece[0] == "*" else found[0] + "*"]
        words += found
    return tuple(words)


def _checked_name(given: object) -> str:
    name = " ".join(given.split()) if isinstance(given, str) else ""
    if len(name) > LONGEST_NAME or not (name.isprintable() and _NAME.fullmatch(name)):
        raise ValueError(
            f"a subject's name must begin with a letter or a digit, hold no comma or '=', "
            f"and have {LONGEST_NAME} characters at most, unlike {given!r:.60}"
        )
    return name.lower() if name.lower() in (ALL, *HAZARDS) else name


def _checked_phrases(name: str, phrases: object) -> tuple[str, ...]:
    if isinstance(phrases, str | bytes) or not isinstance(phrases, Sequence):
        raise ValueError(f'subject {name!r} needs a list of words, such as ["gas leak"]')
    if len(phrases) > MOST_PHRASES:
        raise ValueError(
            f"subject {name!r} may have {MOST_PHRASES} phrases at most, not {len(phrases):,}"
        )
    for text in phrases:
        if fault := _fault_of(text):
            raise ValueError(f"subject {name!r} cannot use {text!r:.60}: {fault}")
    return tuple(" ".join(text.split()) for text in phrases)


def _fault_of(text: object) -> str | None:
    if not isinstance(text, str):
        return "it is not text"
    if len(text) > LONGEST_PHRASE:
        return f"a phrase may have {LONGEST_PHRASE} characters at most"
    text = text.strip().removeprefix(EXCEPT)
    if not (words := _words(text)):
        return "it holds no word"
    if any(word[0] == "@" for word in words):
        return "a subject cannot follow a person's handle"
    if text.count("*") != "".join(words).count("*"):
        return "a * may only begin or end a word of three letters or more"
    return None
