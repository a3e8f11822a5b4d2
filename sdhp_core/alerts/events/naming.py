"""What an alert is about, from one post of each of its people. One person's words never name it."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from sdhp_core.alerts.counting.post import SUBJECT_MARK, Post
from sdhp_core.alerts.counting.subject_terms import subject_name
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.text import halves, rejoined
from sdhp_core.text.phrases import phrase_in_texts, readable
from sdhp_core.text.word_forms import WordForms

_LEAST_EXCESS, _LEAST_PART = 2.5, 0.05
_SUBJECT_PART, _KEYED_PART, _CATEGORY_PART = 0.4, 0.15, 0.3
_CANDIDATES, _NEARLY_ALL, _MANY = 40, 0.8, 8
_TITLE_PHRASES, _TITLE_LENGTH, _PHRASE_WORDS = 2, 60, 5
_CATEGORY_WORDS = 8
_SHOUTED = re.compile(r"(?:\b[A-Z]+ )*[A-Z]{5,}(?: [A-Z]+\b)*")
_TOGETHER = 0.6
"""A phrase goes on as far as this share of its uses do."""


class Name(NamedTuple):
    title: str
    words: tuple[str, ...]
    subjects: tuple[str, ...]
    terms: tuple[str, ...]
    """Those of its words."""


def name_of(episode: Episode, memory: Memory, forms: WordForms) -> Name:
    posts = episode.sample
    counts = Counter(chain(*(post.terms for post in posts)))
    keyed = {key.term for key in episode.keys}
    subjects = [
        term
        for term, count in counts.most_common()
        if term[0] == SUBJECT_MARK
        and count > 1
        and count >= (_KEYED_PART if term in keyed else _SUBJECT_PART) * len(posts)
    ]
    subjects.sort(key=lambda term: term != episode.keys[0].term)
    terms = _telling(counts, keyed, episode, memory)
    written = _as_written(terms, posts, forms)
    texts = [post.words for post in posts]
    words = readable(written, lambda pair: phrase_in_texts(pair, texts))
    names = tuple(subject_name(term) for term in subjects)
    details = _categories(posts, terms) or _phrases(words, texts)
    details = [_as_spelled(detail, posts) for detail in details]
    return Name(_title(names, details, episode), words, names, tuple(terms))


def _telling(
    counts: Counter[str], keyed: set[str | None], episode: Episode, memory: Memory
) -> list[str]:
    """The terms that its people use far more than the stream does, the most telling first.

    If there are none, as when a place has many of its usual reports, those that most of them use.
    """
    people, merits = len(episode.sample), {}
    shared = [(t, count) for t, count in counts.most_common() if count > 1 and t[0] != SUBJECT_MARK]
    by_chance = math.log(counts.total() + 1) + 2.5  # Among so many terms, seldom is one above.
    calm_posts = memory.calm_posts()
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


def _as_written(terms: Sequence[str], posts: Sequence[Post], forms: WordForms) -> list[str]:
    """Each term's commonest form. It may have none, if it was only a part of hashtags."""
    written = {term: Counter[str]() for term in terms}
    for post in posts:
        for term, word in dict.fromkeys(zip(forms.stems(post.words), post.words, strict=True)):
            if term in written:
                written[term][word] += 1
    return [each.most_common(1)[0][0] for each in written.values() if each]


def _categories(posts: Sequence[Post], terms: Sequence[str]) -> list[str]:
    """The short texts that many of its posts have whole, as a form's or a dispatcher's are."""
    unsigned = (post for post in posts if not post.signed and post.terms)
    texts = Counter(
        p.words for p in unsigned if len(p.words) <= _CATEGORY_WORDS and "".join(p.words).isalpha()
    )
    common = [(words, count) for words, count in texts.most_common(2) if count > 1]
    if sum(count for _, count in common) < _CATEGORY_PART * len(posts):
        return []
    (first, most), *others = common
    second = [words for words, count in others if 3 * count >= most]
    # A second is left out if it is the first under another heading: "EMS: ...", "Fire: ...".
    kept = [first, *(words for words in second if words[1:] != first[1:] or len(first) < 2)]
    return [_joined(_without_heading(words)) for words in kept]


def _without_heading(words: tuple[str, ...]) -> tuple[str, ...]:
    """A form's text often repeats its heading: "Fire: vehicle fire", "Pothole. Pothole"."""
    return words[1:] if words[0] in words[1:] else words


def _phrases(words: Sequence[str], texts: Sequence[tuple[str, ...]]) -> list[str]:
    """Each word, within the phrase that most of its users put it in."""
    phrases, said = [], set[str]()
    for word in sorted(words, key=lambda word: not (word[0].isalpha() or halves(word[1:3]))):
        if word not in said:
            phrase = _grown(word, texts)
            if said.isdisjoint(phrase):
                phrases.append(" ".join(phrase))
            said.update(phrase)
    return phrases


def _grown(word: str, texts: Sequence[tuple[str, ...]]) -> list[str]:
    uses = [(words, words.index(word)) for words in texts if word in words]
    phrase, least = [word], max(2, _TOGETHER * len(uses))
    if halves(word):
        return phrase
    for way in (1, -1):
        step = way
        while len(phrase) < _PHRASE_WORDS:
            beside = Counter(w[at + step] for w, at in uses if 0 <= at + step < len(w))
            if not beside or (found := beside.most_common(1)[0])[1] < least:
                break
            if found[0][0] == "@" or halves(found[0]):
                break
            phrase.insert(len(phrase) if way > 0 else 0, found[0])
            step += way
    forms = WordForms().stems(phrase)
    telling = [at for at, each in enumerate(phrase) if forms[at] or each == word]
    return phrase[telling[0] : telling[-1] + 1]


def _joined(words: Sequence[str]) -> str:
    return rejoined(word for word in words if word[0] != "@")


def _as_spelled(phrase: str, posts: Sequence[Post]) -> str:
    """With the capitals and commas that most of the kept texts give it, unless they shout."""
    pattern = re.compile("[ ,:/.-]{1,3}".join(map(re.escape, phrase.split())), re.IGNORECASE)
    found = Counter(match[0] for post in posts if (match := pattern.search(post.text or "")))
    spelled, count = found.most_common(1)[0] if found else (phrase, 0)
    return _SHOUTED.sub(lambda match: match[0].lower(), spelled) if count > 1 else phrase


def _title(subjects: Sequence[str], details: Sequence[str], episode: Episode) -> str:
    """Its subjects, and then the details that add to them."""
    head, shown = ", ".join(subjects[:2]), list[str]()
    for detail in details:
        if head or shown:  # A dispatcher's heading, as in "Traffic: road obstruction".
            detail = detail.rpartition(": ")[2]
        is_repeat = any(
            detail.lstrip("#").lower().startswith(name) and " " not in detail for name in subjects
        )
        is_repeat = is_repeat or any(_overlap(detail, each) for each in shown)
        fits = not shown or len(head) + len(", ".join([*shown, detail])) <= _TITLE_LENGTH
        if not is_repeat and fits and len(shown) < _TITLE_PHRASES:
            shown.append(detail)
    title = ": ".join(filter(None, (head, ", ".join(shown))))
    if not title:
        what = "posts" if episode.authors else "reports"
        title = f"surge of {what}" if episode.area.is_wide else f"{what} from one place"
    return title[0].upper() + title[1:]


def _overlap(one: str, other: str) -> bool:
    """Whether the shorter says nothing that the longer does not."""
    shorter, longer = sorted((each.replace("#", "").lower() for each in (one, other)), key=len)
    return shorter in longer
