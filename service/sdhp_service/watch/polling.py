"""Poll the feeds into the inbox: at the first start their past, and then what is new."""

import asyncio
import heapq
import sqlite3
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime

from sdhp_service.posts.feeds.follow import Feed, Past, Poll
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, counted, say
from sdhp_service.watch.database import Database
from sdhp_service.watch.feed_health import FeedHealth
from sdhp_service.watch.inbox import Inbox, add_posts, change_state
from sdhp_service.watch.outbox import Notice, Outbox, add_notice
from sdhp_service.watch.pulse import Pulse
from sdhp_service.watch.settings import WatchSettings


@dataclass
class Watched:
    feed: Feed
    health: FeedHealth
    has_answered: bool = False
    """Whether a poll has succeeded, and been saved, since this start."""
    polls: AsyncIterator[Poll] = field(init=False)


class Polling:
    def __init__(
        self,
        database: Database,
        inbox: Inbox,
        outbox: Outbox,
        urls: Sequence[str],
        interval_s: float,
        settings: WatchSettings,
        reading: InputSettings,
    ) -> None:
        self._database, self._inbox, self._outbox = database, inbox, outbox
        self._interval_s, self._settings, self._reading = interval_s, settings, reading
        by_key = {Feed(url, reading, say).key: url for url in urls}
        self.feeds = [self._watched(n, *each) for n, each in enumerate(by_key.items(), 1)]

    async def run(self, history: str | None) -> None:
        """Go on until cancelled."""
        past = Past(weeks=self._settings.history_weeks, rows=self._settings.history_rows)
        with Progress("Reading the past", unit="rows") as progress:
            for each in self.feeds:
                say(f"Polling {each.feed.name} every {self._interval_s:g} s.")
                each.polls = each.feed.polls(self._interval_s, past=past, on_rows=progress.advance)
            if not self._has_begun():
                await self._begin(history)
            elif history is not None:
                say("This watch has already begun, so --history is not read.")
        async with asyncio.TaskGroup() as tasks:
            for each in self.feeds:
                tasks.create_task(self._follow(each))

    def _watched(self, number: int, key: str, url: str) -> Watched:
        feed = Feed(url, self._reading, say, self._inbox.state_of(key))
        stored = self._database.value("SELECT json FROM pulses WHERE feed = ?", key)
        pulse = Pulse.model_validate_json(stored or "{}")
        quiet_s, zone = self._settings.feed_quiet_s, self._reading.timezone
        return Watched(feed, FeedHealth(number, feed.name, pulse, self._interval_s, quiet_s, zone))

    def _has_begun(self) -> bool:
        stored = self._database.rows("SELECT json FROM pulses")
        return any(Pulse.model_validate_json(pulse).heard_s is not None for (pulse,) in stored)

    async def _begin(self, history: str | None) -> None:
        """All of the past goes into the inbox at once, in time order, or none of it does."""
        with ExitStack() as stack:
            earlier: Iterable[Post] = ()
            if history is not None:
                opening = open_posts(history, self._reading)
                earlier = await asyncio.to_thread(stack.enter_context, opening)
                for each in self.feeds:
                    await asyncio.to_thread(each.feed.remember, earlier)
            async with asyncio.TaskGroup() as tasks:
                firsts = [tasks.create_task(self._first_answer(each)) for each in self.feeds]
            polls = [first.result() for first in firsts]
            # With several feeds, there is no telling whose pauses the history shows.
            past_s = [post.time.timestamp() for post in earlier] if len(polls) == 1 else []
            notices = [
                self._note(each, poll, past_s) for each, poll in zip(self.feeds, polls, strict=True)
            ]

            def add_past(sql: sqlite3.Connection) -> None:
                posts = heapq.merge(earlier, *(poll.posts for poll in polls), key=_time_of)
                add_posts(sql, posts, is_past=True)
                for parts in zip(self.feeds, polls, notices, strict=True):
                    _save(sql, *parts)

            await self._database.commit(add_past)
        count = counted(self._inbox.count_after(0), "post")
        say(f"Learning what is usual from {count} of the past, whose alerts are sent to nobody.")
        for each, poll in zip(self.feeds, polls, strict=True):
            self._note_saved(each, poll)

    async def _first_answer(self, watched: Watched) -> Poll:
        while (poll := await anext(watched.polls)).failure:
            await self._take(watched, poll)
        return poll

    async def _follow(self, watched: Watched) -> None:
        async for poll in watched.polls:
            await self._take(watched, poll)

    async def _take(self, watched: Watched, poll: Poll) -> None:
        is_past = watched.health.pulse.heard_s is None
        notices = self._note(watched, poll)

        def add_poll(sql: sqlite3.Connection) -> None:
            add_posts(sql, poll.posts, is_past=is_past)
            _save(sql, watched, poll, notices)

        if poll.posts or poll.changes or notices or is_past:
            await self._database.commit(add_poll)
        self._note_saved(watched, poll)

    def _note(self, watched: Watched, poll: Poll, past_s: Iterable[float] = ()) -> list[Notice]:
        health, before = watched.health, watched.health.trouble
        notices = health.note(poll, time.time(), past_s)
        # The feed itself tells of each failure, and of answering again.
        if health.trouble == "quiet" != before:
            say(f"Warning: {health.warning}")
        elif before == "quiet" and health.trouble is None:
            say(f"{watched.feed.name} has new rows again.")
        return notices

    def _note_saved(self, watched: Watched, poll: Poll) -> None:
        watched.has_answered |= poll.failure is None
        self._inbox.has_new.set()
        self._outbox.wake()


def _save(sql: sqlite3.Connection, watched: Watched, poll: Poll, notices: Iterable[Notice]) -> None:
    key = watched.feed.key
    change_state(sql, key, poll.changes)
    sql.execute("REPLACE INTO pulses VALUES (?, ?)", (key, watched.health.pulse.model_dump_json()))
    for notice in notices:
        add_notice(sql, notice)


def _time_of(post: Post) -> datetime:
    return post.time
