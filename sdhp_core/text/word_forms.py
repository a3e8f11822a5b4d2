"""From words to terms, so that flood, flooded, flooding and #cityflood count together."""

import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from functools import cache

import Stemmer

from sdhp_core.text.function_words import SILENT

_MARKERS = {
    "english": "the and of to is with for this that you are was it my on at",
    "spanish": "el los las y con una muy pero hay del es más en",
    "portuguese": "não uma com em os é muito você do ao está na",
    "french": "le les des et est une dans sur pour pas je du au c'est",
    "german": "der und ist nicht ein eine mit auf ich im von für zu",
    "italian": "il di che è per gli della sono nel anche più ho",
    "dutch": "het een van niet ik op voor zijn naar ook bij",
    "swedish": "och är att inte jag för till från",
    "turkish": "bir ve bu için çok ile gibi",
    "indonesian": "yang dan ini itu tidak dengan untuk dari",
    "russian": "и в не на что с это по как у",
    "arabic": "في من على إلى عن هذا أن مع",
}
"""Common words that give a text's language away, under the name of its Snowball stemmer."""
_LANGUAGE_OF = {word: name for name, words in _MARKERS.items() for word in words.split()}

_CALENDAR_WORDS = """monday tuesday wednesday thursday friday saturday sunday
    mon tue tues wed thu thur thurs fri sat
    january february april june july august september october november december
    jan feb mar apr may jun jul aug sep sept oct nov dec march sun
    utc gmt cet cest bst edt cst cdt mst mdt pst pdt aest aedt
    lunes martes miércoles jueves viernes sábado domingo enero febrero marzo abril mayo junio julio
    agosto septiembre octubre noviembre diciembre segunda terça quarta quinta sexta feira janeiro
    fevereiro março maio junho julho setembro outubro novembro dezembro
    lundi mardi mercredi jeudi vendredi samedi dimanche janvier février mars avril mai juin juillet
    août septembre octobre novembre décembre montag dienstag mittwoch donnerstag freitag samstag
    sonntag januar februar märz juni juli oktober dezember uhr
    lunedì martedì mercoledì giovedì venerdì sabato domenica gennaio febbraio aprile maggio giugno
    luglio settembre ottobre dicembre
    年 月 日 号 時 时 点 分 秒 上午 下午 午前 午後 星期 期一 期二 期三 期四 期五 期六 期日 期天
    周一 周二 周三 周四 周五 周六 周日 月曜 火曜 水曜 木曜 金曜 土曜 日曜 曜日"""
_CALENDAR = frozenset(_CALENDAR_WORDS.split())
"""The words of dates and times, which are new each day or month and are no news."""

_NO_TERM = SILENT | _CALENDAR | {""}

_NUMBERED = re.compile(r"([^\W\d]+)(\d+)")
_CODE_NAME = re.compile(r"[^\W\d]+\d+[^\W\d]\w*")
_ACCENTS = re.compile("[\u0300-\u036f]")
_UNSTEMMED = "\u0800"
"""No stemmer here is for the scripts from this character on."""
_LEAST_PART, _ENOUGH_USES = 4, 8
_MOST_CACHED = 50_000


