"""Keep a busy worker's threads on one core, for as long as it has that core to itself.

Python's threads take turns, so they gain little from a second core. But Linux gives them one, and
the model's core then falls idle at each heartbeat, fetch or scrape. A virtual machine's host lends
an idle core out, and the model comes back to cold caches: it can take half as long again.
"""

import asyncio
import ctypes
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

_LOOK_EVERY_S = 0.2
_BUSY_SHARE = 0.6
"""With less of a core, the worker is waiting for posts or has a rival there, and may be moved.
It is over a half, so that two workers never hold the same core."""


async def keep_to_one_core() -> None:
    """It stays where the scheduler has put it, so workers on one machine need no agreement."""
    if sys.platform != "linux":
        return
    while True:
        while not await _is_busy():
            pass
        allowed = os.sched_getaffinity(0)
        _confine_threads(allowed & {ctypes.CDLL(None).sched_getcpu()})
        while await _is_busy():
            pass
        _confine_threads(allowed)


async def _is_busy() -> bool:
    started, used_s = time.monotonic(), time.process_time()
    await asyncio.sleep(_LOOK_EVERY_S)
    return time.process_time() - used_s > _BUSY_SHARE * (time.monotonic() - started)


def _confine_threads(cores: set[int]) -> None:
    """A thread may have just ended, and a sandbox may refuse. Either costs only speed."""
    with suppress(OSError):
        for thread in Path("/proc/self/task").iterdir():
            with suppress(OSError):
                os.sched_setaffinity(int(thread.name), cores)
