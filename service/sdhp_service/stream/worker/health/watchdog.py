"""End a worker that stays stalled. Most supervisors restart only a process that has exited."""

import threading
import time

from sdhp_service.errors import UserError
from sdhp_service.stream.worker import exits
from sdhp_service.stream.worker.health.stalls import JOINING, Health
from sdhp_service.stream.worker_settings import WorkerSettings

_CHECK_S = 0.5


def start_watchdog(health: Health, settings: WorkerSettings) -> None:
    """It has a thread of its own, since the event loop may be what is stuck."""
    if settings.stall_exit_s:
        threading.Thread(target=_watch, args=(health, settings), name="dog", daemon=True).start()


def _watch(health: Health, settings: WorkerSettings) -> None:
    # Time is counted in checks, so that a process which was frozen has its chance to go on.
    stalled_s = 0.0
    while True:
        time.sleep(_CHECK_S)
        complaint = health.complaint()
        stalled_s = stalled_s + _CHECK_S if complaint else 0.0
        # A rebalance rightly waits for a silent member until Kafka evicts it.
        grace_s = settings.session_timeout_s if health.longest_wait()[1] == JOINING else 0.0
        if stalled_s > settings.stall_exit_s + grace_s:
            remedy = "a restart goes on from the last checkpoint"
            exits.fail(UserError(f"stalled, with {complaint}; {remedy}"))
