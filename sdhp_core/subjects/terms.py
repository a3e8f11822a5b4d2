"""Subjects as terms, which can be counted like any word's."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from sdhp_core.subjects.matching import Subjects

SUBJECT_MARK = "="
"""Begins a subject's term. No word can."""

_REMEMBERED = 256


class SubjectTerms:
    """A subject's term changes with its words, so that its old counts are not taken for its own."""

    def __init__(self, own: Mapping[str, Sequence[str]]) -> None:
        self._subjects = subjects = Subjects(own)
        self._terms = {
            name: f"{SUBJECT_MARK}{subjects.fingerprint(name):x}:{name.encode().hex()}"
            for name in subjects.names
        }
        self.all = tuple(self._terms.values())
        self.of = lru_cache(_REMEMBERED)(self._of)
        """The terms for a post's words. A dispatcher's few texts come again and again."""

    def _of(self, words: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(self._terms.__getitem__, self._subjects.of(words)))


def subject_name(term: str) -> str:
    return bytes.fromhex(term.partition(":")[2]).decode()
