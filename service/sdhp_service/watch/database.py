"""The one SQLite file of a watch. Each change is a transaction, which waits while the disk is full.

A change is on the disk before anything that depends on it is shown or sent.
"""

import asyncio
import fcntl
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sdhp_core import StateError
from sdhp_core.snapshot import refuse_newer
from sdhp_service.errors import UserError
from sdhp_service.watch.binding import Binding

FORMAT = 1
FILE_NAME = "watch.sqlite"

_RETRY_S = 1.0
_MAY_PASS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_BUSY)
_PRAGMAS = """
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
PRAGMA journal_size_limit = 0;
PRAGMA secure_delete = ON;
PRAGMA temp_store = MEMORY;
"""
_TABLES = """
-- One row. `day` is the stream's own, counted from 1970: retention goes by it.
CREATE TABLE watch (binding TEXT NOT NULL, day INTEGER NOT NULL);

-- The inbox: what is known of each feed, and the posts that no checkpoint holds yet.
CREATE TABLE pulses (feed TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE feed_state (
    feed TEXT, key TEXT, value TEXT NOT NULL, PRIMARY KEY (feed, key)
) WITHOUT ROWID;
CREATE TABLE posts (
    number INTEGER PRIMARY KEY AUTOINCREMENT, is_past INTEGER NOT NULL, json TEXT NOT NULL
);

-- The checkpoint.
CREATE TABLE regions (name TEXT PRIMARY KEY, state BLOB NOT NULL);

-- The archive: what the map shows besides alerts.
CREATE TABLE events (
    number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, kind TEXT NOT NULL,
    day INTEGER NOT NULL, json BLOB NOT NULL
);
CREATE INDEX events_by_kind ON events (kind, number);

-- The outbox: alerts' revisions, notices (whose `alert` is null), and how far each was sent.
CREATE TABLE news (
    number INTEGER PRIMARY KEY AUTOINCREMENT, alert TEXT, revision INTEGER,
    wakes INTEGER NOT NULL, day INTEGER NOT NULL, stored_s REAL NOT NULL, json BLOB NOT NULL,
    UNIQUE (alert, revision)
);
CREATE TABLE places (destination TEXT PRIMARY KEY, number INTEGER NOT NULL);
"""

Change = Callable[[sqlite3.Connection], object]
"""It may be run more than once, so it changes nothing but the database."""


class Database:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._waiting = 0
        self._last_failure = ""

    @property
    def trouble(self) -> str | None:
        """Why a change is waiting, if one is."""
        return self._last_failure if self._waiting else None

    @property
    def size_bytes(self) -> int:
        return int(self.value("PRAGMA page_count") * self.value("PRAGMA page_size"))

    def rows(self, query: str, *values: object) -> list[Any]:
        return self._connection.execute(query, values).fetchall()

    def value(self, query: str, *values: object) -> Any:
        """The first cell of the first row, or None if there is no row."""
        return next(iter(self.rows(query, *values)), [None])[0]

    async def commit(self, change: Change) -> None:
        if self.try_commit(change):
            return
        self._waiting += 1
        try:
            while not self.try_commit(change):
                await asyncio.sleep(_RETRY_S)
        finally:
            self._waiting -= 1

    def try_commit(self, change: Change) -> bool:
        """Whether the disk took it. If not, nothing has changed."""
        try:
            with self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                change(self._connection)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in _MAY_PASS:
                raise
            self._last_failure = str(error)
            return False
        return True

    def empty_log(self) -> None:
        """SQLite's write-ahead log holds rows that have been deleted, until it is emptied."""
        with suppress(sqlite3.OperationalError):
            self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def open_database(folder: Path, binding: Binding) -> Iterator[Database]:
    """Hold `folder` against any other watch. Any state in it must fit the `binding`."""
    with ExitStack() as stack:
        try:
            # The state holds the words and positions of posts.
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = os.open(folder / "watch.lock", os.O_RDWR | os.O_CREAT, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            (folder / FILE_NAME).touch(0o600)
        except BlockingIOError:
            raise UserError(
                f"another sdhp watch is using {folder}; give another --data-dir"
            ) from None
        except OSError as error:
            cause = (error.strerror or "").lower()
            raise UserError(f"cannot use the data directory {folder}: {cause}") from None
        try:
            connection = sqlite3.connect(folder / FILE_NAME, timeout=0, isolation_level=None)
            stack.enter_context(closing(connection))
            _prepare(connection, binding)
            yield Database(connection)
        except* (sqlite3.DatabaseError, StateError) as errors:
            cause = str(errors.exceptions[0])
            raise UserError(f"cannot use {folder / FILE_NAME}: {cause}") from None


def _prepare(connection: sqlite3.Connection, binding: Binding) -> None:
    (found,) = connection.execute("PRAGMA user_version").fetchone()
    refuse_newer("it", found, FORMAT)
    connection.executescript(_PRAGMAS)
    with connection:
        if not found:
            connection.executescript(f"BEGIN; {_TABLES} PRAGMA user_version = {FORMAT};")
        if connection.execute("SELECT 1 FROM regions UNION ALL SELECT 1 FROM posts").fetchone():
            (stored,) = connection.execute("SELECT binding FROM watch").fetchone()
            binding.check(Binding.model_validate_json(stored))
        else:
            row = [binding.model_dump_json()]
            connection.execute("REPLACE INTO watch (rowid, binding, day) VALUES (1, ?, 0)", row)
