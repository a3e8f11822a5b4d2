"""See messages through to one destination, in order, whatever they were read from."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from sdhp_service.events import AlertEvent
from sdhp_service.notify.destination import Destination
from sdhp_service.notify.ledger import Ledger
from sdhp_service.notify.message import Message, compose
from sdhp_service.notify.metrics import NotifyMetrics
from sdhp_service.notify.refusals import NotSent
from sdhp_service.notify.settings import NotifySettings
from sdhp_service.progress import say

_FIRST_RETRY_S = 1.0
_LONGEST_RETRY_S = 60.0
_LONGEST_WAIT_S = 86_400
_BOUNDED_FAULTS = ("setup", "error")
_LASTING_FAILURES = 10
"""They take about four minutes."""
_TRIES_AFTER_STAND_IN = 2
"""The server may have come back just in time for the stand-in."""
_STAND_IN_TITLE = "A message could not be delivered"

MoveOn = Callable[[], Awaitable[None]]
"""Saves, for the next start, that a message has been dealt with."""


class Letter(NamedTuple):
    """A message on its way."""

    message: Message
    name: str
    """For the log."""
    time_s: float
    """When what it tells of happened."""
    queued_s: float
    """When it was stored to be sent. A restart does not change this."""


@dataclass
class _Tries:
    """Of one letter. Those at which the server was busy do not count."""

    failed: int = 0
    most: float = math.inf


class Sender:
    """What may yet succeed is tried again. What is given up is logged, counted and passed."""

    def __init__(
        self,
        destination: Destination,
        settings: NotifySettings,
        zone: str | None,
        metrics: NotifyMetrics,
    ) -> None:
        self.destination, self._settings, self._zone = destination, settings, zone
        self.ledger = Ledger(settings)
        self._turn = asyncio.Lock()
        self._failures = 0
        """Since the destination last took a message."""
        self._failing = metrics.failing.labels(destination.number)
        self._outcomes = {
            outcome: metrics.messages.labels(destination.number, outcome)
            for outcome in ("sent", "refused", "expired", "too_old")
        }

    async def tell(self, alert: AlertEvent, queued_s: float, move_on: MoveOn) -> None:
        """Send this revision if it is news here."""
        if news := self.ledger.news_in(alert):
            message = compose(alert, self._settings.notify_map_url, news, self._zone)
            name = f"alert {alert.alert_id[:80]}, revision {alert.revision}"

            async def note_and_move_on() -> None:
                self.ledger.note(alert, time.time())
                await move_on()

            letter = Letter(message, name, alert.last_time.timestamp(), queued_s)
            await self.send(letter, note_and_move_on)

    async def send(self, letter: Letter, move_on: MoveOn) -> None:
        """If cancelled, finish a try that has begun."""
        backoff_s, tries = _FIRST_RETRY_S, _Tries()
        while not self._settings.is_too_old(letter.time_s, time.time()):
            attempt = asyncio.create_task(self._attempt(letter, tries, move_on))
            try:
                return await asyncio.shield(attempt)
            except asyncio.CancelledError:
                await asyncio.gather(attempt, return_exceptions=True)
                raise
            except NotSent as error:
                wait_s = max(backoff_s, error.wait_s)
                self._failing.set(1)
                self.say(
                    f"not sent ({error}); trying again in {wait_s:.0f} s{_hint(error, letter)}"
                )
                if error.fault != "busy" and not error.wait_s:
                    await self._try_stand_in(letter, tries)
            await asyncio.sleep(wait_s)
            backoff_s = min(2 * backoff_s, _LONGEST_RETRY_S)
        self._count("too_old")
        self.say(f"dropped {letter.name}, which is older than notify_max_age_s")
        await move_on()

    def say(self, news: str) -> None:
        say(f"{self.destination.name}: {news}.")

    async def _attempt(self, letter: Letter, tries: _Tries, move_on: MoveOn) -> None:
        try:
            await self._deliver(letter.message)
        except NotSent as error:
            if error.fault != "busy":
                tries.failed += 1
                self._failures += 1
            report = f"not sent ({error}); gave up on {letter.name}"
            if error.fault == "message" or tries.failed >= tries.most:
                outcome = "refused"
            elif self._has_expired(letter, error):
                outcome, report = "expired", f"{report}, which has waited for a day"
            else:
                raise
        else:
            outcome, report = "sent", f"sent {letter.name}"
        self._count(outcome)
        await move_on()
        self.say(report)

    async def _deliver(self, message: Message) -> None:
        async with self._turn:
            await asyncio.to_thread(self.destination.send, message)
        self._failures = 0

    def _has_expired(self, letter: Letter, error: NotSent) -> bool:
        """A letter that waited while sdhp was stopped is not given up at a first hiccup."""
        is_lasting = error.fault in _BOUNDED_FAULTS and self._failures >= _LASTING_FAILURES
        return is_lasting and time.time() > letter.queued_s + _LONGEST_WAIT_S

    async def _try_stand_in(self, letter: Letter, tries: _Tries) -> None:
        """A server that takes a plain message is up, so what it cannot take is the letter."""
        if tries.failed >= _LASTING_FAILURES and tries.most == math.inf:
            text = "This address keeps refusing a message from sdhp. See the map and sdhp's log."
            with suppress(NotSent):
                await self._deliver(Message(_STAND_IN_TITLE, [text], link=letter.message.link))
                tries.most = tries.failed + _TRIES_AFTER_STAND_IN
                self.say(f"took a plain message in place of {letter.name}")

    def _count(self, outcome: str) -> None:
        self._outcomes[outcome].inc()
        self._failing.set(0)


def _hint(error: NotSent, letter: Letter) -> str:
    if error.fault not in _BOUNDED_FAULTS:
        return ""
    hours = max(letter.queued_s + _LONGEST_WAIT_S - time.time(), 0) / 3_600
    advice = ": check the address and its permissions" if error.fault == "setup" else ""
    return f", for up to {math.ceil(hours)} h more{advice}"
