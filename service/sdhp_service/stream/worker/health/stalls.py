"""Whether a worker is ready, and whether it is stuck."""

import time
from collections.abc import Callable

JOINING = "joining the group and restoring state"


class Health:
    """The event loop writes it, and the web server's threads read it."""

    def __init__(self, stall_timeout_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._timeout_s, self._clock = stall_timeout_s, clock
        self._waits: dict[str, tuple[object, float]] = {}
        self.ready = self.awaits_registry = False

    def watch(self, what: str, *, waiting: bool, progress: object) -> None:
        """Note whether `what` has work waiting. Any change in `progress` is progress."""
        if not waiting:
            self._waits.pop(what, None)
        elif what not in self._waits or self._waits[what][0] != progress:
            self._waits[what] = progress, self._clock()

    def longest_wait(self) -> tuple[float, str]:
        """The seconds without progress of what has waited longest, and its name."""
        now = self._clock()
        waits = self._waits.copy()
        return max(((now - since, what) for what, (_, since) in waits.items()), default=(0.0, ""))

    def complaint(self) -> str | None:
        """Why the worker is not healthy, if it is not."""
        seconds, what = self.longest_wait()
        return f"no progress in {what} for {seconds:.0f} s" if seconds > self._timeout_s else None
