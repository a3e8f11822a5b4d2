"""Take the inbox's posts through the models, and save what comes of them.

Events are committed as they come, and the models far less often. That is safe for the reason that
it is in the worker: from a checkpoint, the same posts in the same order give the same events.
"""

import asyncio
import math
import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from sdhp_service.events import AlertEvent
from sdhp_service.progress import Progress
from sdhp_service.watch.archive import Archive, MapEvent, add_events, remove_events, show
from sdhp_service.watch.database import Database
from sdhp_service.watch.inbox import Arrival, Inbox, remove_posts
from sdhp_service.watch.models import MAX_LOADED_REGIONS, Models
from sdhp_service.watch.outbox import Outbox, add_alert

_ROUND_POSTS = 100
_CHECKPOINT_POSTS = 10_000
_CHECKPOINT_INTERVAL_S = 600.0
_CLEARINGS_PER_RETENTION = 10


class Learner:
    def __init__(
        self,
        database: Database,
        inbox: Inbox,
        models: Models,
        archive: Archive,
        outbox: Outbox,
        retention_days: float,
        on_alert: Callable[[AlertEvent], None],
    ) -> None:
        """`on_alert` gets each revision that is not of the past, once."""
        self._database, self._inbox, self._models = database, inbox, models
        self._archive, self._outbox = archive, outbox
        self._retention_days, self._on_alert = retention_days, on_alert
        self._learned = 0
        """The inbox's number of the last post whose events are committed."""
        self._unsaved_posts = 0
        self._checkpoint_at = math.inf
        self._is_amid_a_round = False
        self._cleared_on: int | None = None

    @property
    def backlog(self) -> int:
        return self._inbox.count_after(self._learned)

    @property
    def is_caught_up(self) -> bool:
        return self._cleared_on is not None and not self.backlog

    async def run(self) -> NoReturn:
        """When cancelled, it checkpoints if it can, which spares the next start some work."""
        if self.backlog:
            # Nothing is deleted before a replay, which would take it for new.
            await self._archive.load()
            self._cleared_on = self._day()
        try:
            while True:
                self._inbox.has_new.clear()
                await self._catch_up()
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(self._checkpoint_at - time.monotonic(), 3600)):
                        await self._inbox.has_new.wait()
        except asyncio.CancelledError:
            if self._unsaved_posts and not self._is_amid_a_round:
                self._database.try_commit(self._checkpoint)
            raise

    async def _catch_up(self) -> None:
        with Progress("Learning", self.backlog) as progress:
            await self._tidy()
            while arrivals := self._inbox.after(self._learned, _ROUND_POSTS):
                await self._learn(arrivals)
                progress.advance(len(arrivals))
                await self._tidy()
                await asyncio.sleep(0)

    async def _learn(self, arrivals: Sequence[Arrival]) -> None:
        self._is_amid_a_round = True
        events: list[MapEvent] = []
        alerts: list[tuple[AlertEvent, bool]] = []
        for _, is_past, post in arrivals:
            for event in self._models.learn(post):
                if isinstance(event, AlertEvent):
                    alerts.append((event, is_past))
                else:
                    events.append(event)
        events += self._models.growth()
        news: list[AlertEvent] = []

        def add_round(sql: sqlite3.Connection) -> None:
            add_events(sql, events)
            news[:] = [alert for alert, is_past in alerts if add_alert(sql, alert, is_past=is_past)]

        await self._database.commit(add_round)
        self._learned, self._is_amid_a_round = arrivals[-1].number, False
        self._unsaved_posts += len(arrivals)
        self._checkpoint_at = min(self._checkpoint_at, time.monotonic() + _CHECKPOINT_INTERVAL_S)
        show(self._archive.store, [*events, *(alert for alert, _ in alerts)])
        self._outbox.wake()
        for alert in news:
            self._on_alert(alert)

    async def _tidy(self) -> None:
        """Checkpoint if it is time. Every few of the stream's days, delete what is too old."""
        is_time_to_clear = self._is_time_to_clear(day := self._day())
        if (
            self._unsaved_posts >= _CHECKPOINT_POSTS
            or time.monotonic() >= self._checkpoint_at
            or len(self._models.unsaved) > MAX_LOADED_REGIONS
            or (self._unsaved_posts and is_time_to_clear)
        ):
            await self._database.commit(self._checkpoint)
            self._database.empty_log()
            self._models.note_saved()
            self._unsaved_posts, self._checkpoint_at = 0, math.inf
        if is_time_to_clear:
            if self._retention_days:
                await self._database.commit(self._clear)
            await self._archive.load()
            self._cleared_on = day

    def _is_time_to_clear(self, day: int) -> bool:
        if self._cleared_on is None:
            return True
        every_days = max(1, self._retention_days // _CLEARINGS_PER_RETENTION)
        return self._retention_days > 0 and day - self._cleared_on >= every_days

    def _day(self) -> int:
        return int(self._database.value("SELECT day FROM watch"))

    def _checkpoint(self, sql: sqlite3.Connection) -> None:
        self._models.save(sql)
        remove_posts(sql, self._learned)
        self._archive.trim(sql)

    def _clear(self, sql: sqlite3.Connection) -> None:
        before_day = self._day() - math.ceil(self._retention_days)
        remove_events(sql, before_day)
        self._outbox.remove_news(sql, before_day)