class WordForms:
    """Stems each post in its own language, or if that doesn't show, in the stream's."""

    def __init__(self, posts: Iterable[tuple[str, int]] = ()) -> None:
        self._posts = dict.fromkeys(_MARKERS, 0) | dict(posts)
        """How many posts have shown each language."""
        self._leading = max(self._posts, key=self._posts.__getitem__)

    def terms(self, words: Sequence[str], known: Container[str]) -> list[str]:
        """The terms of a post. A hashtag also gives the `known` terms that it starts or ends with.

        >>> WordForms().terms(["the", "flooded", "#cityfloods", "19:30", "friday"], {"flood"})
        ['flood', 'cityflood']
        """
        language = _language_of(words)
        if language:
            self._posts[language] += 1
            if language != self._leading:
                self._leading = max(self._posts, key=self._posts.__getitem__)
        stems = _stems(language or self._leading)
        terms = dict.fromkeys(stems.of(words))
        if "#" in "".join(words):
            for word in words:
                if word[0] == "#":
                    start, end = _parts(stems[word], known)
                    terms[start] = terms[end] = None
        terms.pop("", None)
        return list(terms)

    def stems(self, words: Sequence[str]) -> list[str]:
        """Each word's term, or "" if it has none."""
        return _stems(_language_of(words) or self._leading).of(words)

    def as_written(
        self, terms: Sequence[str], posts: Iterable[tuple[Sequence[str], Sequence[str]]]
    ) -> list[str]:
        """Each term's commonest form in the first few posts with it, given their terms and words.

        A term that was only a part of hashtags has none.

        >>> WordForms().as_written(["flood", "city"], [(["flood"], [w]) for w in ("floods",) * 2])
        ['floods']
        """
        written, wanted = {term: list[str]() for term in terms}, set(terms)
        for its_terms, words in posts:
            if not wanted.isdisjoint(its_terms):
                stems = self.stems(words)
                for term in wanted.intersection(stems):
                    written[term].append(words[stems.index(term)])
                    if len(written[term]) == _ENOUGH_USES:
                        wanted.remove(term)
        return [max(each, key=each.count) for each in written.values() if each]

    def state(self) -> list[tuple[str, int]]:
        return list(self._posts.items())


class _Stems(dict[str, str]):
    """One language's term for each word, found when it is first needed."""

    def __init__(self, language: str) -> None:
        self._language = language

    def of(self, words: Sequence[str]) -> list[str]:
        if not words or words[0] < _UNSTEMMED:
            return [*map(self.__getitem__, words)]
        # Pairs of characters are too many to remember, and most are their own terms.
        return [
            word if word >= _UNSTEMMED and word.isalpha() and word not in _NO_TERM else self[word]
            for word in words
        ]

    def __missing__(self, word: str) -> str:
        if len(self) > _MOST_CACHED:
            self.clear()
        term = word.removeprefix("#")
        if not term.isalpha() and any(map(str.isdigit, term)):
            term = _without_numbers(term)
        if term in _NO_TERM or term[0] == "@":
            term = ""
        elif term.isascii() or max(term) < _UNSTEMMED:
            # A stemmer may not be shared between threads, and costs little to make.
            term = Stemmer.Stemmer(self._language, 0).stemWord(term) or term
            if not term.isascii():
                term = _ACCENTS.sub("", unicodedata.normalize("NFD", term))
        self[word] = term
        return term


_stems = cache(_Stems)


def _without_numbers(word: str) -> str:
    """What is a name in a word with digits. A date, a time, an amount or a reference has none.

    >>> [*map(_without_numbers, ["i95", "h1n1", "euro2016", "jan22", "f1600123", "19:30", "22nd"])]
    ['i95', 'h1n1', 'euro', '', '', '', '']
    """
    if not (numbered := _NUMBERED.fullmatch(word)):
        return word if _CODE_NAME.fullmatch(word) else ""
    name, number = numbered.groups()
    if name in _CALENDAR:
        return ""
    if len(name) >= _LEAST_PART:
        return name if len(number) <= 4 else ""
    return word if len(number) <= 2 else ""


def _language_of(words: Sequence[str]) -> str | None:
    shown = [*filter(None, map(_LANGUAGE_OF.get, words))]
    return max(shown, key=shown.count) if shown else None


def _parts(tag: str, known: Container[str]) -> tuple[str, str]:
    """The longest known term at its start, and the longest at its end."""
    start = end = ""
    for size in range(_LEAST_PART, len(tag) - 1):
        if tag[:size] in known:
            start = tag[:size]
        if tag[-size:] in known:
            end = tag[-size:]
    return start, end
