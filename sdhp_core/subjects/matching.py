"""Which subjects a post is about."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Any, NamedTuple

from sdhp_core.subjects.index import PhraseIndex
from sdhp_core.subjects.languages import HAZARDS, LANGUAGES, NOT_HAPPENING
from sdhp_core.subjects.notation import Phrase, Words, entries, spelled_out
from sdhp_core.subjects.own import ALL, EXCEPT, checked, forms, stem
from sdhp_core.text import halves, rejoined

_NEAR_WORDS = 7
"""How far apart the two sides of a `+` may be."""
_SHORTEST_IN_TAG = 7
"""Shorter words turn up by chance (#firenze, #newsnow), so the lists name their hashtags."""
_SHORTEST_OWN_IN_TAG = 5
_EVERY_HAZARD = ""


class _Role(Enum):
    PHRASE = auto()
    EXCEPTION = auto()
    UNLESS = auto()
    COMPANY = auto()


class _Rule(NamedTuple):
    role: _Role
    subject: str
    company: str = ""
    """What follows its `+`. A rule of that role has this text as its subject."""
    is_own: bool = False


_Hit = tuple[int, int, _Rule]
"""The places in a post of a phrase's first and last words, and its rule."""


class Subjects:
    """The built-in hazards, as extended or turned off by `own`, and the other subjects of `own`.

    >>> from sdhp_core import tokenize
    >>> subjects = Subjects({"gas": ["gas leak"], "snow": []})
    >>> subjects.of(tokenize("Gas leaking in the snow, and the power's out #cityflood"))
    ('flood', 'outage', 'gas')
    >>> subjects.of(tokenize("This song is fire"))
    ()
    """

    def __init__(self, own: Mapping[str, Sequence[str]]) -> None:
        self._own = checked(own)
        self._hazards = tuple(
            name for name in HAZARDS if ALL not in self._own and self._own.get(name) != ()
        )
        given = {name: phrases for name, phrases in self._own.items() if phrases}
        self.names: tuple[str, ...] = (
            *(name for name in HAZARDS if name in self._hazards or name in given),
            *sorted(given.keys() - HAZARDS),
        )
        self._indexes = [_built_in_index()] if self._hazards else []
        if given:
            self._indexes.append(_own_index(tuple(given.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Subjects, (self._own,)

    def of(self, words: Sequence[str]) -> tuple[str, ...]:
        """The subjects of a post, in the order of `names`. `words` are `tokenize(text)`."""
        return tuple(self.matches(words))

    def matches(self, words: Sequence[str]) -> dict[str, str]:
        """Each subject of a post, with the longest of the post's phrases that shows it."""
        for index in self._indexes:
            if index.may_hold(words):
                break
        else:
            return {}
        hits = [hit for index in self._indexes for hit in index.find(words)]
        found: dict[str, str] = {}
        for first, last, rule in sorted(_standing(hits, words), key=_longest_first):
            if rule.subject not in found and (rule.is_own or rule.subject in self._hazards):
                phrase = words[max(first, 0) : last + 1]
                found[rule.subject] = rejoined(word.lstrip("#") for word in phrase)
        return {name: found[name] for name in self.names if name in found}

    def built_in_words(self, name: str) -> dict[str, Words]:
        """A subject's lists, by language. There are none unless it is a built-in one, and on."""
        is_on = name in self._hazards
        return {language: lists[name] for language, lists in LANGUAGES.items() if is_on}

    def own_words(self, name: str) -> tuple[str, ...]:
        return self._own.get(name, ())

    def fingerprint(self, name: str) -> int:
        """A number below 2⁶³, the same in any process, that changes with a subject's words."""
        if name not in self.names:
            raise KeyError(name)
        lists = [text for words in self.built_in_words(name).values() for text in words]
        if lists:
            lists.append(NOT_HAPPENING)
        own = {text.casefold() for text in self.own_words(name)}
        listed = json.dumps([name, sorted(own), *(sorted(entries(text)) for text in lists)])
        return int.from_bytes(hashlib.sha256(listed.encode()).digest()[:8]) >> 1


def _longest_first(hit: _Hit) -> tuple[int, int]:
    first, last, _ = hit
    return first - last, first


def _standing(hits: Sequence[_Hit], words: Sequence[str]) -> Iterator[_Hit]:
    """The phrases that have the company they need, and that nothing cancels."""
    if _Role.PHRASE not in [rule.role for _, _, rule in hits]:
        return
    company: dict[str, set[int]] = defaultdict(set)
    for first, last, rule in hits:
        if rule.role is _Role.COMPANY:
            company[rule.subject].update((first, last))
    phrases, ruled_out = [], set()
    exceptions: dict[tuple[str, int], list[_Hit]] = defaultdict(list)
    for hit in hits:
        first, last, rule = hit
        if rule.company and not _is_near(first, last, company[rule.company]):
            continue
        if rule.role is _Role.PHRASE:
            phrases.append(hit)
        elif rule.role is _Role.UNLESS:
            ruled_out.add(rule.subject)
        elif rule.role is _Role.EXCEPTION:
            for place in _places_touched(first, last, words):
                exceptions[rule.subject, place].append(hit)
    for hit in phrases:
        first, last, rule = hit
        if rule.is_own or ruled_out.isdisjoint((rule.subject, _EVERY_HAZARD)):
            places = range(first, last + 1)
            if not any(_cancels(one, hit) for at in places for one in exceptions[rule.subject, at]):
                yield hit


def _is_near(first: int, last: int, places: set[int]) -> bool:
    before = range(first - _NEAR_WORDS, first)
    after = range(last + 1, last + 1 + _NEAR_WORDS)
    return not (places.isdisjoint(before) and places.isdisjoint(after))


def _places_touched(first: int, last: int, words: Sequence[str]) -> range:
    """A pair of characters shares one with each neighbour: 火锅 touches the 着火 of 吃着火锅."""

    def is_joined(place: int) -> bool:
        pair = halves(words[place]) if 0 <= place < len(words) - 1 else None
        return pair is not None and words[place + 1].startswith(pair[1])

    return range(first - is_joined(first - 1), last + is_joined(last) + 1)


def _cancels(exception: _Hit, phrase: _Hit) -> bool:
    """A user has the last word. Otherwise a phrase wins only if it holds the exception and more."""
    (start, end, cancelling), (first, last, rule) = exception, phrase
    if rule.is_own != cancelling.is_own:
        return cancelling.is_own
    return not (first <= start and end <= last) or (first, last) == (start, end)


@cache
def _built_in_index() -> PhraseIndex[_Rule]:
    return PhraseIndex(_built_in_phrases(), _SHORTEST_IN_TAG)


def _built_in_phrases() -> Iterator[tuple[Phrase, _Rule, bool]]:
    lists = [(_Role.UNLESS, _EVERY_HAZARD, NOT_HAPPENING)]
    for hazards in LANGUAGES.values():
        for name, words in hazards.items():
            lists.append((_Role.PHRASE, name, words.phrases))
            lists.append((_Role.EXCEPTION, name, words.exceptions))
            lists.append((_Role.UNLESS, name, words.unless))
    for role, name, text in lists:
        for entry in entries(text):
            main, _, company = entry.partition(" + ")
            rule = _Rule(role, name, company)
            yield from ((phrase, rule, role is _Role.PHRASE) for phrase in spelled_out(main))
            if company:
                rule = _Rule(_Role.COMPANY, company)
                yield from ((phrase, rule, False) for phrase in spelled_out(company))


@lru_cache(maxsize=8)
def _own_index(own: tuple[tuple[str, tuple[str, ...]], ...]) -> PhraseIndex[_Rule]:
    phrases = []
    for name, texts in own:
        for text in texts:
            role = _Role.EXCEPTION if text.startswith(EXCEPT) else _Role.PHRASE
            rule = _Rule(role, name, is_own=True)
            written = text.removeprefix(EXCEPT)
            phrases += [(phrase, rule, role is _Role.PHRASE) for phrase in forms(written)]
    return PhraseIndex(phrases, _SHORTEST_OWN_IN_TAG, stem)
