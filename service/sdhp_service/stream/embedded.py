"""The demo's broker: noida-db, one native program that speaks Kafka's protocol.

It never evicts a dead member of a consumer group, so it shows nothing about failover.
"""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from sdhp_service.errors import UserError
from sdhp_service.processes import LOOPBACK, claim_port, is_listening, start_child, stop_child

_START_TIMEOUT_S = 30.0
_STOP_PATIENCE_S = 2.0


@contextmanager
def embedded_broker(port: int, folder: Path) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """Run a broker on loopback (port 0: any), with its data in `folder`.

    Gives its address and its process.
    """
    try:
        port = claim_port(port)
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise UserError(f"cannot listen on port {port}: {cause}; give another --port") from None
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "broker.log"
    options = ["--only", "kafka", "--host", LOOPBACK, "--kafka-port", str(port)]
    with log.open("wb") as output:
        broker = start_child(
            [_program(), "start", *options, "--data-dir", str(folder / "data")],
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not is_listening(port):
            if broker.poll() is not None or time.monotonic() > deadline:
                said = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise UserError(f"the embedded broker did not start: {said or 'it gave no cause'}")
            time.sleep(0.02)
        yield f"{LOOPBACK}:{port}", broker
    finally:
        stop_child(broker, _STOP_PATIENCE_S)


def _program() -> str:
    # The package's own `noida-db` script is a wrapper that would not pass signals on.
    path = Path(str(files("noida_db") / ("noida-db.exe" if os.name == "nt" else "noida-db")))
    if not os.access(path, os.X_OK):
        path.chmod(0o755)
    return str(path)
