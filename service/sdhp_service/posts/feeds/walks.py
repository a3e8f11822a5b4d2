"""Going through a feed's pages, from its newest rows back, in whichever way its server allows."""

import time
from collections.abc import AsyncGenerator, Awaitable, Callable
from dataclasses import replace
from itertools import count
from statistics import median

from yarl import URL

from sdhp_service.posts.feeds.download import FeedFailure
from sdhp_service.posts.feeds.pages import Page
from sdhp_service.posts.feeds.services import OgcFeatures, Open311, Service, Table

Ask = Callable[[URL], Awaitable[Page]]
Pages = AsyncGenerator[Page, None]

_NOT_UNDERSTOOD = (400, 404, 409, 422, 500, 501)
_HOUR_S, _DAY_S = 3_600, 86_400
_OPEN311_PERIOD_S = 89 * _DAY_S
_FAR_FUTURE_S = 4_102_444_800


class Walk:
    """Follows `next` links. If the last page still `has_more`, the rest are out of reach."""

    def __init__(self, url: URL, ask: Ask) -> None:
        self._url, self._ask = url, ask

    async def pages(self, newest_s: float | None) -> Pages:
        """`newest_s` is the time of the newest row that is known."""
        first = await self._ask(self._url)
        async for page in self._by_links(first, first.descends):
            yield page

    async def _by_links(self, page: Page, is_newest_first: bool) -> Pages:
        asked = set()
        while True:
            yield replace(page, is_newest_first=is_newest_first)
            asked.add(page.reply.url)
            if not page.has_more or (url := page.reply.next_url) is None or url in asked:
                return
            following = await self._ask(url)
            page = replace(following, continues=not _is_same(following, page))

    async def _try(self, url: URL) -> Page | None:
        """None if the server does not understand the request."""
        try:
            return await self._ask(url)
        except FeedFailure as failure:
            if failure.status in _NOT_UNDERSTOOD:
                return None
            raise


class _TableWalk(Walk):
    """Has the server sort its table, and goes through it by offsets."""

    def __init__(self, url: URL, ask: Ask, table: Table) -> None:
        super().__init__(url, ask)
        self._table = table
        self._order: str | None = None
        """None until the table has outgrown a page. Empty if its own order is the best."""

    async def pages(self, newest_s: float | None) -> Pages:
        page = await self._ask(self._table.page_url(self._url, self._order or ""))
        if self._order is None and page.has_more:
            self._order, page = await self._best_order(page)
        is_newest_first, offset = bool(self._order) or page.descends, 0
        while True:
            yield replace(page, is_newest_first=is_newest_first)
            if not page.has_more:
                return
            offset += page.count
            last_number = page.rows[-1].number if page.rows else ""
            url = self._table.page_url(self._url, self._order or "", offset, last_number)
            fallback = self._table.fallback if offset == page.count else None
            following = await (self._try(url) if fallback else self._ask(url))
            if following is None or _is_same(following, page):
                break
            page = replace(following, continues=True)
        if fallback:
            self._table, self._order = fallback, None
            async for page in self.pages(newest_s):
                yield page

    async def _best_order(self, unsorted: Page) -> tuple[str, Page]:
        """A server may refuse an order, or ignore it, so each is judged by the page it gives."""
        table, column = self._table, unsorted.time_column
        number = table.number_column or unsorted.number_column or "OBJECTID"
        for order in table.by_time(column, number) if column else ():
            page = await self._try(table.page_url(self._url, order))
            if page and _is_sorted(page):
                return order, page
        page = await self._try(table.page_url(self._url, order := table.by_number(number)))
        if (
            page
            and page.rows
            and (not unsorted.rows or median(page.times) > median(unsorted.times))
        ):
            return order, page
        return "", unsorted


