"""From trials' rows to means with error bars, tables, and verdicts on the paper's claims."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from sdhp_service.evaluation.runner import Row

NO_VALUE = "–"


class Mean(NamedTuple):
    """A mean over trials and its standard error, which is NaN for a single trial."""

    value: float
    error: float
    trials: int

    def __format__(self, style: str) -> str:
        if not self.trials:
            return NO_VALUE
        return f"{self.value:{style}}" + (f" ± {self.error:{style}}" if self.error > 0 else "")

    def less(self, other: "Mean") -> "Mean":
        """The difference from an independent mean."""
        error = math.hypot(self.error, other.error)
        return Mean(self.value - other.value, error, min(self.trials, other.trials))

    def verdict(self) -> str:
        """On a claim that the true mean is above 0, by Student's 95% interval."""
        if self.trials < 2 or abs(self.value) <= stats.t.ppf(0.975, self.trials - 1) * self.error:
            return "unclear"
        return "held" if self.value > 0 else "failed"


class Claim(NamedTuple):
    """One statement of the paper, for one model."""

    statement: str
    model: str
    verdict: str
    evidence: str


class Table(NamedTuple):
    caption: str
    header: Sequence[str]
    lines: Sequence[Sequence[str]]


class Panel(NamedTuple):
    """One plot, with a line for each series."""

    title: str
    x_label: str
    y_label: str
    series: dict[str, list[tuple[float, Mean]]]
    log_x: bool = True
    diagonal: bool = False


@dataclass
class Section:
    """One experiment's part of the report. Its files are named after `name`."""

    name: str
    title: str
    method: str
    rows: list[Row]
    tables: list[Table] = field(default_factory=list)
    panels: list[list[Panel]] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)


def mean(values: Iterable[float | None]) -> Mean:
    known = np.array([value for value in values if value is not None], float)
    if len(known) < 2:
        return Mean(float(known[0]) if len(known) else math.nan, math.nan, len(known))
    error = float(stats.sem(known)) if np.ptp(known) else 0.0
    return Mean(float(known.mean()), error, len(known))


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row.get(key) == value for key, value in wanted.items())]


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    """The values of a column, in their first order."""
    return list(dict.fromkeys(row[key] for row in rows))


def average(rows: Iterable[Row], key: str, **wanted: object) -> Mean:
    return mean(row[key] for row in where(rows, **wanted))


def differences(first: Iterable[Row], second: Iterable[Row], key: str) -> dict[int, float]:
    """`key` of the first rows less that of the second, seed by seed."""
    others = {row["seed"]: row[key] for row in second}
    return {row["seed"]: row[key] - others[row["seed"]] for row in first if row["seed"] in others}


def majority(wins: int, cases: int) -> str:
    """The verdict on a claim about most cases."""
    return "unclear" if 2 * wins == cases else "held" if 2 * wins > cases else "failed"
