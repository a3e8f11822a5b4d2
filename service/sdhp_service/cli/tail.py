"""`sdhp tail`: print assignments as they arrive."""

import argparse
import asyncio
import sys

from pydantic import ValidationError

from sdhp_service.cli.settings import Settings
from sdhp_service.events import AssignmentEvent
from sdhp_service.logs import silence_libraries
from sdhp_service.progress import say
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.follower import follow
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.wording import assignment_line

SETTINGS = (KafkaSettings,)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--last",
        type=_whole_number,
        default=10,
        metavar="N",
        help="start with the last N assignments of each partition (default: 10)",
    )
    start.add_argument(
        "--from-beginning", action="store_true", help="start with the topic's first assignment"
    )
    parser.add_argument(
        "--count", type=_whole_number, metavar="N", help="exit after N assignments (default: never)"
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
    asyncio.run(_tail(settings.kafka, last, args.count, as_json))
    return 0


async def _tail(kafka: KafkaSettings, last: int | None, count: int | None, as_json: bool) -> None:
    await check_broker(kafka)
    printed = 0
    async with follow(kafka, kafka.assignments_topic, last=last, on_news=say) as batches:
        say(f"Following the topic {kafka.assignments_topic} at {kafka.broker}.")
        while printed != count:
            for record in await anext(batches):
                if line := _line(record.value or b"", as_json):
                    sys.stdout.buffer.write(line + b"\n")
                    printed += 1
                else:
                    say(f"Skipped offset {record.offset}: it is not an assignment.")
                if printed == count:
                    break
            sys.stdout.flush()


def _line(value: bytes, as_json: bool) -> bytes | None:
    try:
        event = AssignmentEvent.model_validate_json(value)
    except ValidationError:
        return None
    # The bytes as they came keep the fields that a newer worker adds.
    return b" ".join(value.splitlines()) if as_json else assignment_line(event).encode()


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError("expected a whole number, 0 or more")
    return int(text)
