"""Keep the gauges and the health of a running worker up to date."""

import asyncio
import itertools
import logging

from sdhp_service.stream.worker.faust_adapter.app import Application
from sdhp_service.stream.worker.group import offsets
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.health.stalls import JOINING, Health

log = logging.getLogger(__name__)

_READY_EVERY_S = 0.05
_LAG_EVERY_S = 0.5


async def watch_state(application: Application, health: Health) -> None:
    """Raises if Faust has crashed, which it does without stopping the process."""
    stalled_in = None
    for beat in itertools.count():
        if reason := application.faust.crash_reason:
            raise reason if isinstance(reason, Exception) else RuntimeError("Faust was cancelled")
        session = application.session
        has_joined = bool(session and session.is_ready)
        health.awaits_registry = bool(session and has_joined and session.awaits_registry)
        health.ready = has_joined and not health.awaits_registry
        health.watch("the event loop", waiting=True, progress=beat)
        health.watch(JOINING, waiting=not has_joined, progress=application.restored)
        health.watch(
            "writing to Kafka",
            waiting=bool(session and session.outbox.unsent_bytes),
            progress=session and session.outbox.batches_sent,
        )
        complaint = health.complaint()
        was_in, stalled_in = stalled_in, complaint and health.longest_wait()[1]
        if stalled_in and stalled_in != was_in:
            log.error("stalled", extra={"cause": complaint})
        await asyncio.sleep(_READY_EVERY_S)


async def watch_lag(application: Application, metrics: Metrics, health: Health) -> None:
    while True:
        await asyncio.sleep(_LAG_EVERY_S)
        await application.consumer.check_membership()
        session = application.session
        if not session or not session.is_ready:
            for what in "the intake agent", "the model agent", "reaching Kafka":
                health.watch(what, waiting=False, progress=None)
            continue
        session.measure()
        stages = session.positions
        health.watch("reaching Kafka", waiting=True, progress=None)
        lags = await offsets.lags(application.consumer, stages["intake"] | stages["model"])
        if lags is None:
            continue
        health.watch("reaching Kafka", waiting=False, progress=None)
        for stage, positions in stages.items():
            lag = sum(lags[source] for source in positions)
            metrics.lag_records.labels(stage).set(lag)
            # A restart would not bring the registry back.
            is_excused = stage == "intake" and session.awaits_registry
            is_waiting = lag > 0 and not is_excused
            health.watch(f"the {stage} agent", waiting=is_waiting, progress=positions)
