"""Finds many phrases at once among a post's words."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, filterfalse
from typing import Generic, TypeVar

from sdhp_core.subjects.notation import Phrase, plain_parts
from sdhp_core.text import halves, tokenize
from sdhp_core.text.function_words import telling

Label = TypeVar("Label")

_Keys = Sequence[str]
"""Each way in which the phrases name one word: "floods", "flood*", "#*floods"."""

_REMEMBERED_WORDS = 1 << 15
_MOST_WORDS_IN_A_TAG = 3
_COMMON_PAIR = re.compile("[\u3041-\u30fc\u4e00-\u9fff]{2}")
_DRAWN_OUT = re.compile(r"([a-z])\1\1+")


def _cues_of(phrases: Sequence[Phrase]) -> set[str]:
    """A word of each phrase, and few in all: "shot" serves "people shot" and "shot dead"."""
    uses = Counter(chain.from_iterable(phrases))
    cues = {phrase[0] for phrase in phrases if len(phrase) == 1}
    for phrase in phrases:
        if cues.isdisjoint(phrase):
            rare = telling(key for key in phrase if len(key) > 2)
            cues.add(max(rare, key=uses.__getitem__) if rare else max(phrase, key=len))
    return cues


class _Starred:
    """The words with a star, filed by the three letters that must begin or end a match."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._beginnings: dict[str, list[str]] = {}
        self._endings: dict[str, list[str]] = {}
        self._middles: list[str] = []
        for key in sorted({key.removeprefix("#") for key in keys}):
            letters = key.strip("*")
            if key[0] != "*":
                self._beginnings.setdefault(letters[:3], []).append(letters)
            elif key[-1] != "*":
                self._endings.setdefault(letters[-3:], []).append(letters)
            else:
                self._middles.append(letters)

    def matching(self, word: str) -> list[str]:
        keys = [f"*{letters}*" for letters in self._middles if letters in word]
        for letters in self._beginnings.get(word[:3], ()):
            if word.startswith(letters):
                keys.append(f"{letters}*")
        for letters in self._endings.get(word[-3:], ()):
            if word.endswith(letters):
                keys.append(f"*{letters}")
        return keys


class PhraseIndex(Generic[Label]):
    """Phrases, each with a label, and with whether it is a reason to search a post at all.

    A hashtag matches a phrase that is written as one word. If the phrase has `shortest_in_tag`
    letters, so does a hashtag that begins or ends with it. A word also matches its `stem`.
    """

    def __init__(
        self,
        phrases: Iterable[tuple[Phrase, Label, bool]],
        shortest_in_tag: int,
        stem: Callable[[str], str] | None = None,
    ) -> None:
        self._shortest_in_tag, self._stem = shortest_in_tag, stem
        self._labels: dict[str, tuple[Label, ...]] = {}
        self._beginnings: set[str] = set()
        self._known: set[str] = set()
        wanted = []
        for phrase, label, is_wanted in phrases:
            spellings = [phrase]
            if len(phrase) <= _MOST_WORDS_IN_A_TAG and (tag := "".join(phrase)).isalnum():
                spellings.append(("#" + tag,))
            for spelling in spellings:
                self._add(spelling, label)
            wanted += spellings * is_wanted
        self._cues = _cues_of(wanted)
        self._lone_cues = [cue for cue in self._cues if halves(cue * 2)]
        self._starred = _Starred(key for key in self._known if "*" in key)
        self._read = lru_cache(_REMEMBERED_WORDS)(self._known_parts)
        self._is_cue = lru_cache(_REMEMBERED_WORDS)(self._has_cue)

    def may_hold(self, words: Sequence[str]) -> bool:
        """A quick test, which every post with a wanted phrase passes, and few others."""
        if (text := "".join(words)).isascii():
            return any(map(self._is_cue, words))
        # Pairs of characters are too many to remember, and have no other forms.
        return (
            not self._cues.isdisjoint(words)
            or any(character in text for character in self._lone_cues)
            or any(map(self._is_cue, filterfalse(_COMMON_PAIR.fullmatch, words)))
        )

    def find(self, words: Sequence[str]) -> Iterator[tuple[int, int, Label]]:
        """Each phrase's first and last place in `words`, whose ends are -1 and their number."""
        parts = [(place, keys) for place, word in enumerate(words) for keys in self._read(word)]
        begun: list[tuple[int, str]] = []
        for place, keys in (-1, ("^",)), *parts, (len(words), ("$",)):
            if not keys:
                begun = []
                continue
            earlier, begun = [*begun, (place, "")], []
            for key in keys:
                for first, beginning in earlier:
                    text = f"{beginning} {key}"
                    if text in self._beginnings:
                        begun.append((first, text))
                    for label in self._labels.get(text, ()):
                        yield first, place, label

    def _add(self, phrase: Phrase, label: Label) -> None:
        text = ""
        for key in phrase:
            self._beginnings.add(text)
            text = f"{text} {key}"
        if label not in (labels := self._labels.get(text, ())):
            self._labels[text] = (*labels, label)
        self._known.update(phrase)

    def _has_cue(self, word: str) -> bool:
        if word.isascii() and word.isalnum():  # Most words, quickly.
            return not self._cues.isdisjoint(self._keys(word, is_tag=False))
        return not all(map(self._cues.isdisjoint, self._parts_of(word)))

    def _known_parts(self, word: str) -> list[_Keys]:
        return [sorted(self._known.intersection(keys)) for keys in self._parts_of(word)]

    def _parts_of(self, word: str) -> list[_Keys]:
        if pair := halves(word):
            return [(word, *pair)]
        if word[0] == "@":
            return [()]
        if word[0] != "#":
            return [self._keys(part, is_tag=False) for part in plain_parts(word)]
        if halves(word[1:3]):
            return [keys for pair in tokenize(word[1:]) for keys in self._parts_of(pair)]
        return [self._keys(part, is_tag=True) for part in plain_parts(word[1:])]

    def _keys(self, word: str, *, is_tag: bool) -> list[str]:
        forms = [word]
        if is_tag:
            forms.append(word.strip("0123456789"))
        if _DRAWN_OUT.search(word):  # "snowww", "floooood"
            forms += _DRAWN_OUT.sub(r"\1", word), _DRAWN_OUT.sub(r"\1\1", word)
        if self._stem:
            forms.append(self._stem(word))
        keys: list[str] = []
        for form in forms:
            starred = self._starred.matching(form)
            keys += form, *starred
            if is_tag:
                edges = range(self._shortest_in_tag, len(form))
                pieces = [form, *(form[:n] for n in edges), *(form[-n:] for n in edges)]
                keys += ["#" + key for key in (*pieces, *starred)]
        return keys
