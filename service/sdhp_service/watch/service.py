"""Put a watch together, and run its parts side by side."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from prometheus_client import CollectorRegistry

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.events import AlertEvent
from sdhp_service.notify.destination import Destination
from sdhp_service.notify.metrics import NotifyMetrics
from sdhp_service.notify.sender import Letter, Sender
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import say
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.views.routes import build_app
from sdhp_service.views.server import address_of, listen, serving
from sdhp_service.views.settings import MapSettings
from sdhp_service.watch.archive import Archive
from sdhp_service.watch.binding import Binding
from sdhp_service.watch.database import open_database
from sdhp_service.watch.inbox import Inbox
from sdhp_service.watch.learner import Learner
from sdhp_service.watch.models import Models
from sdhp_service.watch.outbox import Notice, Outbox
from sdhp_service.watch.polling import Polling
from sdhp_service.watch.settings import WatchSettings
from sdhp_service.watch.status import Status

_CHECK_EVERY_S = 0.5
_DISK_NOTICE_EVERY_S = 3_600.0


@dataclass(frozen=True)
class Setup:
    """All that a watch is told at its start."""

    urls: Sequence[str]
    interval_s: float
    history: str | None
    data_dir: Path
    retention_days: float
    destinations: Sequence[Destination]
    watch: WatchSettings
    input: InputSettings
    model: ModelSettings
    alerts: AlertSettings
    regions: RegionSettings
    map: MapSettings
    notify: NotifySettings


async def watch(
    setup: Setup, announce: Callable[[str], None], on_alert: Callable[[AlertEvent], None]
) -> None:
    """Go on until cancelled. `announce` is given the map's address once it answers."""
    binding, zone = Binding.of(setup.model, setup.regions, setup.input), setup.input.timezone
    with (
        open_database(setup.data_dir, binding) as database,
        listen(setup.map.map_host, setup.map.map_port) as listener,
    ):
        metrics, registry = Metrics(), CollectorRegistry()
        notify, outcomes = (
            _with_defaults(setup.notify, address_of(listener)),
            NotifyMetrics(registry),
        )
        senders = [Sender(each, notify, zone, outcomes) for each in setup.destinations]

        inbox, outbox = Inbox(database), Outbox(database, senders)
        archive = Archive(database, setup.map)
        models = Models(database, setup.model, setup.regions, setup.alerts, metrics)
        learner = Learner(database, inbox, models, archive, outbox, setup.retention_days, on_alert)
        polling = Polling(
            database, inbox, outbox, setup.urls, setup.interval_s, setup.watch, setup.input
        )
        status = Status(database, archive, polling, learner, metrics, registry)

        app = build_app(status, setup.map, zone)
        app.router.add_get("/metrics", status.serve_metrics)
        async with serving(app, listener) as address, asyncio.TaskGroup() as tasks:
            announce(address)
            tasks.create_task(_report(status, senders, tasks))
            await outbox.open(notify.notify_lookback_s)
            for sender in senders:
                tasks.create_task(outbox.carry(sender))
            tasks.create_task(learner.run())
            tasks.create_task(polling.run(setup.history))


def _with_defaults(notify: NotifySettings, map_address: str) -> NotifySettings:
    """Talk wakes nobody, and a message links to this watch's own map."""
    defaults: dict[str, str] = {"notify_priority": notify.notify_priority or "normal"}
    if "notify_map_url" not in notify.model_fields_set:
        defaults["notify_map_url"] = map_address
    return notify.model_copy(update=defaults)


async def _report(status: Status, senders: Sequence[Sender], tasks: asyncio.TaskGroup) -> NoReturn:
    """Tell of catching up, and of a full disk. That notice cannot go by the outbox, on the disk."""

    async def keep_no_place() -> None:
        pass

    was_ready, warned, notified_s = False, None, 0.0
    while True:
        if not was_ready and (was_ready := status.why_unready is None):
            say("Caught up, and watching. Ctrl-C stops.")
        if (warning := status.disk_warning) and time.time() - notified_s > _DISK_NOTICE_EVERY_S:
            notified_s = time.time()
            message = Notice(title="sdhp cannot write to its disk", text=warning).message
            letter = Letter(message, "the disk's notice", notified_s, notified_s)
            for sender in senders:
                tasks.create_task(sender.send(letter, keep_no_place))
        if warning != warned:
            say(f"Warning: {warning}" if warning else "The data directory can be written to again.")
            warned = warning
        await asyncio.sleep(_CHECK_EVERY_S)
