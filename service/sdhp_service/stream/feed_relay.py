"""Send a feed's new posts to the input topic, for ever, through Kafka's outages."""

import asyncio
from collections import deque
from contextlib import aclosing

from sdhp_service.posts.feeds.follow import Feed
from sdhp_service.posts.post import Post
from sdhp_service.progress import counted, say
from sdhp_service.stream.publisher import publish
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import KafkaAway

_MOST_WAITING = 100_000
_LONGEST_PAUSE_S = 15.0


async def relay(feed: Feed, interval_s: float, kafka: KafkaSettings) -> None:
    """Polling goes on while Kafka is away, as many feeds keep a row only for a while."""
    waiting: asyncio.Queue[Post] = asyncio.Queue(_MOST_WAITING)
    try:
        async with asyncio.TaskGroup() as tasks, aclosing(feed.polls(interval_s)) as polls:
            tasks.create_task(_send_all(waiting, kafka))
            async for poll in polls:
                for post in poll.posts:
                    await waiting.put(post)
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None


async def _send_all(waiting: asyncio.Queue[Post], kafka: KafkaSettings) -> None:
    while True:
        posts = [await waiting.get(), *(waiting.get_nowait() for _ in range(waiting.qsize()))]
        await _send(deque(posts), kafka)
        say(f"Published {counted(len(posts), 'new post')} to the topic {kafka.posts_topic}.")


async def _send(unconfirmed: deque[Post], kafka: KafkaSettings) -> None:
    """A post that Kafka took without saying so is sent again. The worker drops the repeat."""
    pause_s = 0.0
    while unconfirmed:
        try:
            await publish(kafka, list(unconfirmed), on_confirmed=unconfirmed.popleft)
        except KafkaAway as error:
            if not pause_s:
                say(f"Warning: {error}. New posts are kept until it is back.")
            pause_s = min(2 * pause_s or 0.5, _LONGEST_PAUSE_S)
            await asyncio.sleep(pause_s)
