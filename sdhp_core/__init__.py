"""The Spatial Dirichlet Hawkes Process: the mathematics, with no I/O and no clock."""

from sdhp_core.alerts import Alert, AlertSettings, Detector, Example
from sdhp_core.frames import ReadingWarning
from sdhp_core.observation import Observation, observe
from sdhp_core.results import (
    RADIUS_COVERAGE,
    Assignment,
    Diagnostics,
    EstimatedLocation,
    Pattern,
    Score,
    Step,
)
from sdhp_core.sdhp import SDHP
from sdhp_core.settings import ModelSettings
from sdhp_core.snapshot import NewerStateError, StateError
from sdhp_core.text import tokenize

__all__ = [
    "RADIUS_COVERAGE",
    "SDHP",
    "Alert",
    "AlertSettings",
    "Assignment",
    "Detector",
    "Diagnostics",
    "EstimatedLocation",
    "Example",
    "ModelSettings",
    "NewerStateError",
    "Observation",
    "Pattern",
    "ReadingWarning",
    "Score",
    "StateError",
    "Step",
    "observe",
    "tokenize",
]
