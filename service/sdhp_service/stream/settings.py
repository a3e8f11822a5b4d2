"""How to reach Kafka, and the names of the public topics."""

from pydantic import BaseModel, ConfigDict


class KafkaSettings(BaseModel):
    """How to reach Kafka, and the names of the public topics."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    broker: str = "127.0.0.1:9092"
    """Bootstrap servers, as host:port, separated by commas."""
    posts_topic: str = "posts"
    """The input topic."""
    assignments_topic: str = "pattern-assignments"
    """The topic of assignments."""
    patterns_topic: str = "patterns"
    """The compacted topic of pattern summaries."""
    dead_letter_topic: str = "posts-dead-letter"
    """The topic of records that are not usable posts."""
