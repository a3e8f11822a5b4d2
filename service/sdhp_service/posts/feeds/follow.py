"""Poll a feed, and give each new row once. Where the posts go is the caller's business."""

import asyncio
import json
import math
import random
import time
from collections.abc import AsyncGenerator, Callable, Iterable, Mapping
from contextlib import aclosing
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from yarl import URL

from sdhp_service.errors import UserError
from sdhp_service.posts.feeds import depth
from sdhp_service.posts.feeds.choices import Choices
from sdhp_service.posts.feeds.depth import IsEnough, Past, Reading, reaches_known, reaches_past
from sdhp_service.posts.feeds.download import Download, FeedFailure
from sdhp_service.posts.feeds.known_rows import KnownRows
from sdhp_service.posts.feeds.pages import Page, PageReader
from sdhp_service.posts.feeds.walks import Walk, walk_for
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings

__all__ = ["Feed", "Past", "Poll"]

_FORMAT = 1
_SUMMARY_KEY, _ROW_KEY = "feed", "row:"
_LONGEST_BACKOFF_S = 900.0
_LOOK_BACK_EVERY_S = 3_600.0
_PAGE_RETRIES_S = (1.0, 4.0, 15.0)
_LONGEST_PAGE_WAIT_S = 120.0

OnRows = Callable[[int], object]


class Poll(NamedTuple):
    """What one poll found."""

    posts: list[Post]
    """The new ones, in time order. No two of a feed have the same id."""
    changes: dict[str, str | None]
    """What has changed in the feed's state, to be stored with the posts. None deletes a key."""
    is_first: bool = False
    """Whether the feed had no state, so that these posts are its past."""
    missed: str | None = None
    """Which rows were out of reach, and why."""
    failure: FeedFailure | None = None


@dataclass
class _Summary:
    """The part of the state that is not about one row."""

    format: int = _FORMAT
    choices: Choices = field(default_factory=dict)
    floor_s: float = -math.inf
    """Earlier rows are not new: they are from before the first poll, or have been forgotten."""
    newest_s: float | None = None
    """Of the rows so far, leaving out any that were dated in the future."""


class _Unchanged(Exception):
    """The server says that the feed is as it was."""


class _TooManyRequests(Exception):
    """A poll has made as many as it may."""


