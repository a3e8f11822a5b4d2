"""Send posts to the input topic, in order, and wait until Kafka has each one."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import suppress
from datetime import datetime

from aiokafka import AIOKafkaProducer
from aiokafka.errors import (
    ClusterAuthorizationFailedError,
    KafkaError,
    TopicAuthorizationFailedError,
)

from sdhp_service.posts.post import Post
from sdhp_service.posts.records import encode_post
from sdhp_service.progress import counted, say
from sdhp_service.stream.connection import client_options
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import Topic, ensure_topics, kafka_failure

# Kafka keeps order only within a partition, and the model needs its posts in time order.
PARTITION = 0
_MAX_UNCONFIRMED = 2000
_PATIENCE_S = 60.0
_GRACE_S = 2.0
_LONG_WAIT_S = 30.0


async def publish(
    settings: KafkaSettings,
    posts: Iterable[Post],
    *,
    speed: float | None = None,
    on_confirmed: Callable[[], object] = lambda: None,
    patience_s: float = _PATIENCE_S,
) -> int:
    """Send `posts` at once, or at `speed` times real time, and return how many there were.

    Raises `UserError` if Kafka refuses a post, and `KafkaAway` if it confirms nothing for
    `patience_s`.
    """
    await ensure_topics(settings, [Topic(settings.posts_topic)])
    producer = AIOKafkaProducer(
        client_id="sdhp-publish", enable_idempotence=True, **client_options(settings)
    )
    unconfirmed: deque[tuple[float, asyncio.Future[object]]] = deque()
    confirmed = 0

    async def confirm(leaving: int) -> None:
        nonlocal confirmed
        while unconfirmed:
            deadline, receipt = unconfirmed[0]
            if not receipt.done():
                if len(unconfirmed) <= leaving and time.monotonic() < deadline:
                    return
                await asyncio.wait_for(receipt, max(deadline - time.monotonic(), _GRACE_S))
            receipt.result()
            unconfirmed.popleft()
            confirmed += 1
            on_confirmed()

    try:
        await asyncio.wait_for(producer.start(), patience_s)
        async for post in _paced(posts, speed):
            # A key lets the topic be compacted.
            key, value = post.id.encode(), encode_post(post)
            async with asyncio.timeout(patience_s):
                receipt = await producer.send(settings.posts_topic, value, key, PARTITION)
            unconfirmed.append((time.monotonic() + patience_s, receipt))
            await confirm(leaving=_MAX_UNCONFIRMED)
        await confirm(leaving=0)
    except (KafkaError, TimeoutError) as error:
        cause = str(error) or f"no answer for {patience_s:g} s"
        if isinstance(error, ClusterAuthorizationFailedError | TopicAuthorizationFailedError):
            cause = f"this user may not write to the topic {settings.posts_topic}"
        message = f"Kafka took the first {counted(confirmed, 'post')}, then failed: {cause}"
        raise kafka_failure(message, error) from None
    finally:
        # An idempotent producer would wait for a lost broker for ever.
        with suppress(KafkaError, TimeoutError):
            await asyncio.wait_for(producer.stop(), _GRACE_S)
    return confirmed


async def _paced(posts: Iterable[Post], speed: float | None) -> AsyncIterator[Post]:
    origin: tuple[datetime, float] | None = None
    for post in posts:
        if speed is not None:
            first_time, started = origin = origin or (post.time, time.monotonic())
            wait_s = started + (post.time - first_time).total_seconds() / speed - time.monotonic()
            if wait_s > _LONG_WAIT_S:
                say(f"The next post is due in {wait_s:,.0f} s. A higher --speed would be sooner.")
            if wait_s > 0:
                await asyncio.sleep(wait_s)
        yield post
