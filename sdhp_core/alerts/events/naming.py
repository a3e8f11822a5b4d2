"""What an alert is about, from one post of each of its people. One person's words never name it."""

import math
from collections import Counter
from itertools import chain
from typing import NamedTuple

from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual import Memory, Past
from sdhp_core.alerts.usual.archive import CALM
from sdhp_core.subjects.terms import SUBJECT_MARK, subject_name
from sdhp_core.text import titles
from sdhp_core.text.phrases import phrase_in_texts, readable

_LEAST_EXCESS, _LEAST_PART = 2.5, 0.05
_SUBJECT_PART, _KEYED_PART = 0.4, 0.15
_CANDIDATES, _NEARLY_ALL, _MANY = 40, 0.8, 8


class Name(NamedTuple):
    title: str
    words: tuple[str, ...]
    subjects: tuple[str, ...]
    terms: tuple[str, ...]
    """Those of its words."""


def name_of(episode: Episode, past: Past) -> Name:
    posts = episode.sample
    counts = Counter(chain(*(post.terms for post in posts)))
    keyed = {key.term for key in episode.keys}
    parts = {t: n / len(posts) for t, n in counts.items() if n > 1 and t[0] == SUBJECT_MARK}
    subjects = [t for t in parts if parts[t] >= (_KEYED_PART if t in keyed else _SUBJECT_PART)]
    subjects.sort(key=lambda term: (term != episode.keys[0].term, -parts[term]))
    terms = _telling(counts, keyed, episode, past.memory)
    written = past.forms.as_written(terms, ((post.terms, post.words) for post in posts))
    texts = [post.words for post in posts]
    words = readable(written, lambda pair: phrase_in_texts(pair, texts))
    names = tuple(subject_name(term) for term in subjects)
    kinds = titles.categories((p.words for p in posts if p.terms and not p.signed), len(posts))
    kept = [post.text for post in posts if post.text]
    details = (titles.as_spelled(each, kept) for each in kinds or titles.phrases_of(words, texts))
    what = "posts" if episode.authors else "reports"
    plain = f"Surge of {what}" if episode.area.is_wide else f"{what.title()} from one place"
    # A dispatcher's category says more than a subject that only a part of the calls have.
    leading = [subject_name(t) for t in subjects if not kinds or parts[t] > 0.5]
    return Name(titles.title_of(leading, details) or plain, words, names, tuple(terms))


def _telling(
    counts: Counter[str], keyed: set[str | None], episode: Episode, memory: Memory
) -> list[str]:
    """The terms that its people use far more than the stream does, the most telling first.

    If there are none, as when a place has many of its usual reports, those that most of them use.
    """
    people, merits = len(episode.sample), {}
    shared = [(t, count) for t, count in counts.most_common() if count > 1 and t[0] != SUBJECT_MARK]
    by_chance = math.log(counts.total() + 1) + 2.5  # Among so many terms, seldom is one above.
    calm_posts = float(memory.table[CALM].sum())
    for at, (term, count) in enumerate(shared):
        if term in keyed or (at < _CANDIDATES and count >= _LEAST_PART * people):
            expected = people * (memory.calm_count(term) + 1) / (calm_posts + 1)
            # Its first use only picked it out.
            nats = (count - 1) * (math.log(count / expected) - 1) + expected
            is_excess = count > _LEAST_EXCESS * expected and nats > by_chance
            if is_excess or term in keyed or count >= max(_MANY, _NEARLY_ALL * people):
                merits[term] = count * math.log1p(count / expected)
    merits = merits or {term: count for term, count in shared if count > max(2, people / 2)}
    return sorted(merits, key=lambda term: (counts[term] < _NEARLY_ALL * people, -merits[term]))
