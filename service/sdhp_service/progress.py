"""Progress and notes for the person at the terminal. Everything here goes to standard error."""

import errno
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from types import TracebackType
from typing import Any, Self, TypeVar

from sdhp_reader.wording import counted as counted

_Item = TypeVar("_Item")

_BAR_DELAY_S = 0.5
_LINE_INTERVAL_S = 10.0


def say(message: str) -> None:
    """Print one line, above any progress bar. Control characters are shown, not obeyed."""
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in message)
    with despite_a_full_disk():
        if bars := sys.modules.get("tqdm"):
            bars.tqdm.write(line, file=sys.stderr)
        else:
            print(line, file=sys.stderr)
        sys.stderr.flush()


@contextmanager
def despite_a_full_disk() -> Iterator[None]:
    """For a line of a log. To lose it is better than to stop."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


class Progress:
    """A bar on a terminal; elsewhere, as in a log, a line every ten seconds.

    With a total, both show the time left. Work that ends quickly shows nothing.
    """

    def __init__(self, description: str, total: int | None = None, unit: str = "posts") -> None:
        self._description, self._total, self._unit = description, total, unit
        self._done = 0
        self._started = self._last_line = time.monotonic()
        self._bar: Any = None
        if sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=description,
                total=total,
                unit=f" {unit}",
                unit_scale=total is None or total >= 10_000,
                delay=_BAR_DELAY_S,
                leave=False,
                dynamic_ncols=True,
            )

    def advance(self, count: int = 1) -> None:
        """Note that `count` more units are done."""
        if self._bar is not None:
            self._bar.update(count)
            # What follows may write to the same terminal.
            if self._bar.n == self._total:
                self._bar.close()
            return
        self._done += count
        now = time.monotonic()
        if now - self._last_line >= _LINE_INTERVAL_S:
            self._last_line = now
            of = f" of {self._total:,}" if self._total else ""
            rate = self._done / (now - self._started)
            pace = f"{rate:,.0f}" if rate >= 10 else f"{rate:.2g}"
            line = f"{self._description}: {self._done:,}{of} {self._unit}, {pace} a second"
            if self._total and 0 < self._done < self._total:
                line += f", about {_roughly((self._total - self._done) / rate)} left"
            say(line)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._bar is not None:
            self._bar.close()


def track(
    items: Iterable[_Item], description: str, total: int | None = None, unit: str = "posts"
) -> Iterator[_Item]:
    """Go through `items`, showing progress. `total` defaults to their length, if they have one."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    with Progress(description, total, unit) as progress:
        for item in items:
            yield item
            progress.advance()
