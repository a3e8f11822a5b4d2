"""Opens a detector that was saved in format 1, with its active alerts and its past.

That format kept words unstemmed, and only as hashes in its archive. Those that it also knew as text
are moved to their stems. The rest are rare, and count under their own spelling.
"""

import math
from collections import Counter, defaultdict
from itertools import chain
from typing import Any

import numpy as np

from sdhp_core.alerts.counting import places
from sdhp_core.alerts.counting.places import Circle, Floats
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.counting.subject_terms import SubjectTerms
from sdhp_core.alerts.events.area import Area
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.memory import ARRIVED, TIME, VOICE, WEIGHT, X, Z
from sdhp_core.alerts.usual.past import Past
from sdhp_core.alerts.usual.term_index import ROW_MASK, TermIndex, marks
from sdhp_core.settings import DAY_S
from sdhp_core.text.word_forms import WordForms

_PATTERN, _ALERT = 6, 10
"""Fields of a saved post."""
_NO_POSITION = 1e18


def from_format_1(state: dict[str, Any], subjects: SubjectTerms) -> dict[str, Any]:
    """The state in format 2."""
    watch, held = state["watch"], state["clock"]["held"]
    recent = watch["memory"]["recent"]
    past = _past(watch, subjects)
    episodes = [_episode(each, past) for each in watch["episodes"]]
    posts = chain(recent, held, *(sample for _, _, sample, _ in watch["episodes"]))
    patterns = {post[0]: post[_PATTERN] for post in posts if post[_PATTERN] is not None}
    return state | {
        "clock": state["clock"] | {"held": [_post(each).state() for each in held]},
        "stepper": {
            "past": past.state(),
            "patterns": [patterns, {}],
            "episodes": [episode.state() for episode in episodes],
            "calibration": {},
        },
    }


def _post(saved: list[Any]) -> Post:
    post_id, time_s, point, words, person, signed, *_ = saved
    return Post(post_id, time_s, point and tuple(point), tuple(words.split()), person, signed)


def _past(watch: dict[str, Any], subjects: SubjectTerms) -> Past:
    """The archive is converted, and the recent posts are counted again."""
    old, forms = watch["memory"], WordForms()
    posts = [*map(_post, old["recent"])]
    for post in posts:
        forms.terms(post.words, ())
    words = {*chain(*(post.words for post in posts)), *dict(watch["sources"]["posts"])} - {""}
    table = _table(old, dict(watch["pace"]["hours"]))[:, : len(old["times_s"]) - len(posts)]
    cells = [
        places.cells_of(tuple(row[X : Z + 1])) if row[ARRIVED] else () for row in table.T.tolist()
    ]
    index = _stemmed(old["postings"], sorted(words), forms).joined(cells, 0)
    past = Past(subjects)
    state = past.state()
    state["memory"] |= {"table": table, "index": index.entries, "snapped": old["snapped"]}
    state["subjects"] = dict.fromkeys(subjects.all, posts[0].time_s if posts else -math.inf)
    past.restore(state | {"languages": forms.state()})
    now_s = -math.inf
    for post, saved in zip(posts, old["recent"], strict=True):
        past.add(post, now_s := max(now_s, post.time_s))
        if saved[_ALERT] is not None:
            past.memory.claim(len(past.memory) - 1, saved[_ALERT], post.all_explained)
    return past


def _table(old: dict[str, Any], hours: dict[int, list[float]]) -> Floats:
    table = np.ones((8, len(old["times_s"])))
    table[TIME], table[ARRIVED] = old["times_s"], old["arrived"]
    table[VOICE] = np.diff(old["exposure"], prepend=0).round(6)
    has_none = old["positions"][:, 3:] == _NO_POSITION
    table[X : Z + 1] = np.where(has_none, places.NOWHERE, old["positions"][:, :3]).T
    # The archive of a fast stream was thinned. The people of each hour tell by how much.
    missing, days = defaultdict[float, float](float), table[TIME] // DAY_S
    kept = Counter((table[TIME, table[VOICE] == 1] // 3_600).tolist())
    for hour, (people, *_) in hours.items():
        missing[hour // 24] += people - kept[hour]
    archived = len(days) - len(old["recent"])
    sampled = Counter(days[:archived][table[VOICE, :archived] == 1].tolist())
    table[WEIGHT] = [1 + max(missing[day], 0) / (sampled[day] or math.inf) for day in days.tolist()]
    return table


def _stemmed(entries: Any, words: list[str], forms: WordForms) -> TermIndex:
    stems = [forms.stems([word])[0] or word for word in words]
    moved = dict(zip(marks(words).tolist(), marks(stems).tolist(), strict=True))
    rows = entries & ROW_MASK
    new = np.array([moved.get(mark, mark) for mark in (entries - rows).tolist()], np.int64)
    return TermIndex(np.unique(new | rows))


def _episode(saved: list[Any], past: Past) -> Episode:
    old, keys, sample, _ = saved
    posts = [*map(_post, sample)]
    for post in posts:
        post.terms = past.terms_of(post.words)
    times_s = old["raised_s"], old["first_s"], old["last_s"]
    area = Area.of(posts, past.memory)
    episode = Episode(old["id"], old["kind"], *times_s, old["raised_evidence"], area, None, None)
    episode.sample, episode.is_named = posts, old["told_words"]
    for name in (
        *("evidence", "revision", "posts", "people", "authors", "raised_people", "told_people"),
        *("peak_s", "stride", "known"),
    ):
        setattr(episode, name, old[name])
    for words, disc in keys:
        circle = disc and Circle._make([*disc[:3], disc[4]])
        terms = [*filter(None, past.forms.stems(words))] if words else [None]
        episode.keys += [Key(term, circle) for term in terms]
    episode.keys = episode.keys or [Key("", None)]  # Its words were numbers, which no longer count.
    usual = past.usual(episode.keys, episode.rows(past.memory), episode.first_s, episode.last_s)
    episode.usual_a_day = usual.a_day if usual else 0.0
    return episode
