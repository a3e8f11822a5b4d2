"""Run `sdhp` as a user does: in a process of its own."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from sdhp_service.processes import start_child, stop_child
from tests.support.waiting import wait_until

SDHP = (sys.executable, "-m", "sdhp_service")


def environment(extra=None):
    """This process's variables without the developer's own settings, plus `extra`."""
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("SDHP_")}
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return inherited | one_thread | {name: str(value) for name, value in (extra or {}).items()}


def run_sdhp(*args, env=None, timeout_s=120, program=SDHP, **options):
    """Run a command to its end. Gives a `CompletedProcess` with text output."""
    return subprocess.run(
        [*program, *map(str, args)],
        env=environment(env),
        capture_output=True,
        encoding="utf-8",
        timeout=timeout_s,
        check=False,
        **options,
    )


def refusal(done):
    """The one line of a command that failed as it should, with nothing else said."""
    assert done.returncode == 1, done.stderr
    (line,) = done.stderr.splitlines()
    assert line.startswith("sdhp: ")
    return line


class Running:
    """A command in the background. Leaving a `with` block kills it and prints what it said."""

    def __init__(self, *args, env=None, program=SDHP, **options):
        self._folder = tempfile.TemporaryDirectory(prefix="sdhp-output-")
        self._out, self._err = Path(self._folder.name, "out"), Path(self._folder.name, "err")
        self._command = [*map(str, program), *map(str, args)]
        with self._out.open("wb") as out, self._err.open("wb") as err:
            self.process = start_child(
                self._command, env=environment(env), stdout=out, stderr=err, **options
            )

    @property
    def stdout(self):
        return self._out.read_text(encoding="utf-8", errors="replace")

    @property
    def stderr(self):
        return self._err.read_text(encoding="utf-8", errors="replace")

    def wait_until(self, condition, what="the condition", timeout_s=90):
        """Return `condition()` once it is true. Fail at once if the command ends first."""

        def check():
            code = self.process.poll()
            if not (result := condition()) and code is not None:
                raise AssertionError(f"exited with {code} before {what}:\n{self.stderr[-3000:]}")
            return result

        return wait_until(check, what, timeout_s)

    def wait_for(self, pattern, timeout_s=90):
        """The first match of a regular expression in either output."""
        return self.wait_until(
            lambda: re.search(pattern, self.stdout + self.stderr), repr(pattern), timeout_s
        )

    def stop(self, patience_s=60):
        """Send SIGTERM and return the exit code."""
        return stop_child(self.process, patience_s)

    def kill(self):
        """`kill -9`."""
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.kill()
        if kind is not None:
            print(*self._command, f"said:\n{self.stdout[-2000:]}\n{self.stderr[-4000:]}")
        self._folder.cleanup()
