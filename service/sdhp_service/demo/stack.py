"""An embedded broker, a worker and the map, each in a process of its own, for a `with` block."""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, SecretStr, TypeAdapter

from sdhp_core import AlertSettings
from sdhp_service.errors import UserError
from sdhp_service.processes import LOOPBACK, claim_port, start_child, stop_child
from sdhp_service.stream.embedded import embedded_broker
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker_settings import WorkerSettings
from sdhp_service.views.settings import MapSettings

USUAL_PORT = 9092

_MOMENT_S = 0.2


@dataclass(frozen=True)
class Stack:
    """Where the parts listen. They may not answer yet."""

    kafka: KafkaSettings
    worker_url: str
    map_url: str
    _children: Mapping[str, tuple["subprocess.Popen[bytes]", Path]]

    async def check(self) -> None:
        """Wait a moment. If a part has ended by then, raise a `UserError` with its last words."""
        await asyncio.sleep(_MOMENT_S)
        for name, (child, log) in self._children.items():
            if child.poll() is not None:
                raise UserError(f"the {name} stopped: {_last_words(child, log)}")

    async def watch(self) -> None:
        while True:
            await self.check()


@contextmanager
def running_stack(
    port: int, worker: WorkerSettings, page: MapSettings, *other_settings: object
) -> Iterator[Stack]:
    """Start from nothing, and leave nothing: no process and no file.

    The user's Kafka settings and data directory are never passed on. They may be production's.
    """
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="sdhp-demo-")))
        address, broker = cleanup.enter_context(embedded_broker(port, folder))
        kafka = KafkaSettings(broker=address)
        # Only one demo at a time can hold the usual broker port, so two never race for the others.
        is_usual = port == USUAL_PORT
        map_port = _port(page, "map_port", page.map_host, prefer_usual=is_usual)
        is_usual &= map_port != worker.http_port
        http_port = _port(worker, "http_port", LOOPBACK, prefer_usual=is_usual)
        own_worker = WorkerSettings(
            data_dir=folder / "state",
            http_port=http_port,
            partitions=1,
            # The embedded broker never evicts a member, so a worker must keep its name.
            instance_id="demo",
        )
        own_page = page.model_copy(update={"map_port": map_port})
        variables = _environment(kafka, own_worker, own_page, *other_settings)
        children = {"embedded broker": (broker, folder / "broker.log")}
        for command in ("worker", "map"):
            log = folder / f"{command}.log"
            with log.open("wb") as output:
                # -P keeps a module in the working directory from shadowing an installed one.
                arguments = [sys.executable, "-P", "-m", "sdhp_service", command]
                child = start_child(arguments, env=variables, stdout=output, stderr=output)
            # Their state is thrown away, so there is nothing to wait for.
            cleanup.callback(stop_child, child, patience_s=0)
            children[command] = child, log
        yield Stack(kafka, _url(LOOPBACK, http_port), _url(page.map_host, map_port), children)


def _port(settings: BaseModel, key: str, host: str, *, prefer_usual: bool) -> int:
    """The port that the user chose. If they chose none, the usual one or any."""
    port, is_chosen = getattr(settings, key), key in settings.model_fields_set
    if prefer_usual and not is_chosen:
        with suppress(OSError):
            return claim_port(port, host)
    try:
        return claim_port(port if is_chosen else 0, host)
    except (OSError, TypeError, UnicodeError) as error:
        cause = (getattr(error, "strerror", None) or "not an address").partition(" (")[0].lower()
        raise UserError(f"cannot listen on {host} port {port} ({key}): {cause}") from None


def _url(host: str, port: int) -> str:
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _environment(*groups: object) -> dict[str, str]:
    """This process's variables, with `groups` as the only settings."""
    variables = {name: text for name, text in os.environ.items() if not name.startswith("SDHP_")}
    for group in groups:
        changed = TypeAdapter(type(group)).dump_python(group, mode="json", exclude_defaults=True)
        if isinstance(group, AlertSettings):
            # A worker's own default is to quote no post.
            changed["alert_examples"] = group.alert_examples
        for key, value in changed.items():
            if isinstance(secret := getattr(group, key), SecretStr):
                value = secret.get_secret_value()
            variables[f"SDHP_{key.upper()}"] = value if type(value) is str else json.dumps(value)
    return variables


def _last_words(child: "subprocess.Popen[bytes]", log: Path) -> str:
    if child.returncode < 0:
        return f"it was killed by signal {-child.returncode}"
    line = log.read_text(errors="replace").strip().rpartition("\n")[2]
    return line.removeprefix("sdhp: ") or f"exit code {child.returncode}"
