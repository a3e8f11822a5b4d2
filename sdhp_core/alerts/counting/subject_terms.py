"""Subjects as terms, which are counted like any word's."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from sdhp_core.alerts.counting.post import SUBJECT_MARK
from sdhp_core.subjects import Subjects

_SHORT, _REMEMBERED = 8, 256


class SubjectTerms:
    """A subject's term changes with its words, so that its old counts are not taken for its own."""

    def __init__(self, own: Mapping[str, Sequence[str]]) -> None:
        self._subjects = subjects = Subjects(own)
        self._terms = {
            name: f"{SUBJECT_MARK}{subjects.fingerprint(name):x}:{name.encode().hex()}"
            for name in subjects.names
        }
        self._of_short = lru_cache(_REMEMBERED)(self._of)

    @property
    def all(self) -> list[str]:
        return list(self._terms.values())

    def of(self, words: Sequence[str]) -> list[str]:
        """A dispatcher's few texts come again and again, so short ones are remembered."""
        return self._of_short(tuple(words)) if len(words) <= _SHORT else self._of(words)

    def _of(self, words: Sequence[str]) -> list[str]:
        return [self._terms[name] for name in self._subjects.of(words)]


def subject_name(term: str) -> str:
    return bytes.fromhex(term.partition(":")[2]).decode()
