"""`sdhp worker`: the Faust worker."""

import argparse
from typing import NoReturn

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker.faust_adapter.environment import hide_variables_from_faust
from sdhp_service.stream.worker_settings import WorkerSettings

SETTINGS = (
    WorkerSettings,
    KafkaSettings,
    RegionSettings,
    ModelSettings,
    AlertSettings,
    InputSettings,
)
HELP = Help(
    "[options]",
    examples=("sdhp worker --broker localhost:9092", "sdhp worker --config sdhp.toml"),
    flags="--config --broker --posts-topic --group --data-dir --partitions --areas-file",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has only settings. Posts' text goes on the alerts topic only if the operator asks."""
    parser.set_defaults(own_defaults={"alert_examples": 0})


def run(args: argparse.Namespace, settings: Settings) -> NoReturn:
    hide_variables_from_faust()
    # Faust takes a while to load, and --help does not need it.
    from sdhp_service.stream.worker.process import run_worker
    from sdhp_service.stream.worker.setup import Setup

    groups = settings.model, settings.input, settings.regions, settings.kafka, settings.worker
    run_worker(Setup(*groups, settings.alerts))
