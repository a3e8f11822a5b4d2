"""Which rows of a feed's reply have not been sent before."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from sdhp_reader.ids import checksum, suffixed
from sdhp_service.posts.post import Post, make_post

_REMEMBERED = 100_000
"""Besides those of the latest reply."""
_SAME_TIME_S = 30


class NewRows:
    """A row is old if it was seen as it is, or if it is an edit: its id's, at about its time."""

    def __init__(self) -> None:
        self._seen: OrderedDict[tuple[str, str], None] = OrderedDict()
        self._latest: OrderedDict[str, tuple[float, str]] = OrderedDict()
        """The time and the checksum of the last row seen with each id."""

    def among(self, rows: Sequence[Sequence[Any]]) -> list[Post]:
        """The new ones of a reply's rows, each with an id that no other has."""
        present = {(row[1], checksum(row)): row for row in rows}
        posts = []
        for (post_id, mark), row in present.items():
            before = self._latest.get(post_id)
            if (post_id, mark) not in self._seen:
                if before is None:
                    posts.append(make_post(row))
                elif abs(row[0] - before[0]) > _SAME_TIME_S or (post_id, before[1]) in present:
                    posts.append(make_post((row[0], suffixed(post_id, mark), *row[2:])))
            self._seen[post_id, mark], self._latest[post_id] = None, (row[0], mark)
            self._seen.move_to_end((post_id, mark))
            self._latest.move_to_end(post_id)
        for memory in (self._seen, self._latest):
            while len(memory) > _REMEMBERED + len(present):
                memory.popitem(last=False)
        return posts
