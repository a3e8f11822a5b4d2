"""Which subjects a post is about."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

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


_Role = Literal["phrase", "exception", "unless", "company"]


class _Rule(NamedTuple):
    role: _Role
    subject: str
    company: str = ""
    """What follows its `+`."""
    is_own: bool = False
    serves: frozenset[str] = frozenset()
    """For a rule that is company, each text after a `+` that names its phrase."""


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
        found = [rule.subject for _, _, rule in self._hits(words)]
        return tuple(filter(found.__contains__, self.names)) if found else ()

    def matches(self, words: Sequence[str]) -> dict[str, str]:
        """Each subject of a post, with the longest of the post's phrases that shows it."""
        found: dict[str, str] = {}
        for first, last, rule in sorted(self._hits(words), key=_longest_first):
            if rule.subject not in found:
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

    def _hits(self, words: Sequence[str]) -> list[_Hit]:
        for index in self._indexes:
            if index.may_hold(words):
                hits = [hit for each in self._indexes for hit in each.find(words)]
                return _standing(hits, words, self._hazards)
        return []


def _longest_first(hit: _Hit) -> tuple[int, int]:
    first, last, _ = hit
    return first - last, first


def _standing(hits: Sequence[_Hit], words: Sequence[str], hazards: Sequence[str]) -> list[_Hit]:
    """The phrases that have the company they need, and that nothing cancels."""
    company: dict[int, frozenset[str]] = {}
    for first, last, rule in hits:
        if serves := rule.serves:
            for place in first, last:
                company[place] = company[place] | serves if place in company else serves
    phrases, ruled_out = [], set()
    exceptions: dict[tuple[str, int], list[_Hit]] = defaultdict(list)
    for hit in hits:
        first, last, rule = hit
        if rule.serves or (rule.company and not _is_near(first, last, rule.company, company)):
            continue
        if rule.role == "unless":
            ruled_out.add(rule.subject)
        elif rule.role == "exception":
            for place in _places_touched(first, last, words):
                exceptions[rule.subject, place].append(hit)
        elif rule.is_own or rule.subject in hazards:
            phrases.append(hit)

    def stands(hit: _Hit) -> bool:
        first, last, rule = hit
        if not (rule.is_own or ruled_out.isdisjoint((rule.subject, _EVERY_HAZARD))):
            return False
        places = range(first, last + 1)
        return not any(_cancels(one, hit) for at in places for one in exceptions[rule.subject, at])

    return [*filter(stands, phrases)] if ruled_out or exceptions else phrases


def _is_near(first: int, last: int, needed: str, company: dict[int, frozenset[str]]) -> bool:
    for place in range(first - _NEAR_WORDS, last + 1 + _NEAR_WORDS):
        if place in company and needed in company[place] and not first <= place <= last:
            return True
    return False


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
    lists: list[tuple[_Role, str, str]] = [("unless", _EVERY_HAZARD, NOT_HAPPENING)]
    for hazards in LANGUAGES.values():
        for name, words in hazards.items():
            lists.append(("phrase", name, words.phrases))
            lists.append(("exception", name, words.exceptions))
            lists.append(("unless", name, words.unless))
    companies = set()
    for role, name, text in lists:
        for entry in entries(text):
            main, _, company = entry.partition(" + ")
            rule = _Rule(role, name, company)
            companies.add(company)
            for phrase in spelled_out(main):
                yield phrase, rule, role == "phrase"
    served = defaultdict(set)
    for company in sorted(companies - {""}):
        for phrase in spelled_out(company):
            served[phrase].add(company)
    for phrase, serves in served.items():
        yield phrase, _Rule("company", "", serves=frozenset(serves)), False


@lru_cache(maxsize=8)
def _own_index(own: tuple[tuple[str, tuple[str, ...]], ...]) -> PhraseIndex[_Rule]:
    phrases = []
    for name, texts in own:
        for text in texts:
            role: _Role = "exception" if text.startswith(EXCEPT) else "phrase"
            rule = _Rule(role, name, is_own=True)
            written = text.removeprefix(EXCEPT)
            phrases += [(phrase, rule, role == "phrase") for phrase in forms(written)]
    return PhraseIndex(phrases, _SHORTEST_OWN_IN_TAG, stem)
