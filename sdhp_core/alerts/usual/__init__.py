"""The past that the detector remembers, and the model of the usual that it gives."""

from sdhp_core.alerts.usual.baseline import Usual
from sdhp_core.alerts.usual.keys import BROAD_M, Key
from sdhp_core.alerts.usual.layout import LEAST_PEOPLE, Area
from sdhp_core.alerts.usual.memory import Memory
from sdhp_core.alerts.usual.past import Past
from sdhp_core.alerts.usual.rhythm import Rhythm

__all__ = ["BROAD_M", "LEAST_PEOPLE", "Area", "Key", "Memory", "Past", "Rhythm", "Usual"]
