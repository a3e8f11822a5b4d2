"""The words that tell what a pattern is about."""

import math
from collections.abc import Sequence

from sdhp_core.function_words import telling
from sdhp_core.parts.vocabulary import Vocabulary
from sdhp_core.phrases import Chains, phrase_in_texts, readable

_LEAST_EXCESS = 2.5
_NOTABLE_EXCESS = 8
"""A word ranks by its count only once a pattern uses it this many times more than the stream."""
_FEW_POSTS = 3
_USUAL_POSTS = 5


def distinctive_words(
    counts: dict[str, float],
    words: float,
    posts: int,
    background: Vocabulary,
    texts: Sequence[Sequence[str]] = (),
) -> tuple[str, ...]:
    """What a pattern says more often than chance explains, the most telling first.

    A pattern of one or two posts is too small for that test, and gives its rarest words.
    `texts` are the words of some of its posts, in order. They show which pairs of characters were
    neighbours, which otherwise has to be guessed from the counts.
    """
    least = 1 if posts < _FEW_POSTS else 2
    said = telling(w for w, n in counts.items() if n >= least)
    # Among this many words, chance alone would make one about this surprising.
    chance = math.log(words + 1) + 1
    merits = {}
    for word, share in zip(said, background.shares(said), strict=True):
        count, expected = counts[word], words * share
        excess = count / expected
        surprise = count * math.log(excess) - count + expected  # the Poisson log-likelihood ratio
        # A word in most posts always counts: the pattern may be most of the stream.
        usual = count >= max(_USUAL_POSTS, 0.6 * posts)
        if least == 1 or usual or (excess > _LEAST_EXCESS and surprise > chance):
            merits[word] = count * math.log1p((max(excess, _LEAST_EXCESS) / _NOTABLE_EXCESS) ** 2)
    ranked = sorted(merits, key=merits.__getitem__, reverse=True)
    if texts:
        return readable(ranked, lambda pair: phrase_in_texts(pair, texts, least))
    return readable(ranked, Chains(counts).phrase_of)
