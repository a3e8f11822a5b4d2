"""What the user is told about a file that has been read."""

from collections.abc import Iterator
from datetime import UTC, datetime

from sdhp_reader import remarks
from sdhp_reader.columns.layout import named_fields
from sdhp_reader.shapes.platforms import PLATFORM_FIELDS
from sdhp_reader.whole_file import WholeFile
from sdhp_service.posts.formats.source import Source
from sdhp_service.progress import counted


def account(file: WholeFile, source: Source) -> Iterator[str]:
    """How a file was read, a line at a time."""
    first, last = (f"{datetime.fromtimestamp(t, UTC):%Y-%m-%d %H:%M}" for t in file.posts.span())
    posts = counted(len(file.posts), "post")
    yield f"Read {posts} from {source.name} ({file.rows.format}), {first} to {last} UTC."
    if source.member:
        yield f"  Of the archive's files, {source.member} was read."
    named = [f"{flag} {field}" for field, flag in named_fields(file.settings).items()]
    for platform in file.reader.platforms:
        yield f"  {platform}: {'; but '.join([PLATFORM_FIELDS[platform], *named])}."
    if any(layout.times for layout in file.reader.layouts.values()):
        yield f"  Fields: {'; '.join(remarks.choices(file))}."
    for note in (*file.rows.notes, *remarks.remarks(file)):
        yield f"  {note}"
    if source.is_damaged:
        yield "  Warning: the compressed file is damaged or cut short, and was read up to there."
    rejects = file.rejects
    if rejects.notices:
        yield f"  Skipped {counted(rejects.notices, 'stream notice')}."
    if rejects.causes:
        path = file.means.rejects
        where = f"written to {path}" if path else "--rejects FILE would keep them"
        yield f"  Skipped {counted(rejects.causes.total(), 'bad row')} ({where}):"
        yield from (f"    {line}" for line in rejects.by_cause())
