"""See messages through to one destination, in order, whatever they were read from."""

import asyncio
import time
from collections.abc import Awaitable, Callable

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

MoveOn = Callable[[], Awaitable[None]]
"""Saves, for the next start, that a message has been dealt with."""


class Sender:
    """What may yet succeed is tried again until it does. What cannot is reported, and passed."""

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
        self._failing = metrics.failing.labels(destination.number)
        self._outcomes = {
            outcome: metrics.messages.labels(destination.number, outcome)
            for outcome in ("sent", "refused", "too_old")
        }

    async def tell(self, alert: AlertEvent, move_on: MoveOn) -> None:
        """Send this revision if it is news here."""
        if news := self.ledger.news_in(alert):
            message = compose(alert, self._settings.notify_map_url, news, self._zone)
            name = f"alert {alert.alert_id[:80]}, revision {alert.revision}"

            async def note_and_move_on() -> None:
                self.ledger.note(alert, time.time())
                await move_on()

            await self.send(message, name, alert.last_time.timestamp(), note_and_move_on)

    async def send(self, message: Message, name: str, time_s: float, move_on: MoveOn) -> None:
        """Send news of what happened at `time_s`. If cancelled, finish a try that has begun."""
        backoff_s = _FIRST_RETRY_S
        while not self._settings.is_too_old(time_s, time.time()):
            attempt = asyncio.create_task(self._attempt(message, name, move_on))
            try:
                return await asyncio.shield(attempt)
            except asyncio.CancelledError:
                await asyncio.gather(attempt, return_exceptions=True)
                raise
            except NotSent as error:
                wait_s = max(backoff_s, error.wait_s)
                self._failing.set(1)
                self.say(f"not sent ({error}); trying again in {wait_s:.0f} s")
            await asyncio.sleep(wait_s)
            backoff_s = min(2 * backoff_s, _LONGEST_RETRY_S)
        self._count("too_old")
        self.say(f"dropped {name}, which is older than notify_max_age_s")
        await move_on()

    def say(self, news: str) -> None:
        say(f"{self.destination.name}: {news}.")

    async def _attempt(self, message: Message, name: str, move_on: MoveOn) -> None:
        try:
            async with self._turn:
                await asyncio.to_thread(self.destination.send, message)
        except NotSent as error:
            if error.may_pass:
                raise
            outcome, report = "refused", f"not sent ({error}); gave up on {name}"
        else:
            outcome, report = "sent", f"sent {name}"
        self._count(outcome)
        await move_on()
        self.say(report)

    def _count(self, outcome: str) -> None:
        self._outcomes[outcome].inc()
        self._failing.set(0)
