"""A file's posts, in time order, and what the user is told about them."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sdhp_reader.faults import Unreadable
from sdhp_reader.remarks import check, why_none
from sdhp_reader.whole_file import Means, WholeFile
from sdhp_service.errors import UserError
from sdhp_service.posts.account import account
from sdhp_service.posts.formats.detect import open_rows
from sdhp_service.posts.formats.source import Source, open_source
from sdhp_service.posts.post import BadPost, Post, make_post
from sdhp_service.posts.records import encode_post
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import Progress, say

Extras = dict[str, str | None]


class Posts:
    """The usable posts of a file, in time order. They can be gone through more than once."""

    def __init__(self, whole: WholeFile) -> None:
        self._whole = whole

    def __len__(self) -> int:
        return len(self._whole.posts)

    def __iter__(self) -> Iterator[Post]:
        return map(make_post, self._whole.posts)

    def with_extras(self) -> Iterator[tuple[Post, Extras]]:
        """Each post beside the extra fields that were asked for, None where it has no value."""
        start = len(Post.model_fields)
        for item in self._whole.posts:
            yield make_post(item), dict(zip(self._whole.extra, item[start:], strict=True))

    def reject(self, post: Post, error: BadPost) -> None:
        """Add a post that a later step has refused to the file of rejects."""
        self._whole.rejects.add(None, error, encode_post(post).decode())


@contextmanager
def open_posts(path: str, settings: InputSettings, *, extra: Sequence[str] = ()) -> Iterator[Posts]:
    """Read the file or the URL at `path`, or standard input for `-`, and say on standard error how.

    The `extra` fields, such as a label, are kept beside the posts and never made part of one.
    Raises `UserError` if the file has no usable row, or could be read in two ways.
    """
    with ExitStack() as stack:
        if is_url(path):
            source, warning = _download(path, settings)
        else:
            source, warning = stack.enter_context(open_source(path)), None
        rejects = None
        if settings.rejects is not None:
            if is_same_file(settings.rejects, path):
                raise UserError("--rejects names the input file, which it would overwrite")
            rejects = stack.enter_context(Path(settings.rejects).open("wb"))
        whole = read_whole(source, settings, _read_and_check, extra, is_url(path))
        stack.callback(whole.close)
        if rejects is not None:
            whole.rejects.save(rejects)
            stack.callback(whole.rejects.save, rejects)
        if not len(whole.posts):
            raise UserError(why_none(whole, is_damaged=source.is_damaged))
        for line in account(whole, source):
            say(line)
        if warning and (note := warning(len(whole.posts) + whole.rejects.causes.total())):
            say(f"  {note}")
        yield Posts(whole)


def _read_and_check(file: WholeFile) -> None:
    file.read()
    check(file)


def _download(url: str, settings: InputSettings) -> tuple[Source, Callable[[int], str | None]]:
    """The reply, and what is to be said of it once its rows are counted."""
    import asyncio

    from sdhp_service.posts.feeds.download import Download

    download = Download(url, settings)
    if (reply := asyncio.run(download.get())) is None:
        raise UserError(f"{download.name} answered 304")
    return reply.source, reply.warning


def is_url(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def read_whole(
    source: Source,
    settings: InputSettings,
    read: Callable[[WholeFile], None],
    extra: Sequence[str] = (),
    is_feed: bool = False,
) -> WholeFile:
    """The file once `read` has been through it, in whichever encoding it has. Close it."""
    means = Means(tempfile.TemporaryFile, _progress, settings.rejects)
    for is_utf8 in (True, False):
        try:
            with open_rows(source, settings, is_utf8=is_utf8) as rows, ExitStack() as on_failure:
                file = WholeFile(source.name, rows, settings, extra, is_feed, means)
                on_failure.callback(file.close)
                read(file)
                on_failure.pop_all()
                return file
        except Unreadable as error:
            raise UserError(str(error)) from None
        except UnicodeError:
            if settings.encoding:
                break
    raise UserError(f"{source.name} is not in {settings.encoding or 'UTF-8'}: check --encoding")


@contextmanager
def _progress() -> Iterator[Callable[[int], None]]:
    with Progress("Reading", unit="rows") as progress:
        yield progress.advance


def is_same_file(one: str, other: str) -> bool:
    """Whether writing one path would destroy the other."""
    first, second = Path(one), Path(other)
    if first.exists() and second.exists():
        return first.is_file() and first.samefile(second)
    return first.resolve() == second.resolve()
