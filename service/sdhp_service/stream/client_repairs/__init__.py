"""Repairs to aiokafka, for every client in the process. `stream.connection` installs them.

aiokafka is pinned, and tests/stream/ shows each fault in it and its repair.
"""

from sdhp_service.stream.client_repairs import dead_connections, record_batches


def install() -> None:
    dead_connections.install()
    record_batches.install()
