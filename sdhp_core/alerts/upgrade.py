"""Opens a detector that was saved in format 1, with its active alerts and its past.

That format kept words unstemmed, and only as hashes in its archive. Those that it also knew as text
are moved to their stems. The rest are rare, and count under their own spelling.
"""

import math
from collections import Counter, defaultdict
from itertools import chain
from typing import Any

import numpy as np

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual import Key, Past
from sdhp_core.alerts.usual.archive import ARRIVED, TIME, VOICE, WEIGHT, X, Z
from sdhp_core.cells import NOWHERE, cells_of
from sdhp_core.circles import Circle, Floats
from sdhp_core.counting.term_index import ROW_MASK, TermIndex, marks
from sdhp_core.settings import DAY_S
from sdhp_core.text.word_forms import WordForms

_PATTERN, _ALERT = 6, 10
"""Fields of a saved post."""
_NO_POSITION = 1e18
_KEPT = """id kind raised_s first_s last_s peak_s raised_evidence evidence revision
    posts people authors raised_people told_people stride known"""


def from_format_1(state: dict[str, Any], past: Past) -> dict[str, Any]:
    """The state in format 2. `past` is an empty one, to work in."""
    watch, held = state["watch"], state["clock"]["held"]
    _fill(past, watch)
    episodes = [_episode(each, past) for each in watch["episodes"]]
    posts = chain(watch["memory"]["recent"], held, *(each[2] for each in watch["episodes"]))
    patterns = {post[0]: post[_PATTERN] for post in posts if post[_PATTERN] is not None}
    return state | {
        "clock": state["clock"] | {"held": [_post(each).state() for each in held]},
        "stepper": [past.state(), [], [patterns], [each.state() for each in episodes]],
    }


def _post(saved: list[Any]) -> Post:
    post_id, time_s, point, words, person, signed, *_ = saved
    return Post(post_id, time_s, point and tuple(point), tuple(words.split()), person, signed)


def _fill(past: Past, watch: dict[str, Any]) -> None:
    """The archive is converted, and the recent posts are counted again."""
    old, now_s = watch["memory"], -math.inf
    posts = [*map(_post, old["recent"])]
    for post in posts:
        past.forms.terms(post.words, ())
    words = {*chain(*(post.words for post in posts)), *dict(watch["sources"]["posts"])} - {""}
    table = _table(old, dict(watch["pace"]["hours"]))[:, : len(old["times_s"]) - len(posts)]
    cells = [cells_of(tuple(row[X : Z + 1])) if row[ARRIVED] else () for row in table.T.tolist()]
    index = _stemmed(old["postings"], sorted(words), past.forms).joined(cells, 0)
    past.memory.rebuild(table, index, [])
    past.subjects_since_s = dict.fromkeys(
        past.subjects_since_s, posts[0].time_s if posts else now_s
    )
    for post, saved in zip(posts, old["recent"], strict=True):
        past.add(post, now_s := max(now_s, post.time_s))
        if saved[_ALERT] is not None:
            past.memory.claim(post, saved[_ALERT], post.all_explained)


def _table(old: dict[str, Any], hours: dict[int, list[float]]) -> Floats:
    table = np.ones((8, len(old["times_s"])))
    table[TIME], table[ARRIVED] = old["times_s"], old["arrived"]
    table[VOICE] = np.diff(old["exposure"], prepend=0).round(6)
    has_none = old["positions"][:, 3:] == _NO_POSITION
    table[X : Z + 1] = np.where(has_none, NOWHERE, old["positions"][:, :3]).T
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
    kept, area = {name: old[name] for name in _KEPT.split()}, past.memory.layout.area_of(posts)
    episode = Episode(**kept, area=area, sample=posts, is_named=old["told_words"])
    for words, disc in keys:
        circle = disc and Circle._make([*disc[:3], disc[4]])
        terms = [*filter(None, past.forms.stems(words))] if words else [None]
        episode.keys += [Key(term, circle) for term in terms]
    episode.keys = episode.keys or [Key("", None)]  # Its words were numbers, which no longer count.
    usual = past.usual(episode.keys, episode.rows(past.memory), (old["first_s"], old["last_s"]))
    episode.usual_a_day = usual.a_day if usual else 0.0
    return episode