class _OgcWalk(Walk):
    """Has the server sort its features if it can, or else asks for ever earlier periods."""

    def __init__(self, url: URL, ask: Ask, service: OgcFeatures) -> None:
        super().__init__(url, ask)
        self._service = service
        self._is_settled = self._is_sorted = self._has_periods = False

    async def pages(self, newest_s: float | None) -> Pages:
        page = None if self._has_periods else await self._ask(self._url)
        if page and page.has_more and not self._is_settled:
            page = await self._settle(page)
        if page is None:
            pages = self._by_periods(newest_s or time.time())
        else:
            pages = self._by_links(page, self._is_sorted or page.descends)
        async for page in pages:
            yield page

    async def _settle(self, given: Page) -> Page | None:
        """The first page of the best way to ask. None if that is by periods."""
        service, url = self._service, self._service.with_large_pages(self._url)
        if (unsorted := await self._try(url)) is None:
            url, unsorted = self._url, given
        page: Page | None = unsorted
        if column := unsorted.time_column:
            tried = await self._try(sorted_url := service.sorted_url(url, column))
            if tried and _is_sorted(tried):
                url, page, self._is_sorted = sorted_url, tried, True
        if not self._is_sorted and "datetime" not in url.query:
            none = await self._try(service.period_url(url, _FAR_FUTURE_S - 1, _FAR_FUTURE_S))
            every = await self._try(service.period_url(url, 0, _FAR_FUTURE_S))
            if none and every and every.rows and not _is_same(none, every):
                page, self._has_periods = None, True
        self._url, self._is_settled = url, True
        return page

    async def _by_periods(self, newest_s: float) -> Pages:
        end_s: float = _FAR_FUTURE_S
        for step in count():
            start_s = max(newest_s - _HOUR_S * 3**step, 0)
            first = await self._ask(self._service.period_url(self._url, start_s, end_s))
            async for page in self._by_links(first, False):
                has_more = page.has_more or start_s > 0
                yield replace(page, is_newest_first=not page.has_more, has_more=has_more)
            if page.has_more or not start_s:
                return
            end_s = start_s


class _Open311Walk(Walk):
    """Asks for periods, and splits each whose reply is full."""

    def __init__(self, url: URL, ask: Ask, service: Open311) -> None:
        super().__init__(url, ask)
        self._service = service

    async def pages(self, newest_s: float | None) -> Pages:
        page = await self._ask(self._url)
        if page.reply.has_next_link or not (page.has_more and page.rows):
            async for linked in self._by_links(page, page.descends):
                yield linked
            return
        oldest_s, now_s = min(page.times), time.time()
        if page.is_sorted:
            yield replace(page, is_newest_first=True)
            periods = [(oldest_s - _OPEN311_PERIOD_S, oldest_s + 1)]
        else:
            middle_s = (oldest_s + now_s) / 2
            periods = [(min(oldest_s, now_s - _OPEN311_PERIOD_S), middle_s)]
            periods.append((middle_s, now_s + _DAY_S))
        while periods:
            start_s, end_s = map(int, periods.pop())
            page = await self._ask(self._service.period_url(self._url, start_s, end_s))
            if page.rows and not start_s - _DAY_S < median(page.times) < end_s + _DAY_S:
                async for page in self._by_numbers(await self._ask(self._url)):
                    yield replace(page, is_newest_first=page.descends)
                return
            if not (page.has_more and page.rows):
                yield replace(page, is_newest_first=True, has_more=bool(periods))
            elif page.is_sorted and start_s < (oldest_s := min(page.times)) < end_s - 1:
                yield replace(page, is_newest_first=True)
                periods.append((start_s, oldest_s + 1))
            elif end_s - start_s > 1:
                middle_s = (start_s + end_s) // 2
                periods += [(start_s, middle_s), (middle_s, end_s)]
            else:
                async for tied in self._by_numbers(page):
                    yield replace(tied, has_more=tied.has_more or bool(periods))

    async def _by_numbers(self, page: Page) -> Pages:
        """For a server that ignores periods, or for more rows at one time than fit a reply."""
        url = page.reply.url
        for number in count(2):
            yield page
            following = page.has_more and await self._try(self._service.numbered_url(url, number))
            if not following or _is_same(following, page):
                return
            page = replace(following, continues=True)


def walk_for(service: Service, url: URL, ask: Ask) -> Walk:
    """It learns what the server understands, and remembers that from one poll to the next."""
    if isinstance(service, Table):
        return _TableWalk(url, ask, service)
    if isinstance(service, OgcFeatures):
        return _OgcWalk(url, ask, service)
    return _Open311Walk(url, ask, service) if isinstance(service, Open311) else Walk(url, ask)


def _is_sorted(page: Page) -> bool:
    """By time, with the newest first, and not behind rows that have no time."""
    return page.is_sorted and 2 * len(page.rows) >= page.count


def _is_same(one: Page, other: Page) -> bool:
    return one.rows == other.rows if one.rows else one.reply.body == other.reply.body
