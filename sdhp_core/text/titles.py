"""A headline for a group of posts, from their words as they were written."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from sdhp_core.text.tokens import halves, rejoined
from sdhp_core.text.word_forms import WordForms

_TITLE_PHRASES, _TITLE_LENGTH, _PHRASE_WORDS = 2, 60, 5
_CATEGORY_WORDS, _CATEGORY_PART = 8, 0.3
_SHOUTED = re.compile(r"(?:\b[A-Z]+ )*[A-Z]{5,}(?: [A-Z]+\b)*")
_TOGETHER = 0.6
"""A phrase goes on as far as this share of its uses do."""


def categories(texts: Iterable[tuple[str, ...]], posts: int) -> list[str]:
    """The short texts that many of the posts have whole, as a form's or a dispatcher's are."""
    short = Counter(w for w in texts if len(w) <= _CATEGORY_WORDS and "".join(w).isalpha())
    common = [(words, count) for words, count in short.most_common(2) if count > 1]
    if sum(count for _, count in common) < _CATEGORY_PART * posts:
        return []
    (first, most), *others = common
    second = [words for words, count in others if 3 * count >= most]
    # A second is left out if it is the first under another heading: "EMS: ...", "Fire: ...".
    kept = [first, *(words for words in second if words[1:] != first[1:] or len(first) < 2)]
    return [_joined(_without_heading(words)) for words in kept]


def _without_heading(words: tuple[str, ...]) -> tuple[str, ...]:
    """A form's text often repeats its heading: "Fire: vehicle fire", "Pothole. Pothole"."""
    return words[1:] if words[0] in words[1:] else words


def phrases_of(words: Sequence[str], texts: Sequence[tuple[str, ...]]) -> list[str]:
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


def as_spelled(phrase: str, texts: Iterable[str]) -> str:
    """With the capitals and commas that most of the texts give it, unless they shout."""
    pattern = re.compile("[ ,:/.-]{1,3}".join(map(re.escape, phrase.split())), re.IGNORECASE)
    found = Counter(match[0] for match in map(pattern.search, texts) if match)
    spelled, count = found.most_common(1)[0] if found else (phrase, 0)
    return _SHOUTED.sub(lambda match: match[0].lower(), spelled) if count > 1 else phrase


def title_of(subjects: Sequence[str], details: Iterable[str]) -> str:
    """The subjects, and then the details that add to them. It may be empty."""
    head, shown = ", ".join(subjects[:2]), list[str]()
    for detail in details:
        if len(shown) == _TITLE_PHRASES:
            break
        if head or shown:  # A dispatcher's heading, as in "Traffic: road obstruction".
            detail = detail.rpartition(": ")[2]
        is_repeat = any(
            detail.lstrip("#").lower().startswith(name) and " " not in detail for name in subjects
        )
        is_repeat = is_repeat or any(_overlap(detail, each) for each in shown)
        fits = not shown or len(head) + len(", ".join([*shown, detail])) <= _TITLE_LENGTH
        if not is_repeat and fits:
            shown.append(detail)
    title = ": ".join(filter(None, (head, ", ".join(shown))))
    return title[:1].upper() + title[1:]


def _overlap(one: str, other: str) -> bool:
    """Whether the shorter says nothing that the longer does not."""
    shorter, longer = sorted((each.replace("#", "").lower() for each in (one, other)), key=len)
    return shorter in longer
