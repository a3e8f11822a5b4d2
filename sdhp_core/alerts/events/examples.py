"""The posts that an alert lists, and those that it quotes."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

from sdhp_core.alerts.alert import Example
from sdhp_core.alerts.counting.post import Post
from sdhp_core.redaction import redacted

_LISTED, _LEADING, _ALIKE = 20, 3, 0.75


def listed(posts: Sequence[Post]) -> tuple[str, ...]:
    """The ids of a fair sample, from its start to its end."""
    count = min(len(posts), _LISTED)
    return tuple(posts[at * (len(posts) - 1) // max(count - 1, 1)].id for at in range(count))


def quoted(posts: Sequence[Post], leading: Sequence[str], most: int) -> tuple[Example, ...]:
    """Posts that are typical, and unlike each other, in order of time.

    A post is worth what its terms are shared by the others, and double for the `leading` terms.
    Each one chosen leaves less to be gained from its terms.
    """
    worth = {t: n - 1.0 for t, n in Counter(chain(*(post.terms for post in posts))).items()}
    worth |= {term: 2 * worth.get(term, 0.0) for term in leading[:_LEADING]}
    left = list({post.terms: post for post in reversed(posts) if post.text}.values())[::-1]
    chosen: list[Example] = []
    while left and len(chosen) < most:
        post = max(left, key=lambda p: sum(map(worth.__getitem__, p.terms)) / (8 + len(p.terms)))
        if text := redacted(post.text or ""):
            chosen.append(Example(post.id, post.time_s, text))
        worth |= {term: worth[term] / 2 for term in post.terms}
        said = set(post.terms)
        left = [p for p in left if len(said & {*p.terms}) < _ALIKE * len(said | {*p.terms})]
    return tuple(sorted(chosen, key=lambda example: example.time_s))
