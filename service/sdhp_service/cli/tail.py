"""`sdhp tail`: print assignments or alerts as they arrive."""

import argparse
import asyncio
import sys
from contextlib import AsyncExitStack

from sdhp_service.cli.help import Help
from sdhp_service.cli.settings import Settings
from sdhp_service.events import AssignmentEvent
from sdhp_service.logs import silence_libraries
from sdhp_service.progress import say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.follower import follow
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.views.records import read_alert
from sdhp_service.views.tail import AssignmentLines, alert_line

SETTINGS = (KafkaSettings,)
HELP = Help(
    "[options]",
    examples=("sdhp tail --broker localhost:9092", "sdhp tail --alerts --from-beginning"),
    flags="--alerts --last --from-beginning --count --json --config --broker",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alerts", action="store_true", help="print alerts, not assignments")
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
    as_json = not sys.stdout.isatty() if args.json is None else args.json
    last = None if args.from_beginning else args.last
    asyncio.run(_tail(settings.kafka, args.alerts, last, args.count, as_json))
    return 0


async def _tail(
    kafka: KafkaSettings, of_alerts: bool, last: int | None, count: int | None, as_json: bool
) -> None:
    await check_broker(kafka)
    topic = kafka.alerts_topic if of_alerts else kafka.assignments_topic
    lines, printed = AssignmentLines(), 0

    def line_of(value: bytes) -> bytes:
        event = read_alert(value) if of_alerts else AssignmentEvent.model_validate_json(value)
        if as_json:  # The bytes as they came keep the fields that a newer worker adds.
            return b" ".join(value.splitlines())
        line = lines.of_answer(event) if isinstance(event, AssignmentEvent) else alert_line(event)
        return line.encode()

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
