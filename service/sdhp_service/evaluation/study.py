"""What to run: on which data, with which models, and how many times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any, NamedTuple

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.evaluation.alerts.known_events import KnownEvent
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.runner import Runner

ALONE = "every post alone"


class Trials(NamedTuple):
    """The number of trials of each experiment."""

    accuracy: int
    precision: int
    spread: int
    words: int
    location: int
    fit: int
    labels: int
    tuning: int


QUICK_TRIALS = Trials(5, 2, 5, 3, location=5, fit=1, labels=2, tuning=2)
PAPER_TRIALS = Trials(60, 500, 50, 200, location=100, fit=5, labels=5, tuning=5)


@dataclass(frozen=True)
class Study:
    """With no `files`, the simulated city stands in for real posts."""

    runner: Runner
    files: tuple[Dataset, ...] = ()
    keywords: tuple[str, ...] = ()
    models: tuple[str, ...] = ("paper", "adaptive")
    settings: ModelSettings = field(default_factory=ModelSettings)
    """What the user gave. `paper` is fitted to each dataset from here."""
    alerts: AlertSettings = field(default_factory=AlertSettings)
    events: Mapping[str, Sequence[KnownEvent]] = field(default_factory=dict)
    """What is known to have happened, under the name of each file."""
    zone: tzinfo = UTC
    """Where days begin, and in which times are shown."""
    trials: Trials = QUICK_TRIALS
    adaptive_trials: int | None = None
    """At most so many of the trials on the paper's process run `adaptive`."""
    most_posts: int | None = None
    gmm_refit_every: int = 100

    def seeds(self, trials: int) -> range:
        return range(self.settings.seed, self.settings.seed + trials)

    def posts(self, usual: int) -> int:
        """The size of a sample."""
        return min(usual, self.most_posts or usual)

    def model(self, name: Any, **overrides: Any) -> ModelSettings:
        return replace(self.settings, model=name, **overrides)
