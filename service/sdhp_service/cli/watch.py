"""`sdhp watch`: from a feed's URL to a live map and notifications, without Kafka."""

import argparse
import logging

from sdhp_core import AlertSettings, ModelSettings
from sdhp_service.cli.help import Help
from sdhp_service.cli.publish import add_interval
from sdhp_service.cli.settings import Settings
from sdhp_service.cli.until_signal import run_until_signal
from sdhp_service.errors import UserError
from sdhp_service.events import AlertEvent
from sdhp_service.logs import silence_libraries
from sdhp_service.notify.destination import destinations
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.files import is_url
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import despite_a_full_disk, say
from sdhp_service.views.settings import MapSettings
from sdhp_service.views.tail import alert_line
from sdhp_service.watch.service import Setup, watch
from sdhp_service.watch.settings import StorageSettings, WatchSettings

SETTINGS = (
    WatchSettings,
    StorageSettings,
    InputSettings,
    NotifySettings,
    AlertSettings,
    MapSettings,
    RegionSettings,
    ModelSettings,
)
HELP = Help(
    "URL... --data-dir DIR [options]",
    examples=(
        "sdhp watch https://data.example.org/resource/abcd-1234.json --data-dir calls",
        "sdhp watch https://example.org/new.csv --data-dir calls --history old.csv",
    ),
    flags="--data-dir --history --interval --map-port --timezone --config",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("urls", nargs="+", metavar="URL", help="the address of a feed")
    parser.add_argument(
        "--history",
        metavar="FILE",
        help="at the first start, learn what is usual from this file of earlier posts",
    )
    add_interval(parser)


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    _show_own_warnings()
    if not all(map(is_url, args.urls)):
        raise UserError("a feed's URL starts with http:// or https://; give a file as --history")
    setup = Setup(
        urls=args.urls,
        interval_s=args.interval,
        history=args.history,
        data_dir=settings.worker.data_dir,
        retention_days=settings.kafka.retention_days,
        destinations=destinations(settings.notify, ()),
        watch=settings.watch,
        input=settings.input,
        model=settings.model,
        alerts=settings.alerts,
        regions=settings.regions,
        map=settings.map,
        notify=settings.notify,
    )

    def announce(address: str) -> None:
        print(f"Map at {address}", flush=True)
        if not setup.destinations:
            say("Alerts are shown here and on the map. To have them sent, set SDHP_NOTIFY_URLS.")

    def show(alert: AlertEvent) -> None:
        with despite_a_full_disk():
            print(alert_line(alert, settings.input.timezone), flush=True)

    run_until_signal(watch(setup, announce, show))
    return 0


def _show_own_warnings() -> None:
    """The parts that are shared with the worker log theirs."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("Warning: %(message)s."))
    logging.getLogger("sdhp_service").addHandler(handler)
