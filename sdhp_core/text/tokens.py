"""From a post's text to its words, in any script."""

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from operator import add

MAX_WORDS = 1_000
MAX_CHARACTERS = 20_000
MAX_WORD_LENGTH = 60

# Python's \w leaves out combining marks, which are the vowels of Indic and other scripts.
_MARKS = "".join(
    character
    for character in map(chr, range(0x300, 0xFE00))
    if unicodedata.category(character) in ("Mn", "Mc")
)
_UNSPACED = (
    "\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ecd"  # Thai, Lao
    "\u1000-\u103f\u1780-\u17d3"  # Myanmar, Khmer
    "\u3005\u3041-\u3096\u30a1-\u30fa\u30fc"  # kana
    "\u3400-\u4dbf\u4e00-\u9fff\U00020000-\U0003134f"  # Han
)
_PICTURE = "[\u231a-\u23ff\u2600-\u27bf\u2b05-\u2b55\U0001f000-\U0001faff][\U0001f3fb-\U0001f3ff]?"
_EMOJI = f"[\U0001f1e6-\U0001f1ff]{{2}}|{_PICTURE}(?:\u200d{_PICTURE})*"
_LETTERS = rf"[^\W{_UNSPACED}]+(?:[{_MARKS}]+[^\W{_UNSPACED}]*)*"
_JOINER = r"(?:'|(?<=\d)[.,:](?=\d))"  # don't, 6.1, 19:30

_TOKEN = re.compile(
    rf"([#@]?{_LETTERS}(?:{_JOINER}{_LETTERS})*|#[{_UNSPACED}]{{1,20}}(?![{_UNSPACED}])|{_EMOJI})"
    rf"|([{_UNSPACED}]+)"
)
_ASCII_TOKEN = re.compile(rf"[#@]?\w+(?:{_JOINER}\w+)*", re.ASCII)
_CHARACTER = re.compile(f".[{_MARKS}]*")
_PAIR = re.compile(f"([{_UNSPACED}][{_MARKS}]*+)" * 2)
_OVERLAP = re.compile(f"([{_UNSPACED}][{_MARKS}]*+) (?=\\1[{_UNSPACED}])")
_LINK = re.compile(r"(?:https?://|\bwww\.|\bpic\.twitter\.com/)[!-~]*")
_ENTITY = re.compile(r"&(?:amp;)*(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{2,31});")
_INVISIBLE = re.compile("[\u00ad\u200c\ufe0e\ufe0f]")


def tokenize(text: str) -> tuple[str, ...]:
    """The words of `text`, case-folded, in order, with repeats.

    Hashtags, mentions and emoji are words; links are not. A script without spaces gives each pair
    of neighbouring characters, which needs no dictionary.

    >>> tokenize("Café &amp; JAZZ 🎷 #LiveMusic https://example.org/x 東京駅")
    ('café', 'jazz', '🎷', '#livemusic', '東京', '京駅')
    """
    text = text[:MAX_CHARACTERS]
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(f"&{entity[1]};"), text)
    if text.isascii():
        words = _ASCII_TOKEN.findall(_without_links(text.lower()))
    else:
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).casefold()
        words = []
        for word, unspaced in _TOKEN.findall(_without_links(text.replace("’", "'"))):
            words += (word,) if word else _pairs(unspaced)
    if len(text) > MAX_WORD_LENGTH:
        words = [word[:MAX_WORD_LENGTH] for word in words[:MAX_WORDS]]
    return tuple(words)


def halves(word: str) -> tuple[str, ...] | None:
    """The two characters, each with its marks, of a pair from a script without spaces."""
    if len(word) == 2 and "\u4e00" <= word[0] <= "\u9fff" and "\u4e00" <= word[1] <= "\u9fff":
        return word[0], word[1]  # The common Han characters, quickly.
    return pair.groups() if not word.isascii() and (pair := _PAIR.fullmatch(word)) else None


def rejoined(words: Iterable[str]) -> str:
    """A text's words with spaces between, but with pairs that overlap joined up again.

    >>> rejoined(tokenize("Rain at 東京駅前, #東京 京都"))
    'rain at 東京駅前 # 京都'
    """
    return _OVERLAP.sub("", " ".join(["#" if word[0] == "#" else word for word in words]))


def characters(run: str) -> Sequence[str]:
    """Each with its marks."""
    return run if run.isalpha() else _CHARACTER.findall(run)  # A mark is no letter.


def _without_links(text: str) -> str:
    return _LINK.sub(" ", text) if "/" in text or "www." in text else text


def _pairs(run: str) -> list[str]:
    each = characters(run)
    return [*map(add, each, each[1:])] or [run]
