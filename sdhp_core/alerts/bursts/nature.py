"""Whether a burst is of routine reports, which come in clumps, or of people in their own words."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from statistics import fmean
from typing import NamedTuple, Self

from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.usual import Key, Past
from sdhp_core.sphere import Point

_COMPARED, _NEARLY_ALL = 9, 0.7
_ALIKE, _ONE_CATEGORY = 0.4, 0.7
"""The likeness at which posts are routine, and that of reports which all share a common term."""
_LOCAL_CLUMP, _WIDE_CLUMP = 0.1, 0.02
"""How many others come with a post that is just like them: in one place, or anywhere."""


class Nature(NamedTuple):
    is_routine: bool = False
    clump: float = 0.0
    kinds: Sequence[str] = ()
    """If it is of local reports that tell of no hazard: its typical terms, and "" if routine."""

    @classmethod
    def of(cls, key: Key, posts: Sequence[Post], precise: Sequence[Point], past: Past) -> Self:
        said, is_signed = [post.terms for post in posts[:_COMPARED]], posts[0].signed
        alike, of_all = fmean(map(_likeness, said, said[1:])), set(said[0]).intersection(*said)
        is_new = all(past.memory.is_rare(term, besides=len(posts)) for term in of_all)
        if not (is_signed or key.is_subject or is_new):
            alike = max(alike, _ONE_CATEGORY)
        is_form = not is_signed and (key.term is None or past.rhythm.is_of_dispatches)
        is_routine, alike = is_form or alike >= _ALIKE, alike**2 if key.term else alike
        if (is_signed and not is_routine) or past.memory.layout.is_wide(precise):
            return cls(is_routine, _WIDE_CLUMP * alike)
        typical = typical_terms(posts[:_COMPARED])
        kinds = [] if any(Key(t).is_subject for t in typical) else typical + [""] * is_routine
        return cls(is_routine, _LOCAL_CLUMP * alike, kinds)


def typical_terms(posts: Sequence[Post], share: float = 0.5) -> list[str]:
    counts = Counter(chain(*[post.terms for post in posts]))
    return [term for term, count in counts.items() if count > share * len(posts)]


def without_strays(posts: list[Post]) -> list[Post]:
    """Where nearly all of a spot's reports are of one kind, the others came by chance."""
    kind = set(typical_terms(posts, _NEARLY_ALL))
    return [post for post in posts if not kind.isdisjoint(post.terms)] if kind else posts


def _likeness(one: tuple[str, ...], other: tuple[str, ...]) -> float:
    """The share of their terms that two posts have in common, but for the one that picked them."""
    most = max(len(one), len(other)) - 1
    return max(len(set(one).intersection(other)) - 1, 0) / most if most > 0 else 1.0
