"""Background work that ends together, and whose failure ends the worker."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

OnFailure = Callable[[BaseException], object]


class Tasks:
    """Unlike in a task group, a failure is reported in the very step in which it happens."""

    def __init__(self, on_failure: OnFailure) -> None:
        self._on_failure = on_failure
        self._running: set[asyncio.Task[None]] = set()
        self._cancelled = False

    def start(self, work: Coroutine[Any, Any, object]) -> "asyncio.Task[None]":
        task = asyncio.create_task(self._watched(work))
        self._running.add(task)
        task.add_done_callback(self._running.discard)
        task.add_done_callback(lambda _: work.close())
        if self._cancelled:
            task.cancel()
        return task

    async def run(self, work: Coroutine[Any, Any, object]) -> None:
        """Wait for `work` to end or to be cancelled."""
        await asyncio.wait([self.start(work)])

    def cancel(self) -> None:
        """Cancel what is running, and whatever is started later."""
        self._cancelled = True
        for task in self._running:
            task.cancel()

    async def _watched(self, work: Coroutine[Any, Any, object]) -> None:
        try:
            await work
        # aiokafka lets the cancellation of its own tasks escape.
        except (Exception, asyncio.CancelledError) as error:
            if not self._cancelled:
                self._on_failure(error)
