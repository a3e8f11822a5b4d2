"""Posts on their way from the feeds to the learner."""

import asyncio
import sqlite3
import time
from collections import deque
from collections.abc import Iterable, Mapping
from statistics import median_low
from typing import NamedTuple

from sdhp_service.posts.post import Post
from sdhp_service.watch.database import Database

_CLOCK_POSTS = 101


class Arrival(NamedTuple):
    number: int
    is_past: bool
    """Whether it was there before the watch began."""
    post: Post


class Inbox:
    """A post and the feed's memory of its row are saved together, so it comes in exactly once.

    It stays until a checkpoint holds it, and is learned again, in the same order, after a crash.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self.has_new = asyncio.Event()

    def state_of(self, feed: str) -> dict[str, str]:
        return dict(self._database.rows("SELECT key, value FROM feed_state WHERE feed = ?", feed))

    def after(self, number: int, most: int) -> list[Arrival]:
        query = "SELECT * FROM posts WHERE number > ? ORDER BY number LIMIT ?"
        return [
            Arrival(its_number, bool(is_past), Post.model_validate_json(post))
            for its_number, is_past, post in self._database.rows(query, number, most)
        ]

    def count_after(self, number: int) -> int:
        return int(self._database.value("SELECT count(*) FROM posts WHERE number > ?", number))


def add_posts(sql: sqlite3.Connection, posts: Iterable[Post], *, is_past: bool) -> None:
    """They are in time order. A few with wrong dates do not move the stream's day."""
    latest: deque[Post] = deque(maxlen=_CLOCK_POSTS)
    for post in posts:
        latest.append(post)
        row = is_past, post.model_dump_json(exclude_none=True)
        sql.execute("INSERT INTO posts VALUES (NULL, ?, ?)", row)
    if latest:
        now_s = min(median_low(post.time.timestamp() for post in latest), time.time())
        sql.execute("UPDATE watch SET day = max(day, ?)", [int(now_s // 86_400)])


def change_state(sql: sqlite3.Connection, feed: str, changes: Mapping[str, str | None]) -> None:
    for key, value in changes.items():
        if value is None:
            sql.execute("DELETE FROM feed_state WHERE feed = ? AND key = ?", (feed, key))
        else:
            sql.execute("REPLACE INTO feed_state VALUES (?, ?, ?)", (feed, key, value))


def remove_posts(sql: sqlite3.Connection, up_to: int) -> None:
    sql.execute("DELETE FROM posts WHERE number <= ?", [up_to])
