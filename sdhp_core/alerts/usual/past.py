"""All that the detector knows of a stream, and what that makes usual."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sdhp_core.alerts.counting import places
from sdhp_core.alerts.counting.post import SUBJECT_MARK, Post
from sdhp_core.alerts.counting.subject_terms import SubjectTerms
from sdhp_core.alerts.usual.baseline import Baseline, Usual
from sdhp_core.alerts.usual.clumps import Clumps
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.memory import ARRIVED, Memory
from sdhp_core.alerts.usual.rhythm import Rhythm
from sdhp_core.alerts.usual.term_index import Rows
from sdhp_core.text.word_forms import WordForms

_TERMS_A_POST = 100
_SURVEYED = 8_000
_FEW_TERMS, _LATEST = 6, 1_000


class Past:
    def __init__(self, subjects: SubjectTerms) -> None:
        self.memory, self.rhythm, self.forms = Memory(), Rhythm(), WordForms()
        self.clumps = Clumps(self.memory, 0)
        self._subjects = subjects
        self._subjects_since_s = dict.fromkeys(subjects.all, -math.inf)
        """Since when each subject has been counted."""

    def add(self, post: Post, now_s: float) -> None:
        """Find a post's terms, and remember it."""
        memory = self.memory
        post.terms = self.terms_of(post.words)
        if memory.add(post, now_s) or self.rhythm.is_stale(memory, now_s):
            self._survey(now_s)

    def terms_of(self, words: Sequence[str]) -> tuple[str, ...]:
        stems = self.forms.terms(words, self.memory.uses)[:_TERMS_A_POST]
        return (*stems, *self._subjects.of(words))

    def usual(self, keys: Sequence[Key], rows: Rows, first_s: float, last_s: float) -> Usual | None:
        """For some keys together, which `rows` count for. None if nothing came before."""
        since_s = max(self._subjects_since_s.get(key.term or "", -math.inf) for key in keys)
        baseline = Baseline(self.memory, self.rhythm, first_s, last_s, since_s)
        if Key() in keys:
            return baseline.of_stream()
        # People seldom tell of a hazard, but a third of a dispatcher's calls may be crashes.
        is_rare = keys[0].is_subject and not self.is_of_dispatches()
        return baseline.of(rows, is_rare, keys[0].circle is not None)

    def is_of_dispatches(self) -> bool:
        """Whether the stream's posts have no authors, and only a dispatcher's few words."""
        posts = self.memory.recent[-_LATEST:]
        is_unsigned = 2 * sum(post.signed for post in posts) < len(posts)
        return is_unsigned and sum(len(post.terms) for post in posts) <= _FEW_TERMS * len(posts)

    def forget_after(self, time_s: float) -> None:
        self.memory.forget_after(time_s)
        self.rhythm, self.clumps = Rhythm(), Clumps(self.memory, 0)
        self._subjects_since_s = {t: min(s, time_s) for t, s in self._subjects_since_s.items()}

    def _survey(self, now_s: float) -> None:
        memory = self.memory
        self.rhythm, self.clumps = Rhythm.of(memory, now_s), Clumps(memory, len(memory))
        stride = len(memory) // _SURVEYED + 1
        arrivals = memory.points[:, ::stride][:, memory.table[ARRIVED, ::stride] > 0]
        memory.snapped = places.snapped_spots(arrivals)

    def _change_subjects(self, counted_since_s: dict[str, float]) -> None:
        """A new subject is known from the recent posts on, as the older ones' words are gone."""
        memory = self.memory
        since_s = memory.recent_times_s[0] if memory.recent else -math.inf
        self._subjects_since_s = {t: counted_since_s.get(t, since_s) for t in self._subjects.all}
        if self._subjects_since_s.keys() == counted_since_s.keys():
            return
        for post in memory.recent:
            new = [term for term in self._subjects.of(post.words) if term not in counted_since_s]
            post.terms = (*filter(self._is_current, post.terms), *new)
            post.counted = (*filter(self._is_current, post.counted), *(new if post.counted else ()))
            if post.explained:
                post.explained = (*post.explained, *new)
        memory.reindex()

    def _is_current(self, term: str) -> bool:
        return term[0] != SUBJECT_MARK or term in self._subjects_since_s

    def state(self) -> dict[str, Any]:
        return {
            "memory": self.memory.state(),
            "rhythm": asdict(self.rhythm),
            "languages": self.forms.state(),
            "subjects": self._subjects_since_s,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.memory.restore(state["memory"])
        self.rhythm, self.forms = Rhythm(**state["rhythm"]), WordForms(state["languages"])
        self.clumps = Clumps(self.memory, self.rhythm.rows)
        self._change_subjects(state["subjects"])
