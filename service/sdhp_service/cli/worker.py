"""`sdhp worker`: the Faust worker."""

import argparse
from typing import NoReturn

from sdhp_core import ModelSettings
from sdhp_service.cli.settings import Settings
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.worker_settings import WorkerSettings

SETTINGS = (WorkerSettings, KafkaSettings, RegionSettings, ModelSettings, InputSettings)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The worker has only settings."""


def run(args: argparse.Namespace, settings: Settings) -> NoReturn:
    # Faust takes a while to load, and --help does not need it.
    from sdhp_service.stream.worker.group.founding import Setup
    from sdhp_service.stream.worker.process import run_worker

    run_worker(
        Setup(settings.model, settings.input, settings.regions, settings.kafka, settings.worker)
    )
