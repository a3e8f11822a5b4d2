"""Wait on a condition, never on a fixed sleep."""

import os
import socket
import time
import urllib.error
import urllib.request

from sdhp_service.processes import LOOPBACK

_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_until(condition, what="the condition", timeout_s=90, every_s=0.1):
    """Return `condition()` once it is true."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(every_s)
    return result


def free_port():
    """A port that stays free while a slow server starts, or is down for a restart.

    It lies below the range that systems hand out to outgoing connections.
    """
    while True:
        port = 12_000 + int.from_bytes(os.urandom(2)) % 20_000
        with socket.socket() as probe:
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                continue
        return port


def http_get(url):
    """The status and the text. The status is 0 if nothing answers."""
    try:
        with _NO_PROXY.open(url, timeout=30) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()
    except OSError:
        return 0, ""
