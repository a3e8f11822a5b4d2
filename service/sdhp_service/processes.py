"""Child processes that do not outlive their parent, and the cores and ports that they may use."""

import math
import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"

_TIED_CHILD = Path(__file__).with_name("tied_child.py")
_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """Those that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, _QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def start_child(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a process that Ctrl-C does not reach, so that its parent can stop it in order.

    On Linux it is also killed when the thread that started it ends, even by `kill -9`.
    """
    if sys.platform == "linux":
        command = [sys.executable, "-I", "-S", str(_TIED_CHILD), str(os.getpid()), *command]
    options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.Popen(command, start_new_session=True, **options)


def stop_child(child: "subprocess.Popen[bytes]", patience_s: float) -> int:
    """Ask a process to end, kill it if it takes too long, and return its exit code."""
    child.terminate()
    try:
        return child.wait(patience_s)
    except subprocess.TimeoutExpired:
        child.kill()
        return child.wait()


def claim_port(port: int = 0, host: str = LOOPBACK) -> int:
    """`port` if a server could listen on it now, or a free one for 0. Else raises `OSError`."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.create_server((host, port), family=family) as server:
        bound: int = server.getsockname()[1]
        return bound


def is_listening(port: int, host: str = LOOPBACK) -> bool:
    """Whether a connection to the port is accepted."""
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True