class Feed:
    """A feed's new rows. A poll that fails, or is cancelled, leaves its state as it was."""

    def __init__(
        self,
        url: str,
        settings: InputSettings,
        tell: Callable[[str], None],
        state: Mapping[str, str] | None = None,
    ) -> None:
        """`state` is what the `changes` of an earlier run's polls add up to."""
        self._download, self._tell, state = Download(url, settings), tell, state or {}
        self.name, self.key = self._download.name, self._download.key
        self._stored = state.get(_SUMMARY_KEY)
        """The summary as it was last given out. None before the first poll."""
        summary = json.loads(self._stored or "{}")
        if summary.get("format", _FORMAT) > _FORMAT:
            raise UserError(f"the state of {self.name} was stored by a later release of sdhp")
        self._summary = _Summary(**summary)
        rows = ((key, value) for key, value in state.items() if key.startswith(_ROW_KEY))
        self._known = KnownRows({key.removeprefix(_ROW_KEY): value for key, value in rows})
        self._reader = PageReader(settings, tell, self._summary.choices)
        self._walk: Walk | None = None
        self._validators: dict[URL, dict[str, str]] = {}
        self._looked_back_at = -math.inf
        self._requests = 0
        self._has_pages = self._lacks_newest = False

    def remember(self, posts: Iterable[Post]) -> None:
        """Before the first poll: do not give these posts' rows, and page back as far as they."""
        self._known.remember(posts)

    async def polls(
        self, interval_s: float, *, past: Past | None = None, on_rows: OnRows = int
    ) -> AsyncGenerator[Poll, None]:
        """Every poll, for ever. A failure is told, given as a poll, and retried ever more slowly.

        Only if the feed has never worked does a failure that will not pass raise `UserError`.
        """
        backoff_s = 0.0
        while True:
            try:
                poll = await self.poll(past=past, on_rows=on_rows)
            except FeedFailure as failure:
                if self._stored is None and not failure.may_pass:
                    raise
                backoff_s = min(2 * (backoff_s or interval_s), max(_LONGEST_BACKOFF_S, interval_s))
                wait_s = max(backoff_s * random.uniform(0.75, 1), failure.wait_s)
                self._tell(f"Warning: {failure}. Trying again in {wait_s:,.0f} s.")
                poll = Poll([], {}, failure=failure)
            else:
                if backoff_s:
                    self._tell(f"{self.name} answers again.")
                backoff_s, wait_s = 0.0, interval_s
            yield poll
            await asyncio.sleep(wait_s)

    async def poll(self, *, past: Past | None = None, on_rows: OnRows = int) -> Poll:
        """Page back until the rows are known. Raises `FeedFailure`.

        The first poll gives the `past`, or else the newest page, and tells `on_rows` of each page.
        """
        summary, is_first = self._summary, self._stored is None
        if looks_back := time.monotonic() - self._looked_back_at > _LOOK_BACK_EVERY_S:
            # What a server understands may change, too.
            self._walk, self._validators = None, {} if self._has_pages else self._validators
        remembered = self._known.times() if is_first else []
        floor_s = min(remembered, default=summary.floor_s)
        newest_s = _newest(remembered, summary.newest_s)
        is_enough = reaches_known(self._known, floor_s, newest_s, looks_back=looks_back)
        most_rows = depth.MOST_ROWS
        if is_first and not remembered:
            is_enough, most_rows = reaches_past(past), most_rows + (past.rows if past else 0)
        try:
            reading = await self._read(is_enough, most_rows, newest_s, on_rows if is_first else int)
        except _Unchanged:
            return Poll([], {})
        if looks_back:
            self._looked_back_at = time.monotonic()
        posts, summary.floor_s = self._known.take(reading.rows, reading.unread_s(), summary.floor_s)
        missed = self._missed(reading, posts, floor_s, had_rows=newest_s is not None)
        if is_first:
            posts = self._begin(reading, posts, floor_s, None if remembered else past)
        summary.newest_s = _newest(reading.times, newest_s)
        return Poll(posts, self._changes(), is_first, missed)

    async def _read(
        self, is_enough: IsEnough, most_rows: int, newest_s: float | None, on_rows: OnRows
    ) -> Reading:
        reading, self._requests = Reading(), 0
        self._walk = self._walk or walk_for(self._download.service, self._download.url, self._ask)
        try:
            async with aclosing(self._walk.pages(newest_s)) as pages:
                async for page in pages:
                    self._reader.keep(page)
                    reading.add(page, has_twins=await self._has_twins(page, reading))
                    on_rows(len(page.rows))
                    may_stop = page.has_more and page.is_newest_first and bool(reading.latest)
                    if may_stop and await asyncio.to_thread(is_enough, reading):
                        break
                    if page.has_more and reading.count >= most_rows:
                        reading.cut_short = f"a poll reads at most {most_rows:,} rows"
                        break
                else:
                    reading.cut_short = self._why_no_more(page) if page.has_more else None
        except _TooManyRequests:
            reading.cut_short = f"a poll makes at most {depth.MOST_REQUESTS:,} requests"
        except FeedFailure as failure:
            # A server may refuse to go beyond some offset.
            if reading.first is None or failure.status not in (400, 404):
                self._walk = self._walk if failure.may_pass else None
                raise
            reading.cut_short = f"it answered {failure.status} for a further page"
        if (first := reading.first) is not None:
            if first.fault and not reading.times:
                raise FeedFailure(first.fault)
            # An unchanged page of old rows says nothing of the new ones.
            is_telling = first.is_newest_first or not first.has_more
            self._validators = {first.reply.url: first.reply.validators} if is_telling else {}
            self._has_pages = first.has_more
        return reading

    async def _has_twins(self, page: Page, reading: Reading) -> bool:
        """Rows that are alike on two pages are two reports if the earlier page has not moved."""
        earlier = reading.page_with_twin(page)
        return earlier is not None and (await self._ask(earlier.reply.url)).rows == earlier.rows

    def _why_no_more(self, page: Page) -> str:
        if page.reply.has_next_link and page.reply.next_url is None:
            return "its next page is on another server"
        return "it gives no further page"

    async def _ask(self, url: URL) -> Page:
        """A page after the first is worth a few more tries, as the poll would begin again."""
        self._requests += 1
        if self._requests > depth.MOST_REQUESTS:
            raise _TooManyRequests
        waits_s = list(_PAGE_RETRIES_S) if self._requests > 1 else []
        while True:
            try:
                if (reply := await self._download.get(self._validators.get(url), url)) is None:
                    raise _Unchanged
                return await asyncio.to_thread(self._reader.read, reply)
            except FeedFailure as failure:
                if not (failure.may_pass and waits_s) or failure.wait_s > _LONGEST_PAGE_WAIT_S:
                    raise
                await asyncio.sleep(max(waits_s.pop(0), failure.wait_s))
            except UserError as error:
                raise FeedFailure(str(error)) from None

    def _begin(
        self, reading: Reading, posts: list[Post], remembered_from_s: float, past: Past | None
    ) -> list[Post]:
        """Those of the first poll's posts that are wanted. What lies further back is not new."""
        if reading.has_more and reading.has_newest and reading.times:
            floor_s = min(reading.depth_s(), time.time())
            self._summary.floor_s = max(self._summary.floor_s, floor_s)
        if past is not None:
            start_s = past.start_s(reading.times)
            posts = posts[max(len(posts) - past.rows, 0) :]
        else:
            # If none was known, the posts that were remembered are not this feed's.
            start_s = remembered_from_s if len(posts) < len(reading.times) else -math.inf
        return [post for post in posts if post.time.timestamp() >= start_s]

    def _missed(
        self, reading: Reading, posts: list[Post], floor_s: float, *, had_rows: bool
    ) -> str | None:
        """Rows were missed if the reading was cut short where its rows were still new."""
        why, missed, times = reading.cut_short, None, reading.times
        lacks_newest = bool(why) and not reading.has_newest
        if lacks_newest and not self._lacks_newest:
            advice = self._download.service.advice
            missed = (
                f"{self.name} gives its oldest rows first, and {why}, so new ones may be missed"
            )
            missed += f": {advice}"
        elif why and had_rows and posts and (oldest_s := min(times)) >= floor_s:
            oldest = datetime.fromtimestamp(oldest_s, UTC)
            if sum(post.time == oldest for post in posts) == times.count(oldest_s):
                missed = f"rows of {self.name} from before {oldest:%Y-%m-%d %H:%M} UTC were missed"
                missed += f", as {why}: lower --interval, or ask for more rows in the URL"
        self._lacks_newest = lacks_newest
        if missed:
            self._tell(f"Warning: {missed}.")
        return missed

    def _changes(self) -> dict[str, str | None]:
        changes = {_ROW_KEY + key: value for key, value in self._known.pop_changes().items()}
        self._summary.choices = self._reader.choices
        if (summary := json.dumps(asdict(self._summary))) != self._stored:
            changes[_SUMMARY_KEY] = self._stored = summary
        return changes


def _newest(times: list[float], newest_s: float | None) -> float | None:
    now_s = time.time()
    return max((t for t in (*times, newest_s) if t is not None and t <= now_s), default=None)
