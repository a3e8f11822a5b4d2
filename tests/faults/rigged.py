"""`sdhp`, rigged to fail at a chosen moment. The product itself has no such hooks.

The file that FAULT_FILE names holds `SIGNAL STEP`, `full-disk` or nothing.
"""

import asyncio
import faulthandler
import os
import resource
import signal
import sys
from pathlib import Path

from aiokafka import AIOKafkaConsumer
from faust.transport.drivers import aiokafka as driver

from sdhp_service.cli.main import main
from sdhp_service.stream.client_repairs import dead_connections
from sdhp_service.stream.worker import session
from sdhp_service.stream.worker.faust_adapter.faust_private import Consumer, RocksCopy
from sdhp_service.stream.worker.model.agent import Modeller
from sdhp_service.stream.worker.state.checkpoint import Checkpointer
from tests.faults.steps import STEPS


def _strike(step):
    path = Path(os.environ["FAULT_FILE"])
    order = path.read_text().split() if path.exists() else []
    if order == ["full-disk"]:
        path.unlink()
        # No file may grow past the worker's log, which needs room for one more line.
        limit = os.fstat(sys.stderr.fileno()).st_size + 2000
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    elif order[1:] == [step]:
        path.unlink()
        os.kill(os.getpid(), signal.Signals[order[0]])


def _rig_checkpoints():
    def rigged(name):
        original = getattr(Checkpointer, name)

        async def step(*args):
            _strike(f"before_{name}")
            result = await original(*args)
            _strike(f"after_{name}")
            return result

        return step

    for name in {step.partition("_")[2] for step in STEPS if not step.startswith("amid_")}:
        setattr(Checkpointer, name, rigged(name))

    put = RocksCopy.put

    def put_and_strike(copy, key, value):
        put(copy, key, value)
        _strike("amid_local_writes" if value else "amid_local_deletions")

    RocksCopy.put = put_and_strike


def _slow_down(owner, name, seconds):
    original = getattr(owner, name)

    async def slowly(*args, **kwargs):
        await asyncio.sleep(seconds)
        return await original(*args, **kwargs)

    setattr(owner, name, slowly)


def _remove_guard():
    """Leave fetching and seeking after a recovery to Faust, as an ordinary application does."""

    async def release(consumer, starts, generation):
        consumer.fetched_to = dict(starts) | consumer.fetched_to

    Consumer.hold = lambda *_: None
    Consumer.perform_seek = driver.Consumer.perform_seek
    Consumer.release = release


if __name__ == "__main__":
    faulthandler.register(signal.SIGUSR1)  # Shows where a worker is stuck.
    _rig_checkpoints()
    session.PURGE_EVERY_S = 2
    if delay_s := float(os.environ.get("SEEK_DELAY_S", 0)):
        # Each seek, Faust's or ours, first asks for its partition's committed offset.
        _slow_down(AIOKafkaConsumer, "committed", delay_s)
    if delay_s := float(os.environ.get("RESTORE_DELAY_S", 0)):
        _slow_down(session, "restore", delay_s)
    if silence_s := float(os.environ.get("SILENCE_S", 0)):
        dead_connections.SILENCE_S = silence_s
    if os.environ.get("HANG_MODEL"):
        _slow_down(Modeller, "take", 3600)
    if os.environ.get("NO_GUARD"):
        _remove_guard()
    sys.exit(main())
