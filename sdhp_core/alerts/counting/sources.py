"""Whom a post speaks for, so that one person, one incident or one copied text counts once."""

from collections.abc import Container, Hashable
from itertools import chain, filterfalse

from sdhp_core.alerts.counting.places import cells_of, spot_of
from sdhp_core.alerts.counting.post import Post
from sdhp_core.settings import HOUR_S

_AGAIN_S = 6 * HOUR_S
"""A source counts again for a term or a cell after this long."""
_MOST_POSTS = 200
_LONG_TEXT = 8
"""So many terms in one order are a copy, not a coincidence."""


class Sources:
    """What the sources of the recent posts have counted for."""

    def __init__(self) -> None:
        self._posts: dict[str, list[Post]] = {}
        self._texts: dict[Hashable, Post] = {}

    def attribute(self, post: Post, snapped: Container[int]) -> None:
        """Settle whom a new post speaks for, and what it counts for.

        A long text that was just posted speaks for whoever posted it first. So does any text
        with no author that was just posted from the same point, unless that stands for an area.
        """
        first = self._texts.get(_text_of(post))
        if first and abs(post.time_s - first.time_s) < _AGAIN_S:
            is_area = post.point is not None and spot_of(post.point) in snapped
            if _is_copy(post) or not is_area:
                post.person = first.person
        post.counted = (*post.terms, *cells_of(post.point)) if post.point else post.terms
        if earlier := self._posts.get(post.person):
            since_s = post.time_s - _AGAIN_S
            lately = [each.counted for each in earlier if each.time_s > since_s]
            post.counted = tuple(filterfalse(set(chain(*lately)).__contains__, post.counted))

    def remember(self, post: Post) -> float:
        """Return the post's share of a voice: 1/n for its source's n-th recent one that counts."""
        if (text := _text_of(post)) is not None:
            self._texts[text] = post
        earlier = self._posts.setdefault(post.person, [])
        if earlier and not post.counted:
            return 0.0
        earlier.append(post)
        del earlier[:-_MOST_POSTS]
        return 1 / len(earlier)


def _is_copy(post: Post) -> bool:
    """Whether another post with its terms would be a copy, wherever it came from."""
    return len(post.terms) >= _LONG_TEXT or post.words[:1] == ("rt",)


def _text_of(post: Post) -> Hashable:
    """What a copy of the post would share with it."""
    if _is_copy(post):
        return post.terms
    return (post.point, post.terms) if post.point and not post.signed else None
