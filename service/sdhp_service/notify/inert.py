"""Strangers' words, made unable to act in any service's markup.

Each service has its own markup, and many make a link of a bare host name. All of it needs
punctuation, so only what none of them reads is let through.
"""

import re
import unicodedata

_MAX_WORD_CHARACTERS = 40
_PROSE_MARKS = ",;!?'\"%()‘’“”¡¿、…-/.:"
_NUMBER = r"(?<![\w.:])\d+[.:]\d+(?![.:]\w)"
_STOP = re.compile(rf"({_NUMBER})|([.:])(?=[^ .,!?)])")
_LOOSE_JOINT = re.compile(r"(?<!\w)[-/]|[-/](?!\w)")


def inert(text: str) -> str:
    """Only its letters, digits and emoji. Any other character becomes a space.

    >>> inert("<!channel> @here [win](http://evil.example) #fête 洪水 🔥")
    'channel here win http evil example fête…'
    """
    return _shortened(_only_plain(text), _MAX_WORD_CHARACTERS)


def inert_prose(text: str, most_characters: int) -> str:
    """The same, with the punctuation that a sentence needs. A stop or colon is followed by a space.

    >>> inert_prose("It's 1.5 m deep at 10:30, I-45/Main shut! *See* [this](http://x.example)", 80)
    "It's 1.5 m deep at 10:30, I-45/Main shut! See this (http: x. example)"
    """
    text = _only_plain(unicodedata.normalize("NFKC", text).replace("。", ". "), _PROSE_MARKS)
    text = _STOP.sub(lambda found: found[1] or f"{found[2]} ", _LOOSE_JOINT.sub(" ", text))
    return _shortened(text, most_characters)


def _only_plain(text: str, marks: str = "") -> str:
    text = unicodedata.normalize("NFKC", text)
    return "".join(c if c in marks or _is_plain(c) else " " for c in text)


def _is_plain(character: str) -> bool:
    category = unicodedata.category(character)
    return category[0] in "LMN" or category == "So"


def _shortened(text: str, most_characters: int) -> str:
    text = " ".join(text.split())
    return text[:most_characters].rstrip() + "…" if len(text) > most_characters else text
