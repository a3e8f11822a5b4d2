"""A file's posts, in time order, and what the user is told about them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sdhp_service.errors import UserError
from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.layout import named_fields
from sdhp_service.posts.fields.shapes import PLATFORM_FIELDS
from sdhp_service.posts.formats.detect import open_rows
from sdhp_service.posts.formats.source import Source, open_source
from sdhp_service.posts.habits import remarks
from sdhp_service.posts.post import BadPost, Post
from sdhp_service.posts.reader import make_post
from sdhp_service.posts.reading import Reading
from sdhp_service.posts.records import encode_post
from sdhp_service.posts.rejects import is_same_file
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted, say

Extras = dict[str, str | None]


class Posts:
    """The usable posts of a file, in time order. They can be gone through more than once."""

    def __init__(self, reading: Reading, extra: Sequence[str]) -> None:
        self._reading, self._extra = reading, extra

    def __len__(self) -> int:
        return len(self._reading.posts)

    def __iter__(self) -> Iterator[Post]:
        return map(make_post, self._reading.posts)

    def with_extras(self) -> Iterator[tuple[Post, Extras]]:
        """Each post beside the extra fields that were asked for, None where it has no value."""
        start = len(Post.model_fields)
        for item in self._reading.posts:
            yield make_post(item), dict(zip(self._extra, item[start:], strict=True))

    def reject(self, post: Post, error: BadPost) -> None:
        """Add a post that a later step has refused to the file of rejects."""
        self._reading.rejects.add(None, error, encode_post(post).decode())


@contextmanager
def open_posts(path: str, settings: InputSettings, *, extra: Sequence[str] = ()) -> Iterator[Posts]:
    """Read the file at `path`, or standard input for `-`, and say on standard error how.

    The `extra` fields, such as a label, are kept beside the posts and never made part of one.
    Raises `UserError` if the file has no usable row, or could be read in two ways.
    """
    with ExitStack() as stack:
        source = stack.enter_context(open_source(path))
        rejects = None
        if settings.rejects is not None:
            if is_same_file(settings.rejects, path):
                raise UserError("--rejects names the input file, which it would overwrite")
            rejects = stack.enter_context(Path(settings.rejects).open("wb"))
        reading = stack.enter_context(closing(_read(source, settings, extra)))
        if rejects is not None:
            reading.rejects.save(rejects)
            stack.callback(reading.rejects.save, rejects)
        if not len(reading.posts):
            raise UserError(f"{source.name} has no usable row: {_why_none(reading, source)}")
        for line in _account(reading, source):
            say(line)
        yield Posts(reading, extra)


def _read(source: Source, settings: InputSettings, extra: Sequence[str]) -> Reading:
    for is_utf8 in (True, False):
        try:
            with open_rows(source, settings, is_utf8=is_utf8) as rows, ExitStack() as on_failure:
                reading = on_failure.enter_context(
                    closing(Reading(source.name, rows, settings, extra))
                )
                reading.run()
                on_failure.pop_all()
                return reading
        except UnicodeError:
            if settings.encoding:
                break
    raise UserError(f"{source.name} is not in {settings.encoding or 'UTF-8'}: check --encoding")


def _why_none(reading: Reading, source: Source) -> str:
    layouts = reading.reader.layouts
    if any(layouts) and not any(layout.time.fields for layout in layouts.values()):
        fields = tuple(dict.fromkeys(field for fields in layouts for field in fields))
        return (
            "no field looks like a time. Name it with --time-field, or the list of posts with "
            f"--rows-field; the fields are {names.listing(fields)}"
        )
    causes = reading.rejects.by_cause()[:3]
    if reading.rejects.notices:
        causes.append(counted(reading.rejects.notices, "stream notice"))
    if source.is_damaged:
        causes.append("it is damaged or cut short")
    if any(layouts) and "time" in "".join(causes[:1]):
        causes.append(f"{_choices(reading)[0]} (see --time-field and --time-format)")
    return "; ".join(causes) or "it has no rows"


def _account(reading: Reading, source: Source) -> Iterator[str]:
    first, last = (f"{datetime.fromtimestamp(t, UTC):%Y-%m-%d %H:%M}" for t in reading.posts.span())
    posts = counted(len(reading.posts), "post")
    yield f"Read {posts} from {source.name} ({reading.rows.format}), {first} to {last} UTC."
    named = [f"{flag} {field}" for field, flag in named_fields(reading.settings).items()]
    for platform in reading.reader.platforms:
        yield f"  {platform}: {'; but '.join([PLATFORM_FIELDS[platform], *named])}."
    if any(layout.time.fields for layout in reading.reader.layouts.values()):
        yield f"  Fields: {'; '.join(_choices(reading))}."
    for note in (*reading.rows.notes, *remarks(reading.reader, reading.habits, reading.settings)):
        yield f"  {note}"
    if (unplaced := len(reading.posts) - reading.placed) > 0:
        yield f"  Without a position: {counted(unplaced, 'post')}."
    if source.is_damaged:
        yield "  Warning: the compressed file is damaged or cut short, and was read up to there."
    rejects = reading.rejects
    if rejects.notices:
        yield f"  Skipped {counted(rejects.notices, 'stream notice')}."
    if rejects.causes:
        path = reading.settings.rejects
        where = f"written to {path}" if path else "--rejects FILE would keep them"
        yield f"  Skipped {counted(rejects.causes.total(), 'bad row')} ({where}):"
        yield from (f"    {line}" for line in rejects.by_cause())


def _choices(reading: Reading) -> list[str]:
    """Such as "time = Date + Time", for each part of a post. A part that is lacking is named."""
    chosen: dict[str, dict[str, None]] = {"time": {}}
    for layout in reading.reader.layouts.values():
        for role, fields in layout.roles().items():
            joint = " or " if role == "position" else " + "
            chosen.setdefault(role, {})[joint.join(fields)] = None
    found = [f"{role} = {' or '.join(list(ways)[:3])}" for role, ways in chosen.items() if ways]
    if chosen.keys().isdisjoint(("latitude", "position")) or ("latitude" in chosen) != (
        "longitude" in chosen
    ):
        found.append("no position (see --lat-field and --lon-field)")
    if "text" not in chosen:
        found.append("no text (see --text-field)")
    return found
