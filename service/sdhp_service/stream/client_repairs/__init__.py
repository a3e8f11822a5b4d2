"""Repairs to aiokafka, for every client in the process. `stream.connection` installs them.

They use names that aiokafka does not publish. Each has a test that fails without it.
"""

from sdhp_service.stream.client_repairs import dead_connections, record_batches, refused_tokens


def install() -> None:
    dead_connections.install()
    record_batches.install()
    refused_tokens.install()
