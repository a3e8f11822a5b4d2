"""Clients outside the worker get over a network that swallows their connections."""

import asyncio
from datetime import UTC, datetime

import pytest

from sdhp_service.posts.post import Post
from sdhp_service.stream.client_repairs import dead_connections
from sdhp_service.stream.follower import follow
from sdhp_service.stream.publisher import publish
from tests.support.proxy import Proxy

pytestmark = pytest.mark.apache_kafka


def test_a_publisher_and_a_follower_go_on_long_before_aiokafkas_time_out(
    broker, topics, monkeypatch
):
    monkeypatch.setattr(dead_connections, "SILENCE_S", 3.0)
    times = [datetime.fromtimestamp(1.7e9 + second, UTC) for second in range(3)]
    posts = [Post(id=str(number), time=time) for number, time in enumerate(times)]
    topics.create()

    async def read(settings, proxy):
        keys = []
        async with follow(settings, topics.posts) as batches:
            async for batch in batches:
                if not keys:
                    proxy.swallow()
                    proxy.heal()
                if len(keys := keys + [record.key for record in batch]) >= len(posts):
                    return keys

    async def both(proxy):
        settings = topics.settings.model_copy(update={"broker": proxy.address})
        async with asyncio.timeout(35):
            return await asyncio.gather(publish(settings, posts, speed=1), read(settings, proxy))

    with Proxy(broker) as proxy:
        assert asyncio.run(both(proxy)) == [3, [b"0", b"1", b"2"]]
