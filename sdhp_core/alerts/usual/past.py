"""All that the detector knows of a stream, and what that makes usual."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual.baseline import Baseline, Usual
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.layout import Layout
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.rhythm import Rhythm
from sdhp_core.counting.term_index import Rows
from sdhp_core.subjects.terms import SubjectTerms
from sdhp_core.text.word_forms import WordForms

_TERMS_A_POST, _SPOT_M = 100, 2_500.0
_SUBJECT_SHARE, _LOCAL_SHARE = 0.001, 0.2
"""The share of the posts that a subject is believed to have, and of those, one place."""


class Past:
    def __init__(self, own_subjects: Mapping[str, Sequence[str]]) -> None:
        self.memory, self.rhythm, self.forms = Memory(), Rhythm(), WordForms()
        self._subjects = SubjectTerms(own_subjects)
        self.subjects_since_s = dict.fromkeys(self._subjects.all, -math.inf)
        """Since when each subject has been counted."""

    def add(self, post: Post, now_s: float) -> None:
        """Find a post's terms, and remember it."""
        memory, post.terms = self.memory, self.terms_of(post.words)
        if memory.add(post, now_s) or self.rhythm.is_stale(post.row, now_s):
            self.rhythm, memory.layout = Rhythm.of(memory, now_s), Layout.of(memory.table)

    def terms_of(self, words: tuple[str, ...]) -> tuple[str, ...]:
        stems = self.forms.terms(words, self.memory.uses)[:_TERMS_A_POST]
        return (*stems, *self._subjects.of(words))

    def usual(self, keys: Sequence[Key], rows: Rows, span_s: Sequence[float]) -> Usual | None:
        """For some keys together, which `rows` count for. None if nothing is known."""
        since_s = max(self.subjects_since_s.get(key.term or "", -math.inf) for key in keys)
        baseline = Baseline(self.memory, self.rhythm, min(span_s), max(span_s), since_s)
        if Key() in keys:
            return baseline.of_stream()
        table, key = self.memory.take(rows), keys[0]
        return baseline.of(table, self.prior_posts(key), self._is_rare_subject(key))

    def prior_posts(self, key: Key) -> float:
        """How many posts a key is taken to have had, beyond those that it did.

        One is too many for a subject in a short history, or for a rare word in one spot.
        """
        if self._is_rare_subject(key):
            anywhere = min(max(len(self.memory) * _SUBJECT_SHARE, 0.2), 1.0)
            return anywhere * _LOCAL_SHARE if key.circle else anywhere
        is_in_spot = key.term and key.radius_m <= _SPOT_M and self.memory.is_rare(key.term)
        return _LOCAL_SHARE if is_in_spot else 1.0

    def _is_rare_subject(self, key: Key) -> bool:
        """People seldom tell of a hazard, but a third of a dispatcher's calls may be crashes."""
        return key.is_subject and not self.rhythm.is_of_dispatches

    def forget_after(self, time_s: float) -> None:
        self.memory.forget_after(time_s)
        self.rhythm = Rhythm()
        self.subjects_since_s = {t: min(s, time_s) for t, s in self.subjects_since_s.items()}

    def state(self) -> list[Any]:
        return [self.memory.state(), asdict(self.rhythm), self.forms.state(), self.subjects_since_s]

    def restore(self, state: list[Any]) -> None:
        """A new subject is known from the recent posts on, as the older ones' words are gone."""
        memory, (saved, rhythm, languages, counted_s) = self.memory, state
        memory.restore(saved)
        self.rhythm, self.forms = Rhythm(**rhythm), WordForms(languages)
        since_s = min(memory.recent_times_s, default=-math.inf)
        self.subjects_since_s = {term: counted_s.get(term, since_s) for term in self._subjects.all}
        if not (changed := counted_s.keys() ^ self.subjects_since_s.keys()):
            return
        for post in memory.recent:
            new = [term for term in self._subjects.of(post.words) if term in changed]
            post.terms = (*(term for term in post.terms if term not in changed), *new)
            post.counted = post.counted and (*new, *(t for t in post.counted if t not in changed))
            post.explained = post.explained and (*post.explained, *new)
        memory.rebuild(memory.table.copy(), memory.index, memory.recent)
