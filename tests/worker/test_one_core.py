"""A busy worker keeps to one core, and lets go of it when it is idle or has a rival there."""

import asyncio
import os
import sys
import threading
from types import SimpleNamespace

import pytest

from sdhp_service.stream.worker import one_core

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets it choose")


def cores_after(shares, monkeypatch):
    """Those of the loop's thread and of another, after each spell with such a share of a core."""
    clock, found, ended = SimpleNamespace(wall=0.0, used=0.0), [], threading.Event()
    other = threading.Thread(target=ended.wait)
    allowed, shares = os.sched_getaffinity(0), list(shares)

    async def spell(seconds):
        found.append([os.sched_getaffinity(thread) for thread in (0, other.native_id)])
        if not shares:
            raise InterruptedError
        clock.wall += seconds
        clock.used += seconds * shares.pop(0)

    clocks = SimpleNamespace(monotonic=lambda: clock.wall, process_time=lambda: clock.used)
    monkeypatch.setattr(one_core, "time", clocks)
    monkeypatch.setattr(one_core, "asyncio", SimpleNamespace(sleep=spell))
    other.start()
    try:
        with pytest.raises(InterruptedError):
            asyncio.run(one_core.keep_to_one_core())
    finally:
        ended.set()
        other.join()
    assert os.sched_getaffinity(0) == allowed
    return found[1:]


def test_every_thread_is_held_while_busy_and_freed_by_a_rival_or_a_pause(monkeypatch):
    free = [os.sched_getaffinity(0)] * 2
    idle, busy, still, rival, again, pause = cores_after([0.1, 1, 0.7, 0.5, 1, 0], monkeypatch)
    assert idle == rival == pause == free
    assert busy == still
    for own, others in busy, again:
        assert own == others
        assert len(own) == len(own & free[0]) == 1


def test_a_sandbox_that_refuses_does_not_stop_the_worker(monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setaffinity", refuse)
    assert cores_after([1, 0], monkeypatch) == [[os.sched_getaffinity(0)] * 2] * 2
