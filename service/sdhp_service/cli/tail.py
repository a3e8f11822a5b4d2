"""`sdhp tail`: print assignments or alerts as they arrive."""

import argparse
import asyncio
import sys
from contextlib import AsyncExitStack

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.events import PRIORITIES, AlertEvent, AssignmentEvent
from sdhp_service.logs import silence_libraries
from sdhp_service.progress import say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.follower import follow
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.views.filters import is_wanted
from sdhp_service.views.records import read_alert
from sdhp_service.views.settings import ZoneSettings
from sdhp_service.views.tail import AssignmentLines, alert_line

SETTINGS = (KafkaSettings, ZoneSettings)
HELP = Help(
    "[options]",
    examples=(
        "sdhp tail --broker localhost:9092",
        "sdhp tail --alerts --priority high --from-beginning",
    ),
    flags="--alerts --priority --subject --last --from-beginning --count --json "
    "--config --broker --timezone",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alerts", action="store_true", help="print alerts, not assignments")
    parser.add_argument(
        "--priority", choices=PRIORITIES, help="print only alerts of at least this priority"
    )
    parser.add_argument(
        "--subject",
        action="append",
        default=[],
        metavar="NAME",
        help="print only alerts about this subject, such as flood; repeat it for several",
    )
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--last",
        type=_whole_number,
        default=10,
        metavar="N",
        help="start with the last N events of each partition (default: 10)",
    )
    start.add_argument(
        "--from-beginning", action="store_true", help="start with the topic's first event"
    )
    parser.add_argument(
        "--count", type=_whole_number, metavar="N", help="exit after N events (default: never)"
    )
    parser.add_argument(
        "--json",
        action=argparse.BooleanOptionalAction,
        help="print the events as JSON lines (default: unless the output is a terminal)",
    )


def run(args: argparse.Namespace, settings: Settings) -> int:
    silence_libraries()
    asyncio.run(_tail(args, settings.kafka, settings.input.timezone))
    return 0


async def _tail(args: argparse.Namespace, kafka: KafkaSettings, zone: str | None) -> None:
    of_alerts = bool(args.alerts or args.priority or args.subject)
    as_json = not sys.stdout.isatty() if args.json is None else args.json
    last, count = None if args.from_beginning else args.last, args.count
    await check_broker(kafka)
    topic = kafka.alerts_topic if of_alerts else kafka.assignments_topic
    lines, printed = AssignmentLines(zone), 0

    def line_of(value: bytes) -> bytes | None:
        event = read_alert(value) if of_alerts else AssignmentEvent.model_validate_json(value)
        if isinstance(event, AlertEvent) and not is_wanted(
            event, args.priority or "low", args.subject
        ):
            return None
        if as_json:  # The bytes as they came keep the fields that a newer worker adds.
            return b" ".join(value.splitlines())
        if isinstance(event, AlertEvent):
            return alert_line(event, zone).encode()
        return lines.of_answer(event).encode()

    async with AsyncExitStack() as stack:
        batches = await stack.enter_async_context(follow(kafka, topic, last=last, on_news=say))
        if not (of_alerts or as_json):
            await stack.enter_async_context(lines.following_merges(kafka, last, _show_now))
        say(f"Following the topic {topic} at {kafka.broker}.")
        while printed != count:
            for record in await anext(batches):
                try:
                    line = line_of(record.value or b"")
                except ValueError:
                    kind = "alert" if of_alerts else "assignment"
                    say(f"Skipped offset {record.offset}: it is not an {kind}.")
                    continue
                if line is None:
                    continue
                sys.stdout.buffer.write(line + b"\n")
                if (printed := printed + 1) == count:
                    break
            sys.stdout.flush()


def _show_now(line: str) -> None:
    sys.stdout.buffer.write(line.encode() + b"\n")
    sys.stdout.flush()


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError("expected a whole number, 0 or more")
    return int(text)
