"""Which posts the worker will drop, because the input topic already has their ids."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from typing import Literal

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.connection import client_options, stop_consumer
from sdhp_service.stream.publisher import PARTITION
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import Topic, ensure_topics

_PATIENCE_S = 20.0


class SentIds:
    """Keeps the ids of each region's latest posts, as the worker does."""

    def __init__(self, regions: RegionSettings) -> None:
        self._router, self._window = Router(regions), regions.duplicate_window
        self._seen: dict[str, SeenIds] = defaultdict(lambda: SeenIds(self._window))

    def add(self, post: Post) -> Literal["new", "repeated", "reused"]:
        """Remember a post. Its id is reused if it is that of a post with other content."""
        try:
            seen = self._seen[self._router.region_of(post)]
        except BadPost:
            return "new"
        return "new" if seen.add(post) else "reused" if seen.is_reused(post) else "repeated"


async def read_sent(
    kafka: KafkaSettings, settings: InputSettings, most: int, on_post: Callable[[Post], object]
) -> bool:
    """Go through the last records of the partition that we write to. False if that failed."""
    await ensure_topics(kafka, [Topic(kafka.posts_topic)])
    source = TopicPartition(kafka.posts_topic, PARTITION)
    options = {"auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
    consumer = AIOKafkaConsumer(client_id="sdhp-publish", **options, **client_options(kafka))
    try:
        async with asyncio.timeout(_PATIENCE_S):
            await consumer.start()
            consumer.assign([source])
            end = (await consumer.end_offsets([source]))[source]
            first = (await consumer.beginning_offsets([source]))[source]
            consumer.seek(source, max(first, end - most))
            while await consumer.position(source) < end:
                for record in (await consumer.getmany(timeout_ms=200)).get(source, ()):
                    for post in decode_posts(record.value, settings, fallback_id=""):
                        if isinstance(post, Post):
                            on_post(post)
    except (KafkaError, TimeoutError):
        return False
    finally:
        await stop_consumer(consumer)
    return True
