"""Drop a connection on which a request meets silence, so that the client makes a new one.

A proxy or a firewall that has forgotten a connection sends no reset. aiokafka then waits out its
one time-out, which must be long enough for a rebalance, on each connection in turn. And it keeps
a connection for ever if it was a request for metadata that timed out.
"""

import asyncio
import logging
import threading
import weakref
from typing import Any

from aiokafka import conn
from aiokafka.conn import AIOKafkaConnection, CloseReason

log = logging.getLogger(__name__)

SILENCE_S = 15.0

_CHECKS = 10
"""Time is counted in checks, so that a process which was frozen blames no connection."""
_HELD_BY_THE_BROKER = {11, 14, 19}
"""JoinGroup, SyncGroup and CreateTopics, which may rightly take much longer."""


class _OfAThread(threading.local):
    def __init__(self) -> None:
        self.connections: weakref.WeakSet[WatchedConnection] = weakref.WeakSet()


_this_thread = _OfAThread()


class WatchedConnection(AIOKafkaConnection):  # type: ignore[misc]
    """A large request or answer may take any time, so long as its bytes are moving."""

    _seen = (-1, 0, 0)
    _silent_checks = 0

    async def connect(self) -> Any:
        async with asyncio.timeout(SILENCE_S):
            streams = await super().connect()
        _this_thread.connections.add(self)
        self._check_later()
        return streams

    def close(self, reason: CloseReason | None = None, exc: Exception | None = None) -> Any:
        """An orderly close would wait for the other end: to take unsent bytes, or to end TLS."""
        writer = self._writer
        closed = super().close(reason, exc)
        if writer:
            writer.transport.abort()
        return closed

    def _check_later(self) -> None:
        check = weakref.WeakMethod(self._check)
        self._loop.call_later(SILENCE_S / _CHECKS, lambda: (alive := check()) and alive())

    def _check(self) -> None:
        if self._reader is None:
            return
        self._silent_checks = self._silent_checks + 1 if self._is_silent() else 0
        if self._silent_checks < _CHECKS:
            self._check_later()
            return
        log.warning("dropped a silent connection", extra={"broker": f"{self.host}:{self.port}"})
        # The others to this broker went the same way, and each would cost as long again.
        for each in list(_this_thread.connections):
            if (each.host, each.port, each._loop) == (self.host, self.port, self._loop):
                each.close(CloseReason.CONNECTION_TIMEOUT)

    def _is_silent(self) -> bool:
        """Whether the same request waits as at the last check, and no byte has come or gone."""
        if not self._requests:
            return False
        number, request, _ = self._requests[0]
        was_number, was_received, was_unsent = self._seen
        received, unsent = len(self._reader._buffer), self._writer.transport.get_write_buffer_size()
        self._seen = number, received, unsent
        has_moved = number != was_number or received != was_received or unsent < was_unsent
        return not has_moved and request.API_KEY not in _HELD_BY_THE_BROKER


def install() -> None:
    conn.AIOKafkaConnection = WatchedConnection
