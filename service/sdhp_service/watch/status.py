"""What a watch says of itself: on the page, at /readyz and at /metrics."""

import re
import time
from collections.abc import Iterator

from aiohttp import web
from prometheus_client import CollectorRegistry, disable_created_metrics, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric

from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.views.store import Store
from sdhp_service.watch.archive import Archive
from sdhp_service.watch.database import Database
from sdhp_service.watch.learner import Learner
from sdhp_service.watch.polling import Polling

_EXPOSITION = "text/plain; version=0.0.4; charset=utf-8"
_SHARED_METRICS = re.compile(
    r"process_|sdhp_(posts_(?!reused)|patterns_|alerts(?!_unpublished)|evictions|outgrown)"
)
"""Those of the worker's that mean something without Kafka, by how their names begin."""


class Status:
    """A `Source` for the map's routes, and a collector for Prometheus."""

    def __init__(
        self,
        database: Database,
        archive: Archive,
        polling: Polling,
        learner: Learner,
        metrics: Metrics,
        registry: CollectorRegistry,
    ) -> None:
        self._database, self._archive, self._feeds = database, archive, polling.feeds
        self._learner, self._metrics, self._registry = learner, metrics, registry
        self._has_caught_up = False
        disable_created_metrics()  # type: ignore[no-untyped-call]
        registry.register(self)

    @property
    def store(self) -> Store:
        return self._archive.store

    @property
    def why_unready(self) -> str | None:
        return "cannot write to the disk" if self._database.trouble else self._why_behind()

    @property
    def status(self) -> dict[str, object]:
        warnings = [self.disk_warning, *(each.health.warning for each in self._feeds)]
        link = "impaired" if any(warnings) else "learning" if self._why_behind() else "watching"
        return {"link": link, "warnings": [warning for warning in warnings if warning]}

    @property
    def disk_warning(self) -> str | None:
        if (cause := self._database.trouble) is None:
            return None
        return f"sdhp cannot write to its data directory ({cause}). No alert can come until it can."

    async def serve_metrics(self, request: web.Request) -> web.Response:
        body = generate_latest(self._registry)
        return web.Response(body=body, headers={"Content-Type": _EXPOSITION})

    def collect(self) -> Iterator[Metric]:
        shared = self._metrics.registry.collect()
        yield from (metric for metric in shared if _SHARED_METRICS.match(metric.name))
        for name, meaning, value in (
            ("ready", "1 if /readyz answers 200.", self.why_unready is None),
            ("backlog_posts", "Posts that are saved and not yet learned.", self._learner.backlog),
            ("disk_failing", "1 while a write waits for the disk.", bool(self._database.trouble)),
            ("database_size_bytes", "The size of the stored state.", self._database.size_bytes),
        ):
            yield GaugeMetricFamily(f"sdhp_{name}", meaning, value)
        yield from self._of_feeds()

    def _of_feeds(self) -> Iterator[Metric]:
        failing, quiet, silence = (
            GaugeMetricFamily(f"sdhp_feed_{name}", meaning, labels=["feed"])
            for name, meaning in (
                ("failing", "1 if the feed's last poll failed."),
                ("quiet", "1 if it has had no new row for much longer than is usual."),
                ("silence_seconds", "The time since it gave a new row."),
            )
        )
        for number, each in enumerate(self._feeds, 1):
            failing.add_metric([str(number)], each.health.trouble == "failing")
            quiet.add_metric([str(number)], each.health.trouble == "quiet")
            if (heard_s := each.health.pulse.heard_s) is not None:
                silence.add_metric([str(number)], time.time() - heard_s)
        yield from (failing, quiet, silence)

    def _why_behind(self) -> str | None:
        if not self._has_caught_up:
            for number, each in enumerate(self._feeds, 1):
                if not each.has_answered:
                    return f"waiting for feed {number}"
            if not self._learner.is_caught_up:
                return "learning"
            self._has_caught_up = True
        return None
