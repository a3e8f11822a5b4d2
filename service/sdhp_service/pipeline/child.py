"""An object in a process of its own, whose methods are called without waiting for them."""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NoReturn

from sdhp_service.errors import UserError


class Child:
    """Replies come in the order of the calls. The caller bounds how many are outstanding.

    The process ends as soon as its parent does, even by `kill -9`, and Ctrl-C does not reach it.
    """

    def __init__(self, make: Callable[[], object]) -> None:
        self._line, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.Process(
            target=_serve, args=(make, theirs, self._line), daemon=True
        )
        with theirs, _interrupts_held():
            try:
                self._process.start()
            except OSError as error:
                raise UserError(
                    f"cannot start a process ({error.strerror}): --jobs 1 needs none"
                ) from None

    def call(self, method: str, *arguments: object) -> None:
        # If it has died, the next `reply` says how.
        with suppress(OSError):
            self._line.send((method, arguments))

    def reply(self) -> Any:
        """What the oldest outstanding call returned. Raises what it raised."""
        try:
            result = self._line.recv()
        except (EOFError, OSError):
            raise UserError(f"a process that ran the model {self._fate()}") from None
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._line.close()

    def _fate(self) -> str:
        self._process.join()
        code = self._process.exitcode or 0
        if code >= 0:
            return f"ended with code {code}, so the run is incomplete"
        hint = " (is memory short?)" if -code == signal.SIGKILL else ""
        return f"was killed by signal {-code}{hint}, so the run is incomplete"


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits this, so that Ctrl-C cannot catch it before it has set itself up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(make: Callable[[], object], line: Connection, parents_end: Connection) -> NoReturn:
    """A thread serves each direction, so that neither process waits for the other to listen."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A fork has a copy of it, which would keep the line open when the parent has gone.
    parents_end.close()
    # And a search for garbage would copy every page that it shares with its parent.
    gc.freeze()
    calls: SimpleQueue[bytes] = SimpleQueue()
    replies: SimpleQueue[bytes] = SimpleQueue()
    for ends in (line.recv_bytes, calls.put), (replies.get, line.send_bytes):
        threading.Thread(target=_pass_on, args=ends, daemon=True).start()
    served = make()
    while True:
        method, arguments = pickle.loads(calls.get())
        try:
            result = getattr(served, method)(*arguments)
        except Exception as error:
            error.add_note(f"In a child process:\n{traceback.format_exc()}")
            result = error
        replies.put(pickle.dumps(result))


def _pass_on(take: Callable[[], bytes], give: Callable[[bytes], None]) -> NoReturn:
    try:
        while True:
            give(take())
    finally:
        os._exit(1)
