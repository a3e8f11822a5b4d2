"""A producer that writes only while its worker is known to own its partitions.

A worker that wakes after its eviction still has records on their way. An old summary among them
would replace the last one of its pattern, and with it the news of a merge.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, NodeNotReadyError
from aiokafka.protocol.produce import ProduceRequest

_LOOK_AGAIN_S = 0.05
_STOP_PATIENCE_S = 5.0
_stopping: set[asyncio.Task[None]] = set()


class Abandoned(KafkaError):  # type: ignore[misc]
    """aiokafka gives up a batch that meets this."""


class FencedProducer(AIOKafkaProducer):  # type: ignore[misc]
    """It serves one session. The fence is the last thing before the socket, retries included."""

    def __init__(self, is_member: Callable[[], bool], **options: Any) -> None:
        super().__init__(**options)
        self._is_member, self._is_abandoned = is_member, False
        self._send_unfenced, self.client.send = self.client.send, self._send_fenced

    def abandon(self) -> None:
        """Send nothing more, from this moment."""
        self._is_abandoned = True
        _stopping.add(task := asyncio.create_task(self._stop_soon()))
        task.add_done_callback(_stopping.discard)

    async def _send_fenced(self, broker: int, request: Any, **options: Any) -> Any:
        while isinstance(request, ProduceRequest):
            is_connected = self._is_abandoned or await self.client.ready(broker, **options)
            if self._is_abandoned:
                raise Abandoned
            if not is_connected:
                raise NodeNotReadyError(f"no connection to broker {broker}")
            if self._is_member():
                break
            await asyncio.sleep(_LOOK_AGAIN_S)
        return await self._send_unfenced(broker, request, **options)

    async def _stop_soon(self) -> None:
        stopping = asyncio.gather(self.stop(), return_exceptions=True)
        await asyncio.wait([stopping], timeout=_STOP_PATIENCE_S)
        stopping.cancel()
        with suppress(KafkaError):
            await self.client.close()
