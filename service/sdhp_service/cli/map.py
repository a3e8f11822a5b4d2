"""`sdhp map`: serve a live map of the output topics."""

import argparse

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.cli.until_signal import run_until_signal
from sdhp_service.logs import silence_libraries
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.views.server import serve
from sdhp_service.views.settings import MapSettings, ZoneSettings

SETTINGS = (MapSettings, KafkaSettings, ZoneSettings)
HELP = Help(
    "[options]",
    examples=("sdhp map --broker localhost:9092",),
    flags="--config --broker --map-host --map-port --map-tiles --timezone",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The map has only settings."""


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    run_until_signal(serve(settings.kafka, settings.map, _announce, settings.input.timezone))
    return 0


def _announce(address: str) -> None:
    print(f"Map at {address}", flush=True)
