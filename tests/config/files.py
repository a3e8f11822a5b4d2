"""The deployment's files, parsed."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


def read_yaml(path):
    return yaml.safe_load((ROOT / path).read_text(encoding="utf-8"))


SERVICES = read_yaml("docker-compose.yml")["services"]
SCRAPE_SETTINGS = read_yaml("config/prometheus/prometheus.yml")
ALERTS, WATCH_ALERTS = (g["rules"] for g in read_yaml("config/prometheus/alerts.yml")["groups"])
DASHBOARD = json.loads((ROOT / "config/grafana/dashboards/sdhp.json").read_text(encoding="utf-8"))
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]

_DOCKERFILE = (ROOT / "Dockerfile").read_text(encoding="utf-8").replace("\\\n", " ")
IMAGE = dict(re.findall(r"^([A-Z]+) (.*)", _DOCKERFILE, re.MULTILINE))
"""The last instruction of each kind."""


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {' and '.join(missing)}")


def complaints_of(*command):
    """What a validator says if it fails, and otherwise None."""
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr if done.returncode else None
