"""Which topic each of the model agent's events goes to, and under what key."""

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.stream.worker.context import Context


class Outputs:
    def __init__(self, context: Context) -> None:
        self._context, self._kafka = context, context.setup.kafka

    def answer(self, event: AssignmentEvent) -> None:
        self._send(self._kafka.assignments_topic, event.post_id, event)

    def summary(self, event: PatternEvent) -> None:
        self._send(self._kafka.patterns_topic, event.pattern_id, event)

    def alert(self, event: AlertEvent) -> None:
        metrics, outbox = self._context.metrics, self._context.outbox
        metrics.count_alert(event)
        if self._context.group.has_alerts_topic:
            outbox.add(self._kafka.alerts_topic, event.alert_id.encode(), event.to_json())
        else:
            metrics.alerts_unpublished.inc()

    def _send(self, topic: str, id_: str, event: AssignmentEvent | PatternEvent) -> None:
        """The id alone chooses the partition, so that order survives a change of key."""
        outbox, key = self._context.outbox, self._context.keys.of(event.region, id_)
        outbox.add(topic, key, event.to_json(), outbox.partition_for(topic, id_.encode()))
