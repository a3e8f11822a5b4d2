"""What a worker knows before it joins its group."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.group.bound_settings import Terms
from sdhp_service.stream.worker.state.manifests import MODEL
from sdhp_service.stream.worker_settings import WorkerSettings


@dataclass(frozen=True)
class Setup:
    """Every setting that a worker reads."""

    model: ModelSettings
    input: InputSettings
    regions: RegionSettings
    kafka: KafkaSettings
    worker: WorkerSettings
    alerts: AlertSettings = field(default_factory=AlertSettings)

    @cached_property
    def router(self) -> Router:
        return Router(self.regions)


@dataclass(frozen=True)
class TopicLimits:
    """What a worker must respect when it writes to a topic."""

    partitions: int
    max_bytes: int
    """Of one batch."""
    needs_keys: bool


@dataclass(frozen=True)
class Group:
    name: str
    id: str
    """Tells this group from one of the same name on another cluster, or deleted since."""
    terms: Terms
    routed_topic: str
    changelog_topic: str
    bookmarks_topic: str
    limits: dict[str, TopicLimits]
    """Of every topic that a worker writes."""
    has_alerts_topic: bool = True
    from_time: datetime | None = None
    """Where in the input the group began."""
    first_model: int = MODEL
    """That of the answers of a partition that has no checkpoint."""
