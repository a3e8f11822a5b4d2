import asyncio

import pytest

from sdhp_service.errors import UserError
from sdhp_service.stream.topics import (
    DEAD_LETTER_MAX_BYTES,
    Topic,
    admin_client,
    ensure_topics,
    public_topics,
    topic_config,
)


def config_of(topics, name):
    async def ask():
        async with admin_client(topics.settings) as admin:
            return await topic_config(admin, name)

    return asyncio.run(ask())


def test_the_public_topics_are_created_as_the_contract_says(topics):
    counts = asyncio.run(ensure_topics(topics.settings, public_topics(topics.settings)))

    names = topics.posts, topics.assignments, topics.patterns, topics.dead_letters
    assert counts == dict.fromkeys(names, 1)
    assert config_of(topics, topics.patterns)["cleanup.policy"] == "compact,delete"
    for name in names[1:]:
        assert config_of(topics, name)["retention.ms"] == str(30 * 86_400_000)
    assert config_of(topics, topics.dead_letters)["max.message.bytes"] == str(DEAD_LETTER_MAX_BYTES)


def test_an_existing_topic_keeps_its_partitions_and_records(topics):
    topics.create(topics.posts, partitions=3)
    topics.write(topics.posts, [b"kept"])

    counts = asyncio.run(ensure_topics(topics.settings, public_topics(topics.settings)))

    assert counts[topics.posts] == 3
    assert [record.value for record in topics.read(topics.posts)] == [b"kept"]


def test_several_processes_may_create_a_topic_at_once(topics):
    async def race():
        wanted = [Topic(topics.posts, 2)]
        return await asyncio.gather(*(ensure_topics(topics.settings, wanted) for _ in range(4)))

    assert asyncio.run(race()) == [{topics.posts: 2}] * 4


@pytest.mark.apache_kafka
def test_a_refusal_gives_the_brokers_reason(topics):
    settings = topics.settings.model_copy(update={"replication_factor": 3})

    with pytest.raises(UserError, match=f"cannot create the topic {topics.posts}: .*replicat"):
        asyncio.run(ensure_topics(settings, [Topic(topics.posts)]))


@pytest.mark.parametrize("codec", ["gzip", "snappy", "lz4", "zstd"])
@pytest.mark.apache_kafka
def test_records_are_readable_however_their_publisher_compressed_them(topics, codec):
    topics.write(topics.posts, [b"post " * 100], compression_type=codec)

    assert [record.value for record in topics.read(topics.posts)] == [b"post " * 100]
