"""A proxy on loopback that can swallow traffic, as a load balancer that has lost its table does."""

import asyncio
import signal
import sys
from contextlib import suppress
from pathlib import Path

from sdhp_service.processes import LOOPBACK
from tests.support.commands import Running

_ROOT = Path(__file__).parents[2]


class Proxy(Running):
    """In front of each node of `broker`. Clients that start at `address` go through it alone."""

    def __init__(self, broker):
        nodes = getattr(broker, "nodes", [broker])
        self.address = ",".join(node.proxy_address for node in nodes)
        ports = [
            address.rpartition(":")[2]
            for node in nodes
            for address in (node.proxy_address, node.addresses["PROXIED"])
        ]
        super().__init__(*ports, program=(sys.executable, "-m", __name__), cwd=_ROOT)
        self._wait_said("listening", 0)

    def swallow(self):
        """Every connection there is, or that is made until `heal`, goes dead with no reset."""
        self._order(signal.SIGUSR1, "swallowing")

    def heal(self):
        """New connections work. The dead ones stay dead."""
        self._order(signal.SIGUSR2, "healed")

    def _order(self, number, word):
        before = self.stdout.count(word)
        self.process.send_signal(number)
        self._wait_said(word, before)

    def _wait_said(self, word, before):
        self.wait_until(lambda: self.stdout.count(word) > before, word)


class _Relay:
    def __init__(self):
        self.outages, self.is_swallowing = 0, False

    def swallow(self):
        self.outages, self.is_swallowing = self.outages + 1, True
        print("swallowing", flush=True)

    def heal(self):
        self.is_swallowing = False
        print("healed", flush=True)

    async def serve(self, port, reader, writer):
        born = None if self.is_swallowing else self.outages
        try:
            far_reader, far_writer = await asyncio.open_connection(LOOPBACK, port)
        except OSError:
            writer.close()
            return
        await asyncio.gather(
            self._pump(born, reader, far_writer), self._pump(born, far_reader, writer)
        )

    async def _pump(self, born, reader, writer):
        with suppress(OSError):
            while data := await reader.read(2**16):
                if born == self.outages:
                    writer.write(data)
                    await writer.drain()
        if born == self.outages:
            writer.close()


async def _main(ports):
    relay, loop = _Relay(), asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGUSR1, relay.swallow)
    loop.add_signal_handler(signal.SIGUSR2, relay.heal)
    servers = [
        await asyncio.start_server(lambda r, w, far=far: relay.serve(far, r, w), LOOPBACK, near)
        for near, far in zip(ports[::2], ports[1::2], strict=True)
    ]
    print("listening", flush=True)
    await asyncio.gather(*(server.serve_forever() for server in servers))


if __name__ == "__main__":
    asyncio.run(_main([int(port) for port in sys.argv[1:]]))
