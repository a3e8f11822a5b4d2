"""Whom a post speaks for, so that one person, one incident or one copied text counts once."""

import math
from collections import deque
from collections.abc import Callable, Container, Hashable
from itertools import chain, filterfalse

from sdhp_core.alerts.counting.places import cells_of, spot_of
from sdhp_core.alerts.counting.post import Post
from sdhp_core.settings import HOUR_S

_AGAIN_S = 6 * HOUR_S
"""A source counts again for a term or a cell after this long."""
_MOST_POSTS = 200
_LONG_TEXT = 8
"""So many terms in one order are a copy, not a coincidence."""
_LOOK_BACK, _WALK_M, _SHARED, _RARE = 6, 1_500.0, 4, 2


class Sources:
    """What the sources of the recent posts have counted for."""

    def __init__(self) -> None:
        self._posts: dict[str, list[Post]] = {}
        self._texts: dict[Hashable, Post] = {}
        self._unsigned = deque[Post](maxlen=_LOOK_BACK)

    def attribute(
        self, post: Post, snapped: Container[int], is_rare: Callable[[str], bool]
    ) -> None:
        """Settle whom a new post speaks for, and what it counts for."""
        if earlier := self._copied(post, snapped) or self._continued(post, is_rare):
            post.person = earlier.person
        post.counted = (*post.terms, *cells_of(post.point)) if post.point else post.terms
        if posts := self._posts.get(post.person):
            since_s = post.time_s - _AGAIN_S
            lately = [each.counted for each in posts if each.time_s > since_s]
            post.counted = tuple(filterfalse(set(chain(*lately)).__contains__, post.counted))

    def remember(self, post: Post) -> float:
        """Return the post's share of a voice: 1/n for its source's n-th recent one that counts."""
        if (text := _text_of(post)) is not None:
            self._texts[text] = post
        if not post.signed:
            self._unsigned.appendleft(post)
        posts = self._posts.setdefault(post.person, [])
        if posts and not post.counted:
            return 0.0
        posts.append(post)
        del posts[:-_MOST_POSTS]
        return 1 / len(posts)

    def _copied(self, post: Post, snapped: Container[int]) -> Post | None:
        """The post that just had the same text. A point that stands for an area proves nothing."""
        first = self._texts.get(_text_of(post))
        if first is None or abs(post.time_s - first.time_s) >= _AGAIN_S:
            return None
        return (
            first if post.signed or not post.point or spot_of(post.point) not in snapped else None
        )

    def _continued(self, post: Post, is_rare: Callable[[str], bool]) -> Post | None:
        """For a post with no author, one just before and close by that has its turns of phrase.

        They are a roll of photos, or one caller's. A form's words are common, so join nothing.
        """
        if post.signed or not post.point or len(terms := set(post.terms)) < _SHARED:
            return None
        for other in self._unsigned:
            if (
                len(shared := terms.intersection(other.terms)) >= max(_SHARED, len(terms) / 2)
                and other.point
                and math.dist(post.point, other.point) <= _WALK_M
                and abs(post.time_s - other.time_s) < _AGAIN_S
                and sum(map(is_rare, shared)) >= _RARE
            ):
                return other
        return None


def _text_of(post: Post) -> Hashable:
    """What a copy of the post would share with it.

    Authors copy long texts and retweet short ones. A report with none is a copy only from the
    same point, as a gauge's is, for a form's text is the same for everyone.
    """
    if not post.signed:
        return post.point and (post.point, post.terms)
    return post.terms if len(post.terms) >= _LONG_TEXT or post.words[:1] == ("rt",) else None
