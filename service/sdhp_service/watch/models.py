"""The pipeline's regions, kept in the database, and the events that a post brings about."""

import sqlite3
from collections.abc import Iterator

from sdhp_core import AlertSettings, ModelSettings
from sdhp_reader.ids import checksum, suffixed
from sdhp_service.events import AlertEvent, PatternEvent
from sdhp_service.pipeline.region import Region, observation_of
from sdhp_service.pipeline.regions import Regions, Routed
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.progress import say
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.model.summaries import Summaries
from sdhp_service.watch.archive import Claim, MapEvent
from sdhp_service.watch.database import Database

MAX_LOADED_REGIONS = 500


class Models:
    """A region is loaded when a post of its own comes."""

    def __init__(
        self,
        database: Database,
        model: ModelSettings,
        regions: RegionSettings,
        alerts: AlertSettings,
        metrics: Metrics,
    ) -> None:
        self._database, self._metrics = database, metrics
        self._router, self._summaries = Router(regions), Summaries(metrics)
        self._regions = Regions(model, regions.duplicate_window, alerts)
        self._refusals_told: set[str] = set()
        self.unsaved: set[str] = set()
        """The regions that have changed since the last checkpoint."""

    def learn(self, post: Post) -> Iterator[MapEvent | AlertEvent]:
        self._metrics.posts_in.inc()
        try:
            region = self._load(self._router.region_of(post))
        except BadPost as error:
            self._refuse(error)
            return
        if region.is_reused(post):
            # A feed gives each row once, so this is another feed's row, which has the same number.
            content = post.time.timestamp(), post.id, post.lat, post.lon, post.text, post.author
            post = post.model_copy(update={"id": suffixed(post.id, checksum(content))})
        self._summaries.watch(region)
        (outcome,) = self._regions.learn_all([Routed(region.name, post, observation_of(post))])
        if outcome.step is None or outcome.detection is None:
            self._metrics.posts_duplicate.inc()
            return
        yield from region.answers(outcome.step, outcome.detection)
        yield from self._summaries.of_endings(region, outcome.step)
        if claimed := outcome.detection.claimed:
            yield Claim(region=region.name, post_id=post.id, claimed=claimed)
        for alert in outcome.detection.alerts:
            self._metrics.count_alert(event := AlertEvent.of(alert, region.name))
            yield event

    def growth(self) -> Iterator[PatternEvent]:
        return self._summaries.of_growth()

    def save(self, sql: sqlite3.Connection) -> None:
        rows = ((name, self._regions[name].to_bytes()) for name in self.unsaved)
        sql.executemany("REPLACE INTO regions VALUES (?, ?)", rows)

    def note_saved(self) -> None:
        """Call when `save` has been committed. The regions least lately used may then go."""
        self.unsaved.clear()
        for name in list(self._regions)[:-MAX_LOADED_REGIONS]:
            del self._regions[name]

    def _load(self, name: str) -> Region:
        self.unsaved.add(name)
        if name in self._regions:
            self._regions[name] = self._regions.pop(name)
        elif state := self._database.value("SELECT state FROM regions WHERE name = ?", name):
            _, duplicate_window, alerts = self._regions.settings
            self._regions[name] = Region.from_bytes(name, state, duplicate_window, alerts)
        return self._regions[name]

    def _refuse(self, error: BadPost) -> None:
        self._metrics.posts_dead.labels(error.kind).inc()
        if str(error) not in self._refusals_told:
            self._refusals_told.add(str(error))
            say(f"Warning: leaving out each post that is {error}.")
