"""Text that a machine wrote: a bot's template, or the tag that an app adds to a post."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

Texts = Sequence[tuple[str, ...]]
"""The words of a pattern's latest posts, each in its order."""

_FIXED_IN, FIXED_WORDS = 0.8, 3
"""A template has at least this many words that are in this share of its posts."""
_NUMBER = re.compile(r"[\d.,:]+")
_STOCK_PAIRS = 4
_TAGGED_SHARE, _TAGGED_POSTS = 0.25, 3
"""Few, as a platform cuts the tag off a long post."""


def fixed_words(counts: Mapping[str, float], posts: float) -> list[float]:
    """The counts of the words that nearly every post has."""
    return [count for count in counts.values() if count >= _FIXED_IN * posts]


def is_one_template(counts: Mapping[str, float], posts: float, words: float) -> bool:
    """Whether the words that nearly every post has are most of all its `words`."""
    fixed = fixed_words(counts, posts)
    return len(fixed) >= FIXED_WORDS and 2 * sum(fixed) > words


def changing_numbers(counts: Mapping[str, float], posts: float) -> float:
    """How many numbers the posts have, less those that nearly all of them repeat."""
    return sum(n for word, n in counts.items() if n < _FIXED_IN * posts and _NUMBER.fullmatch(word))


def tag_of(texts: Texts) -> tuple[str, ...]:
    """The longest ending that many of the texts share.

    >>> tag_of([(word, "old", "town") for word in ("lunch", "rain", "hello")] + [("hi",)])
    ('old', 'town')
    """
    tag, least = tuple[str, ...](), max(_TAGGED_POSTS, _TAGGED_SHARE * len(texts))
    while endings := Counter(text[-len(tag) - 1 :] for text in texts if len(text) > len(tag)):
        [(ending, posts)] = endings.most_common(1)
        if posts < least:
            break
        tag = ending
    return tag


def fill_in_templates(texts: Texts) -> bool:
    """Whether most texts differ, and yet are mainly stock phrases that others have too.

    A bot may take turns among several templates, so that no word is in all its posts.
    """
    distinct, tag = set(texts), set(tag_of(texts))
    if 3 * len(distinct) < 2 * len(texts):
        return False
    pairs = Counter(pair for text in texts for pair in pairwise(text) if not tag.issuperset(pair))
    words, filled = Counter(word for text in texts for word in text), 0
    for text in texts:
        stock = sum(pairs[pair] > 1 for pair in pairwise(text))
        filled += stock >= max(_STOCK_PAIRS, sum(words[word] == 1 for word in text))
    return 2 * filled > len(texts)
