"""Publish the posts to a running stack, and tell what comes back."""

import asyncio
import shutil
import sys
from collections.abc import AsyncIterable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from sdhp_service.demo.news import Newsdesk
from sdhp_service.demo.screen import Screen
from sdhp_service.demo.stack import Stack
from sdhp_service.errors import UserError
from sdhp_service.events import AlertEvent
from sdhp_service.posts.feeds.follow import Poll
from sdhp_service.posts.post import Post
from sdhp_service.progress import counted
from sdhp_service.stream.follower import follow
from sdhp_service.stream.publisher import publish
from sdhp_service.towns import load_towns
from sdhp_service.views.records import read_alert, read_pattern
from sdhp_service.views.sentence import alert_summary
from sdhp_service.wording import PATTERN_HEADING, pattern_line

_START_TIMEOUT_S = 120.0
_TICK_S = 0.4
_QUIET_TICKS = 6
"""Summaries follow their posts by a second or so. The closing table waits for them."""
_LARGEST = 10
_STRONGEST = 5


@dataclass(frozen=True)
class Programme:
    """What to publish, and how fast."""

    title: str
    posts: Iterable[Post]
    count: int | None
    """None for a live feed."""
    speed: float | None
    head_start: int = 0
    """So many posts go at once, so that there is something to see."""
    live: AsyncIterable[Poll] | None = None
    """A feed's polls, whose posts follow `posts`."""


@dataclass(frozen=True)
class _Tally:
    assigned: int
    duplicate: int
    dead: int


class Show:
    """One run of the demo."""

    def __init__(self, stack: Stack, programme: Programme, screen: Screen) -> None:
        self._stack, self._programme, self._screen = stack, programme, screen
        self._desk = Newsdesk()
        self._last_summary_tick = self._tick = 0

    async def run(self) -> None:
        """Go on until cancelled, or until a part fails."""
        try:
            async with aiohttp.ClientSession() as http, asyncio.TaskGroup() as tasks:
                tasks.create_task(self._stack.watch())
                await asyncio.to_thread(load_towns)
                await self._wait_until_ready(http)
                self._welcome()
                tasks.create_task(self._publish())
                tasks.create_task(self._read_patterns())
                tasks.create_task(self._read_alerts())
                await self._comment(http)
        except ExceptionGroup as failures:
            await self._stack.check()  # A client's failure may be only a symptom.
            raise failures.exceptions[0] from None

    async def _wait_until_ready(self, http: aiohttp.ClientSession) -> None:
        try:
            async with asyncio.timeout(_START_TIMEOUT_S):
                for url in (self._stack.worker_url + "readyz", self._stack.map_url + "healthz"):
                    while await _get(http, url) is None:
                        await asyncio.sleep(0.1)
        except TimeoutError:
            raise UserError(f"{url} did not answer in {_START_TIMEOUT_S:.0f} s") from None

    def _welcome(self) -> None:
        stack, show = self._stack, self._screen.show
        show("", f"  Map      {stack.map_url}", bold=True)
        show(
            f"  Kafka    {stack.kafka.broker}",
            f"  Metrics  {stack.worker_url}metrics",
            "",
            f"Publishing {self._programme.title}. Ctrl-C stops everything.",
            "Each row is something that several people are doing together.",
            "An ALERT is something far above what is usual.",
            "",
        )
        show(PATTERN_HEADING, bold=True)

    async def _publish(self) -> None:
        programme, kafka = self._programme, self._stack.kafka
        posts = iter(programme.posts)
        if programme.head_start:
            await publish(kafka, islice(posts, programme.head_start))
        await publish(kafka, posts, speed=programme.speed)
        if programme.live is not None:
            async for poll in programme.live:
                if poll.posts:
                    await publish(kafka, poll.posts)

    async def _read_patterns(self) -> None:
        kafka = self._stack.kafka
        async with follow(kafka, kafka.patterns_topic) as batches:
            async for batch in batches:
                self._last_summary_tick = self._tick
                for record in batch:
                    with suppress(ValueError):
                        self._desk.add(read_pattern(record.value))

    async def _read_alerts(self) -> None:
        kafka = self._stack.kafka
        async with follow(kafka, kafka.alerts_topic) as batches:
            async for batch in batches:
                for record in batch:
                    with suppress(ValueError):
                        if self._desk.add_alert(alert := read_alert(record.value)):
                            self._screen.show(_alert_row("ALERT", alert), bold=True)

    async def _comment(self, http: aiohttp.ClientSession) -> None:
        finished_tick, is_closed = None, False
        while True:
            await asyncio.sleep(_TICK_S)
            self._tick += 1
            if headline := self._desk.headline():
                self._screen.show(pattern_line(*headline))
            if (metrics := await _get(http, self._stack.worker_url + "metrics")) is None:
                continue
            tally = _tally(metrics)
            done, total = tally.assigned + tally.duplicate + tally.dead, self._programme.count
            posts = (
                f"{done:,} of {total:,} posts" if total and done < total else counted(done, "post")
            )
            found = counted(len(self._desk), "collective pattern")
            raised = counted(len(self._desk.alerts()), "alert")
            self._screen.status(f"{posts}, {found}, {raised}. Map: {self._stack.map_url}")
            if total is not None and done >= total and not is_closed:
                finished_tick = finished_tick or self._tick
                if self._tick >= max(finished_tick, self._last_summary_tick) + _QUIET_TICKS:
                    self._close(tally)
                    is_closed = True

    def _close(self, tally: _Tally) -> None:
        show, kafka = self._screen.show, self._stack.kafka
        self._desk.clear_news()
        show("", f"Assigned {counted(tally.assigned, 'post')}.")
        if tally.duplicate:
            show(f"Dropped {counted(tally.duplicate, 'duplicate')}.")
        if tally.dead:
            show(f"Refused {tally.dead:,}: the topic {kafka.dead_letter_topic} says why.")
        if largest := self._desk.largest(_LARGEST):
            show(f"Found {counted(len(self._desk), 'collective pattern')}. The largest:", "")
            show(PATTERN_HEADING, bold=True)
            show(*(pattern_line(f"{rank}.", each) for rank, each in enumerate(largest, 1)))
        else:
            show("Found no collective pattern: one takes several settled posts by several people.")
        if alerts := self._desk.alerts():
            show("", f"Raised {counted(len(alerts), 'alert')}. The most surprising:", "")
            show(*(_alert_row(f"{n}.", each) for n, each in enumerate(alerts[:_STRONGEST], 1)))
        show(
            "",
            f"The map stays at {self._stack.map_url} until Ctrl-C. To add posts:",
            f"  {_own_command()} publish FILE --broker {kafka.broker}",
            "",
        )


def _alert_row(news: str, alert: AlertEvent) -> str:
    return f"{news:5}  {alert.raised_time:%Y-%m-%d %H:%M}  {alert_summary(alert)}"


def _own_command() -> str:
    """Under `make demo`, `sdhp` is not on the PATH."""
    return sys.argv[0] if sys.argv[0].endswith("/sdhp") and not shutil.which("sdhp") else "sdhp"


async def _get(http: aiohttp.ClientSession, url: str) -> str | None:
    with suppress(aiohttp.ClientError):
        async with http.get(url) as response:
            if response.ok:
                return await response.text()
    return None


def _tally(metrics: str) -> _Tally:
    totals = {
        family.name: sum(each.value for each in family.samples if each.name.endswith("_total"))
        for family in text_string_to_metric_families(metrics)
    }
    return _Tally(*(int(totals[f"sdhp_posts_{k}"]) for k in ("assigned", "duplicate", "dead")))
