"""`sdhp notify`: send alerts to a webhook, Slack, Teams or e-mail."""

import argparse
import asyncio

from prometheus_client import CollectorRegistry, start_http_server

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.cli.until_signal import run_until_signal
from sdhp_service.errors import UserError
from sdhp_service.logs import silence_libraries
from sdhp_service.notify.courier import Courier
from sdhp_service.notify.destination import Destination, destinations
from sdhp_service.notify.message import Message
from sdhp_service.notify.metrics import NotifyMetrics
from sdhp_service.notify.refusals import NotSent
from sdhp_service.notify.sender import Sender
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.progress import say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.towns import load_towns
from sdhp_service.views.settings import ZoneSettings

SETTINGS = (NotifySettings, ZoneSettings, KafkaSettings)
HELP = Help(
    "[URL ...] [options]",
    examples=(
        "sdhp notify https://example.org/hook --test",
        "sdhp notify --notify-urls-file urls.txt --notify-priority high",
    ),
    flags="--test --broker --notify-urls-file --notify-priority --timezone",
)

_TRIAL = Message("A test from sdhp", ["Alerts will arrive here."])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "urls",
        nargs="*",
        metavar="URL",
        help="a webhook's http(s) address, or any URL of Apprise: json://, slack://, workflows://, "
        "mailto://. Other users of a machine can see arguments: prefer SDHP_NOTIFY_URLS",
    )
    parser.add_argument(
        "--test", action="store_true", help="send each URL a test message, without Kafka, and exit"
    )


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    places = destinations(settings.notify, args.urls)
    if not places:
        raise UserError("nowhere to send: set SDHP_NOTIFY_URLS, or give --notify-urls-file")
    if args.test:
        failures = sum(not _try(place) for place in places)
        return 1 if failures else 0
    run_until_signal(_notify(settings, places))
    return 0


def _try(place: Destination) -> bool:
    try:
        place.send(_TRIAL)
    except NotSent as error:
        say(f"{place.name}: not sent ({error}).")
        return False
    say(f"{place.name}: sent.")
    return True


async def _notify(settings: Settings, places: list[Destination]) -> None:
    await check_broker(settings.kafka)
    load_towns()
    metrics = _serve_metrics(settings.notify)
    async with asyncio.TaskGroup() as couriers:
        for place in places:
            sender = Sender(place, settings.notify, settings.input.timezone, metrics)
            couriers.create_task(Courier(settings.kafka, settings.notify, sender).run())


def _serve_metrics(settings: NotifySettings) -> NotifyMetrics:
    registry = CollectorRegistry()
    host, port = settings.notify_metrics_host, settings.notify_metrics_port
    if port is not None:
        try:
            server, _ = start_http_server(port, host, registry)
        except (OSError, UnicodeError) as error:
            cause = (getattr(error, "strerror", None) or "not an address").lower()
            raise UserError(f"cannot serve metrics on {host} port {port}: {cause}") from None
        say(f"Metrics are on port {server.server_port}.")
    return NotifyMetrics(registry)
