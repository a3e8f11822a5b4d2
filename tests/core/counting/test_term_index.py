"""The index of terms, against a plain list."""

from random import Random

import numpy as np

from sdhp_core.counting.term_index import TermIndex


def test_the_index_gives_the_rows_that_used_a_term():
    rng, index, plain = Random(0), TermIndex(), []
    for _ in range(5):
        posts = [rng.sample("abcdefg", rng.randrange(4)) for _ in range(30)]
        kept = np.array([rng.random() < 0.8 for _ in range(len(plain) + 30)])
        index = index.joined(posts, len(plain)).keeping(kept)
        plain = [terms for terms, keep in zip(plain + posts, kept, strict=True) if keep]
    for term in "abcdefgh":
        assert index.rows(term).tolist() == [at for at, terms in enumerate(plain) if term in terms]
