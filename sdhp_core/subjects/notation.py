"""How the word lists are written.

Entries are separated by commas or by lines. Case and accents do not count.

    flood/s/ed/ing          a word, bare or with one of these endings
    power|lights out        either word
    water in the? street    a word that may be left out
    knee-deep|rising water  a hyphen joins words into one choice
    inund*, *brand          any word that begins or ends with these three or more letters
    *flood*                 any word that holds them
    #*quake                 the same, but only a hashtag
    ^ fire, fire $          at the start or the end of a post
    shook + house|bed       the first, if the second is within a few words on either side

In Chinese and Japanese, spaces only separate the choices: `发生|突发 大火`.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from sdhp_core.text import tokenize

Phrase = tuple[str, ...]

_ACCENTS = re.compile("[\u0300-\u036f]")
_BREAKS = re.compile("[-'_ ]+")
_CHINESE_OR_JAPANESE = re.compile("[\u3041-\u30fc\u3400-\u9fff]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


class Words(NamedTuple):
    """What one language says of one hazard."""

    phrases: str
    """A post with one of these is about the hazard."""
    exceptions: str = ""
    """Each cancels a phrase that it overlaps, unless the phrase holds all of it and more."""
    unless: str = ""
    """A post with one of these, anywhere, is not about the hazard."""


def entries(text: str) -> list[str]:
    """
    >>> entries("flood/s,  high water\\n levee")
    ['flood/s', 'high water', 'levee']
    """
    return [entry for part in re.split("[,\n]", text) if (entry := part.strip())]


def spelled_out(entry: str) -> Iterator[Phrase]:
    """Every phrase that an entry, or one side of its `+`, stands for.

    >>> list(spelled_out("tree/s is? down"))
    [('tree', 'is', 'down'), ('tree', 'down'), ('trees', 'is', 'down'), ('trees', 'down')]
    """
    slots = [_choices(slot) for slot in entry.split()]
    if _CHINESE_OR_JAPANESE.search(entry):
        return (tokenize("".join(choice)) for choice in product(*slots))
    return (sum(choice, ()) for choice in product(*map(_spellings, slots)))


def plain_parts(word: str) -> Phrase:
    """A word without its accents, and cut at apostrophes, so that an article stands apart.

    >>> plain_parts("l'éboulement")
    ('l', 'eboulement')
    """
    if not word.isascii():
        word = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", word)))
    return (word,) if word.isalnum() else tuple(filter(None, _BREAKS.split(word)))


def _choices(slot: str) -> list[str]:
    choices = []
    for choice in slot.removesuffix("?").split("|"):
        word, *endings = choice.split("/")
        choices += [word, *(word + ending for ending in endings)]
    return [*choices, ""] if slot.endswith("?") else choices


def _spellings(choices: list[str]) -> list[Phrase]:
    """Germans without the keys write "ue" for "ü"."""
    written = (text for choice in choices for text in (choice, choice.translate(_UMLAUTS)))
    return [plain_parts(text.casefold()) for text in dict.fromkeys(written)]
