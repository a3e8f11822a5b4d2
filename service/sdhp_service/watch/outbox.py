"""Alerts, and notices of trouble, on their way to each destination."""

import asyncio
import sqlite3
import time
from collections.abc import Iterator, Sequence
from typing import NoReturn

from pydantic import BaseModel

from sdhp_service.events import AlertEvent
from sdhp_service.notify.ledger import name_of
from sdhp_service.notify.message import Message
from sdhp_service.notify.sender import Letter, Sender
from sdhp_service.watch.database import Database

_PAGE_ROWS = 200


class Notice(BaseModel):
    """Something about the watch itself. No filter of alerts holds it back."""

    title: str
    text: str

    @property
    def message(self) -> Message:
        return Message(self.title, [self.text])


class Outbox:
    """It is to a `Sender` what the alerts topic is on Kafka: a log, with a place for each."""

    def __init__(self, database: Database, senders: Sequence[Sender]) -> None:
        self._database = database
        self._has_new = {sender: asyncio.Event() for sender in senders}
        self._places: dict[Sender, int] = {}

    async def open(self, lookback_s: float) -> None:
        """Find each destination's place. A new one begins `lookback_s` ago."""
        query = "SELECT coalesce(max(number), 0) FROM news WHERE stored_s < ?"
        start = self._database.value(query, time.time() - lookback_s)
        saved = dict(self._database.rows("SELECT destination, number FROM places"))
        self._places = {each: saved.get(each.destination.digest, start) for each in self._has_new}
        await self._database.commit(self._save_places)

    def wake(self) -> None:
        """Call when news has been committed."""
        for has_new in self._has_new.values():
            has_new.set()

    async def carry(self, sender: Sender) -> NoReturn:
        """Read from the start, so that the sender's ledger learns what lies before its place."""
        number, has_new = 0, self._has_new[sender]
        query = (
            "SELECT number, alert, wakes, stored_s, json FROM news "
            "WHERE number > ? ORDER BY number LIMIT ?"
        )
        while True:
            has_new.clear()
            while rows := self._database.rows(query, number, _PAGE_ROWS):
                for number, alert, wakes, stored_s, stored in rows:
                    news = (AlertEvent if alert else Notice).model_validate_json(stored)
                    if wakes and number > self._places[sender]:
                        await self._send(sender, news, number, stored_s)
                    elif isinstance(news, AlertEvent):
                        sender.ledger.note(news, stored_s)
                self._places[sender] = max(self._places[sender], number)
                await self._database.commit(self._save_places)
                await asyncio.sleep(0)
            await has_new.wait()

    def remove_news(self, sql: sqlite3.Connection, before_day: int) -> None:
        """What a destination has yet to be sent stays."""
        sent = min(self._places.values(), default=2**62)
        sql.execute("DELETE FROM news WHERE day < ? AND number <= ?", (before_day, sent))

    async def _send(
        self, sender: Sender, news: AlertEvent | Notice, number: int, stored_s: float
    ) -> None:
        is_saved = True

        # A stop waits for this, so it must not itself wait for a full disk.
        async def move_on() -> None:
            nonlocal is_saved
            self._places[sender] = number
            is_saved = self._database.try_commit(self._save_places)

        if isinstance(news, AlertEvent):
            await sender.tell(news, stored_s, move_on)
        else:
            name = f"the notice “{news.title}”"
            await sender.send(Letter(news.message, name, stored_s, stored_s), move_on)
        if not is_saved:
            await self._database.commit(self._save_places)

    def _save_places(self, sql: sqlite3.Connection) -> None:
        rows = ((sender.destination.digest, place) for sender, place in self._places.items())
        sql.executemany("REPLACE INTO places VALUES (?, ?)", rows)


def add_alert(sql: sqlite3.Connection, alert: AlertEvent, *, is_past: bool) -> bool:
    """Whether it is new, and may wake somebody. The past's alerts do not, even by ending."""
    name, wakes = name_of(alert), not is_past
    if wakes and alert.status == "ended":
        query = "SELECT coalesce(max(wakes), 1) FROM news WHERE alert = ?"
        (wakes,) = sql.execute(query, [name]).fetchone()
    return _add(sql, name, alert.revision, wakes, alert) and bool(wakes)


def add_notice(sql: sqlite3.Connection, notice: Notice) -> None:
    _add(sql, None, None, True, notice)


def alerts_in(database: Database) -> Iterator[AlertEvent]:
    """The latest revision of each."""
    query = "SELECT max(number), json FROM news WHERE alert NOT NULL GROUP BY alert ORDER BY 1"
    return (AlertEvent.model_validate_json(alert) for _, alert in database.rows(query))


def _add(
    sql: sqlite3.Connection, alert: str | None, revision: int | None, wakes: bool, news: BaseModel
) -> bool:
    row = alert, revision, wakes, time.time(), news.model_dump_json().encode()
    statement = "INSERT OR IGNORE INTO news SELECT NULL, ?, ?, ?, day, ?, ? FROM watch"
    return sql.execute(statement, row).rowcount > 0
