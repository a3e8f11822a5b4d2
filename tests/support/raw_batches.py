"""Batches of records made byte by byte, as no polite client would, and a way to publish them."""

import asyncio
import struct
from typing import NamedTuple

import cramjam
from aiokafka import TopicPartition
from aiokafka.client import AIOKafkaClient
from aiokafka.protocol.produce import ProduceRequest
from aiokafka.record.util import calc_crc32c

from sdhp_service.stream.connection import client_options

CODECS = {
    0: bytes,
    1: cramjam.gzip.compress,
    2: cramjam.snappy.compress_raw,
    4: cramjam.zstd.compress,
}
CONTROL = 0b11_0000


class Raw(NamedTuple):
    value: bytes | None
    key: bytes | None = None
    headers: tuple = ()
    time_delta: int = 0
    offset_delta: int | None = None
    """None for the right one."""
    null: int = -1
    """The size that stands for a null."""


def varint(number):
    value, data = (number << 1) ^ (number >> 63), b""
    while value > 0x7F:
        value, data = value >> 7, data + bytes([value & 0x7F | 0x80])
    return data + bytes([value])


def _record(number, raw):
    def sized(data):
        return varint(raw.null) if data is None else varint(len(data)) + data

    delta = number if raw.offset_delta is None else raw.offset_delta
    body = b"\0" + varint(raw.time_delta) + varint(delta) + sized(raw.key) + sized(raw.value)
    body += varint(len(raw.headers)) + b"".join(sized(n) + sized(v) for n, v in raw.headers)
    return varint(len(body)) + body


def raw_batch(records, codec=0, time_ms=1000, *, base=0, flags=0, last_delta=None, producer=-1):
    payload = bytes(CODECS[codec](b"".join(_record(*each) for each in enumerate(records))))
    last_delta = len(records) - 1 if last_delta is None else last_delta
    fields = codec | flags, last_delta, time_ms, time_ms, producer, -1, -1, len(records)
    checked = struct.pack(">hiqqqhii", *fields) + payload
    return struct.pack(">qiibI", base, len(checked) + 9, -1, 2, calc_crc32c(checked)) + checked


def publish_raw(settings, topic, batches, partition=0):
    """Whether the broker took each batch."""

    async def publish():
        client = AIOKafkaClient(**client_options(settings))
        await client.bootstrap()
        try:
            await client.add_topic(topic)
            leader = client.cluster.leader_for_partition(TopicPartition(topic, partition))
            return [leader is not None and await send(client, leader, batch) for batch in batches]
        finally:
            await client.close()

    async def send(client, leader, batch):
        request = ProduceRequest(None, -1, 30_000, [(topic, [(partition, batch)])])
        ((_, ((_, error, *_),)),) = (await client.send(leader, request)).topics
        return error == 0

    return asyncio.run(publish())
