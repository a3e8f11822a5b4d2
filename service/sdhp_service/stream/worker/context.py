"""What both agents work with, from one rebalance to the next."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass

from aiokafka import TopicPartition

from sdhp_service.stream.worker.group.founding import Group, Setup
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.outbox import Outbox
from sdhp_service.stream.worker.tasks import Tasks


@dataclass(frozen=True)
class Context:
    setup: Setup
    group: Group
    metrics: Metrics
    tenure: Tenure
    tasks: Tasks
    """A rebalance cancels them."""
    outbox: Outbox
    commit: Callable[[Mapping[TopicPartition, int]], Awaitable[bool]]
    """Commits offsets. False means that a rebalance has begun, and nothing was committed."""
