"""Ctrl-C, SIGTERM and SIGHUP, kept in a flag: none is lost, and none cuts the cleaning short."""

import asyncio
import signal
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any


class StopSignals:
    """From its making on, a signal only sets the flag, except within one of its two methods.

    An exception alone would not do: Python swallows one that is raised in a finalizer or a hook.
    """

    def __init__(self) -> None:
        self._has_come = False
        self._react: Callable[[], object] | None = None
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            # `nohup` ignores SIGHUP on purpose. A shell ignores SIGINT for any background command.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._note)

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """For work that may block. Raises `KeyboardInterrupt` at a signal, or if one has come."""
        with self._reacting(_interrupt):
            yield

    async def cancelling(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Do the work until a signal comes, if none has yet."""
        task, loop = asyncio.create_task(work()), asyncio.get_running_loop()

        def cancel() -> None:
            self._react = None
            loop.call_soon_threadsafe(task.cancel)

        with self._reacting(cancel), suppress(asyncio.CancelledError):
            await task

    @contextmanager
    def _reacting(self, react: Callable[[], object]) -> Iterator[None]:
        try:
            self._react = react
            if self._has_come:
                react()
            yield
        finally:
            self._react = None

    def _note(self, number: int, frame: FrameType | None) -> None:
        self._has_come = True
        if self._react is not None:
            self._react()


def _interrupt() -> None:
    raise KeyboardInterrupt
