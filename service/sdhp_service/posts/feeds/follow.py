"""Poll a feed for ever, and give each new row once."""

import asyncio
import random
from collections.abc import AsyncGenerator, Callable
from contextlib import closing
from pathlib import Path

from sdhp_reader.whole_file import Lessons, WholeFile
from sdhp_service.errors import UserError
from sdhp_service.posts.account import account, check, why_none
from sdhp_service.posts.feeds.download import Download, FeedFailure, Reply
from sdhp_service.posts.feeds.new_rows import NewRows
from sdhp_service.posts.files import read_whole
from sdhp_service.posts.post import Post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted

_LONGEST_BACKOFF_S = 900.0


class Feed:
    """The first reply with posts decides how all are read, so that a row always gives one post."""

    def __init__(self, url: str, settings: InputSettings, tell: Callable[[str], None]) -> None:
        self._download, self._settings, self._tell = Download(url, settings), settings, tell
        self.name = self._download.name
        self._new_rows = NewRows()
        self._lessons: Lessons | None = None
        self._faults: list[str] = []

    async def follow(self, interval_s: float) -> AsyncGenerator[list[Post], None]:
        """Each reply's new posts, in time order.

        Until a reply has been read, a failure that will not pass raises `UserError`. After that
        every failure is told and retried.
        """
        validators: dict[str, str] = {}
        backoff_s, has_worked = 0.0, False
        while True:
            posts = []
            try:
                if reply := await self._download.get(validators):
                    posts = await asyncio.to_thread(self._new_posts, reply)
                    validators = reply.validators
            except UserError as error:
                failure = error if isinstance(error, FeedFailure) else FeedFailure(str(error))
                if not (has_worked or failure.may_pass):
                    raise
                backoff_s = min(2 * (backoff_s or interval_s), max(_LONGEST_BACKOFF_S, interval_s))
                wait_s = max(backoff_s * random.uniform(0.75, 1), failure.wait_s)
                self._tell(f"Warning: {error}. Trying again in {wait_s:,.0f} s.")
            else:
                if backoff_s:
                    self._tell(f"{self.name} answers again.")
                backoff_s, has_worked, wait_s = 0.0, True, interval_s
            if posts:
                yield posts
            await asyncio.sleep(wait_s)

    def _new_posts(self, reply: Reply) -> list[Post]:
        if not reply.body.strip():
            return []
        is_first = self._lessons is None
        with closing(read_whole(reply.source, self._settings, self._read, is_feed=True)) as file:
            if is_first:
                check(file)
            self._keep_rejects(file)
            if not len(file.posts):
                if file.rejects.causes:
                    why = why_none(file, reply.source)
                    raise UserError(f"{self.name} has no usable row: {why}")
                return []
            for line in account(file, reply.source) if is_first else ():
                self._tell(line)
            self._lessons = file.lessons
            posts = self._new_rows.among(list(file.posts))
            # A page that overlaps the last one has missed nothing.
            warning = reply.warning(len(file.posts) + file.rejects.causes.total())
            if warning and len(posts) == len(file.posts):
                self._tell(warning if is_first else f"{warning} Or lower --interval.")
        return posts

    def _read(self, file: WholeFile) -> None:
        if self._lessons is None:
            file.read(adds_suffixes=False)
        else:
            file.read_with(self._lessons)

    def _keep_rejects(self, file: WholeFile) -> None:
        """A bad row stays in the feed for many polls, so only a change is told."""
        faults = [f"{counted(n, 'row')}: {cause}" for cause, n in file.rejects.causes.items()]
        if faults and faults != self._faults:
            if self._lessons is not None and len(file.posts):
                self._tell(f"Skipped {'; '.join(faults)}.")
            if self._settings.rejects is not None:
                with Path(self._settings.rejects).open("ab") as kept:
                    file.rejects.save(kept)
        self._faults = faults
