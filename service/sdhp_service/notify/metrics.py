"""What has become of the messages. The names are a public contract."""

from prometheus_client import CollectorRegistry, Counter, Gauge


class NotifyMetrics:
    """A destination's label is its number, as in the log: `2`, or `2.3` for a third recipient."""

    def __init__(self, registry: CollectorRegistry) -> None:
        self.messages = Counter(
            "sdhp_notifications",
            "Messages that were sent, refused for good, retried until they expired, or too old.",
            ["destination", "outcome"],
            registry=registry,
        )
        self.failing = Gauge(
            "sdhp_notifications_failing",
            "1 while a message waits to be tried again.",
            ["destination"],
            registry=registry,
        )
