"""Runs trials on several cores, and keeps their results so that a long study can be resumed."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from sdhp_core import ModelSettings
from sdhp_service.evaluation.tuning import changed_settings
from sdhp_service.progress import Progress

Row = dict[str, Any]


class Trial(NamedTuple):
    """A call whose result is rows that JSON can hold. `tags` are added to each."""

    tags: Row
    call: partial[list[Row]]


class Runner:
    """Results never depend on `jobs`. With `resume`, those already in `folder` are used again."""

    def __init__(self, folder: Path, jobs: int = 1, resume: bool = False) -> None:
        self._folder, self._jobs, self._resume = folder, jobs, resume
        self._done: set[Path] = set()

    def rows(self, description: str, trials: Sequence[Trial]) -> list[Row]:
        """The rows of all trials, in order. A trial that is asked for twice runs once."""
        self._folder.mkdir(parents=True, exist_ok=True)
        paths = [self._folder / f"{_key(trial.call)}.json" for trial in trials]
        due = {
            path: trial.call
            for path, trial in zip(paths, trials, strict=True)
            if not (path in self._done or (self._resume and path.exists()))
        }
        with Progress(description, len(due), "trials") as progress:
            for path, rows in zip(due, self._results(list(due.values())), strict=True):
                unfinished = path.with_suffix(".part")
                unfinished.write_text(json.dumps(rows))
                unfinished.replace(path)
                self._done.add(path)
                progress.advance()
        return [
            trial.tags | row
            for path, trial in zip(paths, trials, strict=True)
            for row in json.loads(path.read_text())
        ]

    def _results(self, calls: list[partial[list[Row]]]) -> Iterator[list[Row]]:
        if min(self._jobs, len(calls)) < 2:
            yield from map(_on_one_thread, calls)
        else:
            parallel = Parallel(min(self._jobs, len(calls)), return_as="generator", batch_size=1)
            yield from parallel(delayed(_on_one_thread)(call) for call in calls)


def _on_one_thread(call: Callable[[], list[Row]]) -> list[Row]:
    with threadpool_limits(1):
        return call()


def _key(call: partial[list[Row]]) -> str:
    arguments = [_described(value) for value in (*call.args, *call.keywords.items())]
    text = repr((version("sdhp"), call.func.__module__, call.func.__name__, arguments))
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _described(value: object) -> object:
    return changed_settings(value) if isinstance(value, ModelSettings) else value
