"""The words that tell what a pattern is about."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from sdhp_core.background.vocabulary import Vocabulary
from sdhp_core.text import rejoined
from sdhp_core.text.function_words import telling
from sdhp_core.text.phrases import Chains, phrase_in_text, phrase_in_texts, readable

_LEAST_EXCESS = 2.5
_NOTABLE_EXCESS = 8
"""A word ranks by its count only once a pattern uses it this many times more than the stream."""
_LEAST_MERIT = math.log1p((_LEAST_EXCESS / _NOTABLE_EXCESS) ** 2)
_FEW_POSTS = 3
_USUAL_POSTS = 5


def rarest_words(words: Sequence[str], shares: Sequence[float]) -> tuple[str, ...]:
    """What one post says, by its words' shares of the background."""
    ranked = sorted(telling(words), key=dict(zip(words, shares, strict=False)).__getitem__)
    text = "" if "".join(words).isascii() else rejoined(words)
    return readable(ranked, partial(phrase_in_text, text=text))


def distinctive_words(
    counts: Mapping[str, float], words: float, posts: int, background: Vocabulary
) -> list[str]:
    """What a pattern says more often than chance explains, the most telling first.

    A pattern of one or two posts is too small for that test, and gives its rarest words.
    """
    least = _least_uses(posts)
    said = telling(counts if least == 1 else [w for w, n in counts.items() if n >= least])
    # Among this many words, chance alone would make one about this surprising.
    chance = math.log(words + 1) + 1
    # A word in most posts always counts: the pattern may be most of the stream.
    usual = 0 if least == 1 else max(_USUAL_POSTS, 0.6 * posts)
    merits = {}
    for word, share in zip(said, background.shares(said), strict=True):
        count, expected = counts[word], words * share
        excess = count / expected
        if excess <= _LEAST_EXCESS:
            if count >= usual:
                merits[word] = count * _LEAST_MERIT
        # The second is the Poisson log-likelihood ratio.
        elif count >= usual or count * math.log(excess) - count + expected > chance:
            merits[word] = count * math.log1p((excess / _NOTABLE_EXCESS) ** 2)
    return sorted(merits, key=merits.__getitem__, reverse=True)


def as_phrases(
    ranked: Sequence[str], counts: Mapping[str, float], posts: int, texts: Sequence[Sequence[str]]
) -> tuple[str, ...]:
    """The first few of a pattern's words, with pairs of characters joined up.

    `texts` are the words of some of its posts, in order. They show which pairs were neighbours,
    which otherwise has to be guessed from the counts.
    """
    if texts:
        return readable(ranked, partial(phrase_in_texts, texts=texts, least=_least_uses(posts)))
    return readable(ranked, Chains(counts).phrase_of)


def _least_uses(posts: int) -> int:
    return 1 if posts < _FEW_POSTS else 2
