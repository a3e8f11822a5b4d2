"""Finds many phrases at once among a post's words."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from itertools import chain, count
from operator import or_
from typing import Generic, TypeVar

from sdhp_core.subjects.notation import Phrase, plain_parts
from sdhp_core.text import halves, tokenize

Label = TypeVar("Label")

_Keys = Sequence[str]
"""Each way in which the phrases name one word: "floods", "flood*", "#*floods"."""
_ROOT = 0
"""The phrases make a trie with numbered nodes, and this one stands for no words."""

_REMEMBERED_WORDS = 1 << 15
_MOST_BIT_PAIRS = 512
_MOST_WORDS_IN_A_TAG = 3
_NO_COMMON_PAIR = re.compile(" (?![\u3041-\u30fc\u4e00-\u9fff]{2} )([^ ]+)")
_DRAWN_OUT = re.compile(r"([a-z])\1\1+")


def _cues_of(phrases: Iterable[Phrase]) -> dict[str, int]:
    """Bits for words, such that a phrase's two longest words have bits that are side by side.

    Phrases with the same longest word share their two bits, and a gap lies between such pairs.
    A word that is a whole phrase has both bits of the lowest pair.
    """
    cues: dict[str, int] = {}
    places: dict[str, int] = {}
    for phrase in phrases:
        if len(phrase) == 1:
            cues[phrase[0]] = 0b11
            continue
        second, longest = sorted(phrase, key=len)[-2:]
        place = places.setdefault(longest, 3 + 3 * (len(places) % _MOST_BIT_PAIRS))
        cues[longest] = cues.get(longest, 0) | 1 << place
        cues[second] = cues.get(second, 0) | 2 << place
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
        self._steps: dict[str, dict[int, int]] = defaultdict(dict)
        """For each key, the node that it leads to from each node that it may follow."""
        self._labels: dict[int, tuple[Label, ...]] = {}
        wanted, new_nodes = [], count(_ROOT + 1)
        for phrase, label, is_wanted in phrases:
            spellings = [phrase]
            if len(phrase) <= _MOST_WORDS_IN_A_TAG and (tag := "".join(phrase)).isalnum():
                spellings.append(("#" + tag,))
            for spelling in spellings:
                node = _ROOT
                for key in spelling:
                    node = self._steps[key].setdefault(node, next(new_nodes))
                if label not in (labels := self._labels.get(node, ())):
                    self._labels[node] = (*labels, label)
            if is_wanted:
                wanted += spellings
        self._cues = _cues_of(wanted)
        self._lone_cues = [cue for cue in self._cues if not cue.isascii() and halves(cue * 2)]
        self._starred = _Starred(key for key in self._steps if "*" in key)
        self._steps_of = lru_cache(_REMEMBERED_WORDS)(self._find_steps)
        self._bits_of = lru_cache(_REMEMBERED_WORDS)(self._find_bits)
        self._bits_of_ends = self._bits_of("^") | self._bits_of("$")

    def may_hold(self, words: Sequence[str]) -> bool:
        """A quick test, which every post with a wanted phrase passes, and few others."""
        bits: Iterable[int | None] = map(self._bits_of, words)
        if words and halves(words[len(words) // 2]):
            # A short cut for a post of character pairs: they are many, and have no other forms.
            text = " ".join(words)
            keys = chain(words, filter(text.__contains__, self._lone_cues))
            others = _NO_COMMON_PAIR.findall(f" {text} ")
            bits = chain(map(self._cues.get, keys), map(self._bits_of, others))
        held = reduce(or_, filter(None, bits), self._bits_of_ends)
        return bool(held & held >> 1)

    def find(self, words: Sequence[str]) -> list[tuple[int, int, Label]]:
        """Each phrase's first and last place in `words`, whose ends are -1 and their number."""
        hits = []
        begun: list[tuple[int, int]] = []
        for place, parts in enumerate(map(self._steps_of, ("^", *words, "$")), -1):
            for part in parts:
                earlier, begun = begun, []
                for steps in part:
                    if _ROOT in steps:
                        begun.append((place, steps[_ROOT]))
                    for first, node in earlier:
                        if node in steps:
                            begun.append((first, steps[node]))
                for first, node in begun:
                    for label in self._labels.get(node, ()):
                        hits.append((first, place, label))
        return hits

    def _find_bits(self, word: str) -> int:
        bits = 0
        for keys in self._parts_of(word):
            for key in keys:
                bits |= self._cues.get(key, 0)
        return bits

    def _find_steps(self, word: str) -> list[list[dict[int, int]]]:
        return [[*filter(None, map(self._steps.get, set(keys)))] for keys in self._parts_of(word)]

    def _parts_of(self, word: str) -> list[_Keys]:
        if word.isascii() and word.isalnum():  # Most words, quickly.
            return [self._keys(word, is_tag=False)]
        if word[0] == "@":
            return [()]
        if word[0] != "#":
            if pair := halves(word):
                return [(word, *pair)]
            return [self._keys(part, is_tag=False) for part in plain_parts(word)]
        if halves(word[1:3]):
            return [keys for pair in tokenize(word[1:]) for keys in self._parts_of(pair)]
        return [self._keys(part, is_tag=True) for part in plain_parts(word[1:])]

    def _keys(self, word: str, *, is_tag: bool) -> list[str]:
        forms = {word, word.strip("0123456789")} if is_tag else {word}
        if _DRAWN_OUT.search(word):  # "snowww", "floooood"
            forms |= {_DRAWN_OUT.sub(r"\1", word), _DRAWN_OUT.sub(r"\1\1", word)}
        if self._stem:
            forms.add(self._stem(word))
        keys = [*forms]
        for form in forms:
            keys += self._starred.matching(form)
        if is_tag:
            keys += ["#" + key for key in keys]
            for form in forms:
                for size in range(self._shortest_in_tag, len(form)):
                    keys += "#" + form[:size], "#" + form[-size:]
        return keys
