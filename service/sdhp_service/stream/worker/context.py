"""What both agents work with."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass

from aiokafka import TopicPartition

from sdhp_service.posts.registry import SchemaRegistry
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.intake.input_topic import InputTopic
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.model.output_keys import OutputKeys
from sdhp_service.stream.worker.outbox import Outbox
from sdhp_service.stream.worker.setup import Group, Setup
from sdhp_service.stream.worker.tasks import Tasks


@dataclass(frozen=True)
class Lasting:
    """What lasts as long as the process."""

    setup: Setup
    group: Group
    metrics: Metrics
    input_topic: InputTopic
    registry: SchemaRegistry
    keys: OutputKeys

    @staticmethod
    def of(setup: Setup, group: Group, metrics: Metrics) -> "Lasting":
        keys, registry = OutputKeys(setup.worker.region_in_keys), SchemaRegistry(setup.input)
        return Lasting(setup, group, metrics, InputTopic(setup.kafka), registry, keys)


@dataclass(frozen=True)
class Context(Lasting):
    """And what lasts from one rebalance to the next."""

    tenure: Tenure
    tasks: Tasks
    """A rebalance cancels them."""
    outbox: Outbox
    commit: Callable[[Mapping[TopicPartition, int]], Awaitable[bool]]
    """Commits offsets. False means that a rebalance has begun, and nothing was committed."""
