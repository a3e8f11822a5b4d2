"""Whom a post speaks for, so that one person, one incident or one copied text counts once."""

import math
from collections import deque
from collections.abc import Callable, Hashable
from itertools import chain, filterfalse

from sdhp_core.alerts.counting.post import Post
from sdhp_core.cells import cells_of
from sdhp_core.settings import HOUR_S
from sdhp_core.sphere import Point

_AGAIN_S = 6 * HOUR_S
"""A source counts again for a term or a cell after this long."""
_MOST_POSTS = 200
_LONG_TEXT = 8
"""So many terms in one order are a copy, not a coincidence."""
_LOOK_BACK, _WALK_M, _SHARED, _RARE = 6, 1_500.0, 4, 2


class Sources:
    """What the sources of the recent posts have counted for."""

    def __init__(self, is_rare: Callable[[str], bool]) -> None:
        self._is_rare = is_rare
        self._posts: dict[str, list[Post]] = {}
        self._texts: dict[Hashable, Post] = {}
        self._unsigned = deque[Post](maxlen=_LOOK_BACK)

    def attribute(self, post: Post, is_snapped: Callable[[Point], bool]) -> bool:
        """Settle whom a new post speaks for and what it counts for. Say if they are new here."""
        first, point = self._texts.get(_text_of(post)), post.point
        is_copy = first and abs(post.time_s - first.time_s) < _AGAIN_S
        # A report from a point that stands for a district may be anyone's.
        if not (is_copy and (post.signed or not point or not is_snapped(point))):
            first = self._continued(post, point) if point and not post.signed else None
        post.person = first.person if first else post.person
        post.counted = post.terms + (cells := cells_of(point) if point else ())
        if posts := self._posts.get(post.person):
            since_s = post.time_s - _AGAIN_S
            lately = chain(*[each.counted for each in posts if each.time_s > since_s])
            said = set(post.counted).intersection(lately)
            post.counted = tuple(filterfalse(said.__contains__, post.counted))
        return bool(cells) and cells[0] in post.counted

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

    def _continued(self, post: Post, point: Point) -> Post | None:
        """For a post with no author, one just before and close by that has its turns of phrase.

        They are a roll of photos, or one caller's. A form's words are common, so join nothing.
        """
        for other in self._unsigned if len(post.terms) >= _SHARED else ():
            if other.point and math.dist(point, other.point) <= _WALK_M:
                shared = set(post.terms).intersection(other.terms)
                if (
                    len(shared) >= max(_SHARED, len(post.terms) / 2)
                    and abs(post.time_s - other.time_s) < _AGAIN_S
                    and sum(map(self._is_rare, shared)) >= _RARE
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
