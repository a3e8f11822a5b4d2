"""Alerts: telling people when something is far above what is usual."""

from sdhp_core.alerts.alert import Alert, Example, History
from sdhp_core.alerts.detector import Detector
from sdhp_core.alerts.settings import AlertSettings

__all__ = ["Alert", "AlertSettings", "Detector", "Example", "History"]
