"""A worker's life: check everything, work until a signal, checkpoint, and leave."""

import asyncio
import gc
import logging
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from aiokafka.errors import KafkaError

from sdhp_service.errors import UserError
from sdhp_service.logs import configure_logging, silence_libraries
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.worker import exits
from sdhp_service.stream.worker.context import Lasting
from sdhp_service.stream.worker.faust_adapter.app import Application
from sdhp_service.stream.worker.faust_adapter.fenced_producer import Abandoned
from sdhp_service.stream.worker.group.founding import prepare_group
from sdhp_service.stream.worker.group.topic_checks import Problem
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.health.stalls import Health
from sdhp_service.stream.worker.health.watch import watch_lag, watch_state
from sdhp_service.stream.worker.health.watchdog import start_watchdog
from sdhp_service.stream.worker.health.web import WebServer
from sdhp_service.stream.worker.one_core import keep_to_one_core
from sdhp_service.stream.worker.setup import Setup
from sdhp_service.stream.worker.state.data_dir import claim_folder
from sdhp_service.stream.worker.tasks import Tasks

log = logging.getLogger(__name__)

_PREPARE_TIMEOUT_S = 60.0
_FINISH_TIMEOUT_S = 20.0
_LEAVE_TIMEOUT_S = 3.0
_ROUTINE = (
    "because it is rebalancing",
    "GroupCoordinatorNotAvailableError",
    "Abandoned",
    "Missing sensor state",
)
_NOISY_LOGS = (
    "aiokafka.consumer.group_coordinator",
    "aiokafka.producer.sender",
    "asyncio",
    "faust",
)


def run_worker(setup: Setup) -> NoReturn:
    """Never returns: the process ends in `exits`."""
    asyncio.run(_live(setup))


async def _live(setup: Setup) -> NoReturn:
    try:
        await _work(setup)
    except (Exception, asyncio.CancelledError) as error:
        exits.fail(error)
    exits.succeed()


async def _work(setup: Setup) -> None:
    silence_libraries()
    _on_signal(exits.succeed)
    settings = setup.worker
    metrics, health = Metrics(), Health(settings.stall_timeout_s)
    _ = setup.router  # Reads the file of areas, which may be bad.
    await check_broker(setup.kafka)
    server = WebServer(settings.http_host, settings.http_port, metrics, health)
    server.start()
    try:
        async with asyncio.timeout(_PREPARE_TIMEOUT_S):
            group, problems = await prepare_group(setup)
    except TimeoutError:
        raise UserError(f"Kafka at {setup.kafka.broker} did not answer in time") from None
    configure_logging(settings.log_level)
    for name in _NOISY_LOGS:
        logging.getLogger(name).addFilter(_is_unusual)
    folder = claim_folder(settings.data_dir, group.name, group.id)
    log.info("serving", extra={"url": server.url, "group": group.name, "folder": folder})
    _report(problems, metrics)

    application = Application(Lasting.of(setup, group, metrics), folder)
    stopping = asyncio.Event()
    _on_signal(stopping.set)
    # What is loaded by now lives for ever, and searching it for garbage would delay posts.
    gc.freeze()
    tasks = Tasks(exits.fail)
    tasks.start(application.faust.start())
    tasks.start(watch_state(application, health))
    tasks.start(watch_lag(application, metrics, health))
    tasks.start(application.follow_input_topic())
    tasks.start(keep_to_one_core())
    start_watchdog(health, settings)
    await stopping.wait()

    _on_signal(lambda: exits.fail(UserError("stopped before the last checkpoint was written")))
    await _finish(application)
    tasks.cancel()
    with suppress(TimeoutError, KafkaError):
        async with asyncio.timeout(_LEAVE_TIMEOUT_S):
            await application.consumer.leave()
    log.info("stopped")


async def _finish(application: Application) -> None:
    try:
        async with asyncio.timeout(_FINISH_TIMEOUT_S):
            if application.session:
                await application.session.finish()
    except TimeoutError:
        raise UserError(
            "Kafka did not take the last checkpoint in time; a restart goes on from the one before"
        ) from None


def _report(problems: list[Problem], metrics: Metrics) -> None:
    for problem in problems:
        level = logging.ERROR if problem.is_grave else logging.WARNING
        log.log(level, "a topic needs a change", extra={"cause": str(problem)})
    metrics.unsafe_topics.set(len({problem.topic for problem in problems if problem.is_grave}))


def _is_unusual(record: logging.LogRecord) -> bool:
    """aiokafka calls a rebalance, and a new cluster's first moments, failures."""
    if record.exc_info and isinstance(record.exc_info[1], Abandoned):
        return False
    return not any(routine in record.getMessage() for routine in _ROUTINE)


def _on_signal(action: Callable[[], object]) -> None:
    for number in signal.SIGINT, signal.SIGTERM:
        asyncio.get_running_loop().add_signal_handler(number, action)
