"""Three Apache Kafka brokers on loopback, set up as the docs advise for production."""

import asyncio
from contextlib import ExitStack
from pathlib import Path

from aiokafka.errors import KafkaError

from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import admin_client
from tests.support.apache_kafka import ApacheKafka
from tests.support.waiting import wait_until

_REPLICATED = {"offsets.topic.replication.factor": 3, "min.insync.replicas": 2}


class KafkaCluster(ExitStack):
    """Each broker is a controller too, so any one may be lost."""

    is_real = True

    def __init__(self, folder):
        super().__init__()
        self.nodes = [ApacheKafka(Path(folder, str(n)), {"node.id": n}) for n in (1, 2, 3)]
        voters = [f"{n}@{node.addresses['CONTROLLER']}" for n, node in enumerate(self.nodes, 1)]
        for node in self.nodes:
            node.cluster_id = self.nodes[0].cluster_id
            node.properties |= _REPLICATED | {"controller.quorum.voters": ",".join(voters)}
        self.address = ",".join(node.address for node in self.nodes)
        self._settings = KafkaSettings(broker=self.address)

    def wait_in_sync(self, brokers=3):
        """Wait until so many brokers, no more and no fewer, have every record."""

        async def is_in_sync():
            try:
                async with asyncio.timeout(2), admin_client(self._settings) as admin:
                    topics = await admin.describe_topics()
            except (KafkaError, TimeoutError):
                return False
            return {len(each["isr"]) for topic in topics for each in topic["partitions"]} == {
                brokers
            }

        wait_until(lambda: asyncio.run(is_in_sync()), "the replicas", timeout_s=240, every_s=0.5)

    def __enter__(self):
        # None starts until a majority has.
        with ExitStack() as stack:
            for node in self.nodes:
                node.launch()
                stack.callback(node.kill)
            for node in self.nodes:
                node.wait_started()
            self.push(stack.pop_all())
        return self
