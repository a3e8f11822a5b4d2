"""What the map shows: in the store that it serves, and on disk for the next start."""

import asyncio
import gc
import sqlite3
from collections.abc import Iterable

from pydantic import BaseModel

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.views.keys import key_of
from sdhp_service.views.settings import MapSettings
from sdhp_service.views.store import Store
from sdhp_service.watch.database import Database
from sdhp_service.watch.outbox import alerts_in

_PAGE_ROWS = 1_000


class Claim(BaseModel):
    """The earlier posts that one post brought into alerts."""

    region: str
    post_id: str
    claimed: dict[str, str]


MapEvent = AssignmentEvent | PatternEvent | Claim

_MODELS: dict[str, type[MapEvent]] = {
    "answer": AssignmentEvent,
    "correction": AssignmentEvent,
    "claim": Claim,
    "collective": PatternEvent,
    "individual": PatternEvent,
    "absorbed": PatternEvent,
}
"""Each kind has a cap of its own, as in the store."""


class Archive:
    """An event that comes again, as after a crash, replaces itself."""

    def __init__(self, database: Database, settings: MapSettings) -> None:
        self._database, self._settings = database, settings
        self.store = self._new_store()

    async def load(self) -> None:
        """Fill a new store from the disk. The old one is served meanwhile."""
        store, number = self._new_store(), 0
        query = "SELECT number, kind, json FROM events WHERE number > ? ORDER BY number LIMIT ?"
        while rows := self._database.rows(query, number, _PAGE_ROWS):
            show(store, (_MODELS[kind].model_validate_json(event) for _, kind, event in rows))
            number = rows[-1][0]
            await asyncio.sleep(0)
        show(store, alerts_in(self._database))
        self.store = store
        gc.collect()  # The old store refers to itself, and would linger until a full collection.

    def trim(self, sql: sqlite3.Connection) -> None:
        """Delete what the store would have no room for."""
        for kind in _MODELS:
            is_shown_pattern = kind in ("collective", "individual")
            cap = (
                self._settings.map_max_patterns
                if is_shown_pattern
                else self._settings.map_max_posts
            )
            sql.execute(
                "DELETE FROM events WHERE kind = ?1 AND number <= "
                "(SELECT number FROM events WHERE kind = ?1 "
                "ORDER BY number DESC LIMIT 1 OFFSET ?2)",
                (kind, cap),
            )

    def _new_store(self) -> Store:
        return Store(self._settings.map_max_patterns, self._settings.map_max_posts)


def show(store: Store, events: Iterable[MapEvent | AlertEvent]) -> None:
    for event in events:
        match event:
            case AssignmentEvent():
                store.add_answer(event)
            case PatternEvent():
                store.add_summary(event)
            case Claim():
                store.claim(event.region, event.claimed)
            case AlertEvent():
                store.add_alert(event)


def add_events(sql: sqlite3.Connection, events: Iterable[MapEvent]) -> None:
    rows = ((*_key_and_kind(event), event.model_dump_json().encode()) for event in events)
    sql.executemany("REPLACE INTO events SELECT NULL, ?, ?, day, ? FROM watch", rows)


def remove_events(sql: sqlite3.Connection, before_day: int) -> None:
    sql.execute("DELETE FROM events WHERE day < ?", [before_day])


def _key_and_kind(event: MapEvent) -> tuple[str, str]:
    if isinstance(event, PatternEvent):
        kind = "collective" if event.collective else "individual"
        return key_of(event.region, event.pattern_id), "absorbed" if event.merged_into else kind
    kind = "claim" if isinstance(event, Claim) else "correction" if event.revision else "answer"
    return f"{key_of(event.region, event.post_id)} {kind}", kind
