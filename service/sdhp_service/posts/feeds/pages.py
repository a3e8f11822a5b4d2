"""Reading a feed's replies, all by the same choice of columns."""

import io
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from sdhp_reader.columns.layout import named_fields
from sdhp_reader.columns.names import squash
from sdhp_reader.faults import Unreadable
from sdhp_reader.ids import is_content_id
from sdhp_reader.remarks import check, why_none
from sdhp_reader.rows import Lines, Rows
from sdhp_reader.whole_file import STRAY_SHARE, Lessons, WholeFile
from sdhp_service.posts.account import account
from sdhp_service.posts.feeds.choices import Choices, choices_of, merged, restored
from sdhp_service.posts.feeds.download import FeedFailure, Reply
from sdhp_service.posts.feeds.known_rows import Row
from sdhp_service.posts.files import read_whole
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted

_INDEX = "sdhp_row"
"""A field that is added to each row, to find its place in the reply once the posts are sorted."""
_NUMBER_COLUMN = re.compile(r":id|objectid(_\d+)?|(esri_)?oid|(ogc_)?fid", re.I).fullmatch
_SORTS_AS_A_TIME = re.compile(r"\d{4}[-/]\d\d[-/]\d\d|\d{8,}(\.\d+)?$").match
_LOAD_STAMP = ":created_at"
"""Socrata's. It is a row's time only in a table that has no other."""
_ENVELOPES = ("attributes", "properties")
_MOST_BAD_ROWS = 100_000


class _Lesson(NamedTuple):
    """How a reply was read, and what the user is told if all are to be read so."""

    settings: InputSettings
    lessons: Lessons
    account: list[str]


@dataclass(frozen=True)
class Page:
    """The rows of one reply."""

    reply: Reply
    rows: list[Row] = field(default_factory=list)
    """Those that are usable, in the reply's order."""
    count: int = 0
    """Of all its rows."""
    has_more: bool = False
    is_newest_first: bool = False
    """Whether the pages up to this one hold the feed's newest rows, with no gap."""
    continues: bool = False
    """Whether it is the next page of the same query as the page before."""
    time_column: str | None = None
    """The column by which a server could sort the rows in time. Dates such as 5/13/24 are none."""
    is_sorted: bool = False
    """Whether that column descends."""
    number_column: str | None = None
    fault: str | None = None
    """Why no row can be used."""
    bad_rows: list[tuple[int, str, bytes]] = field(default_factory=list)
    """The hash of each, its cause, and its line for the file of rejects."""
    choices: Choices = field(default_factory=dict)
    lesson: _Lesson | None = None

    @property
    def times(self) -> list[float]:
        return [row.time_s for row in self.rows]

    @property
    def descends(self) -> bool:
        """Whether its later rows are on the whole no newer than its earlier ones."""
        times, half = self.times, len(self.rows) // 2
        return not half or median(times[:half]) >= median(times[-half:])


class PageReader:
    """The first page that is kept decides how all are read, so that a row always gives one post."""

    def __init__(
        self, settings: InputSettings, tell: Callable[[str], None], choices: Choices
    ) -> None:
        self.choices = choices
        """What an earlier run chose, and then what this one has."""
        self._settings, self._tell = settings, tell
        self._lesson: _Lesson | None = None
        self._has_own_time = choices.get("time") not in (None, [_LOAD_STAMP])
        self._bad_rows: set[int] = set()

    def read(self, reply: Reply) -> Page:
        """A reply can be tried and put aside: only `keep` settles anything. Raises `UserError`."""
        if not reply.body.strip():
            return Page(reply)
        if self._lesson is not None:
            return self._read(reply, self._lesson.settings, self._lesson.lessons)
        page = self._read(reply, self._settings, None)
        self._has_own_time |= bool(page.choices["time"])
        if not self._has_own_time and _LOAD_STAMP.encode() in reply.body:
            by_stamp = self._settings.model_copy(update={"time_field": (_LOAD_STAMP,)})
            page = self._read(reply, by_stamp, None)
        if not (self.choices and page.lesson):
            return page
        return self._read(reply, *restored(self.choices, *page.lesson[:2], page.choices))

    def keep(self, page: Page) -> None:
        """Note that a page's rows are used. Raises `FeedFailure` if the first would be misread."""
        if self._lesson is None and page.fault and not self.choices:
            raise FeedFailure(page.fault)
        if self._lesson is None and page.lesson:
            self._lesson = page.lesson
            for line in page.lesson.account:
                self._tell(line)
        if page.rows:
            self.choices = merged(self.choices, page.choices)
        self._keep_rejects(page, is_told=page.lesson is not None)

    def _keep_rejects(self, page: Page, *, is_told: bool) -> None:
        """A bad row stays in the feed for many polls, so it is told and saved only once."""
        new = [(cause, line) for mark, cause, line in page.bad_rows if mark not in self._bad_rows]
        if len(self._bad_rows) > _MOST_BAD_ROWS:
            self._bad_rows.clear()
        self._bad_rows.update(mark for mark, _, _ in page.bad_rows)
        if new and page.rows and not is_told:
            causes = Counter(cause for cause, _ in new)
            faults = (f"{counted(count, 'row')}: {cause}" for cause, count in causes.items())
            self._tell(f"Skipped {'; '.join(faults)}.")
        if new and self._settings.rejects is not None:
            with Path(self._settings.rejects).open("ab") as kept:
                kept.writelines(line for _, line in new)

    def _read(self, reply: Reply, settings: InputSettings, lessons: Lessons | None) -> Page:
        originals: list[Any] = []

        def read(file: WholeFile) -> None:
            file.rows = _without_portals_columns(file.rows, named_fields(settings), originals)
            file.means = file.means._replace(rejects=settings.rejects or "")
            if lessons is None:
                file.read(adds_suffixes=False)
            else:
                file.read_with(lessons)

        with closing(read_whole(reply.source, settings, read, [_INDEX], is_feed=True)) as file:
            count = len(originals)
            page = Page(reply, [], count, reply.has_more(count), bad_rows=_bad_rows(file))
            page = replace(page, choices=choices_of(file))
            if not len(file.posts):
                fault = why_none(file, is_damaged=reply.source.is_damaged)
                return replace(page, fault=fault if file.rejects.causes else None)
            posts = sorted(file.posts, key=lambda post: int(post[-1]))
            sources = [originals[int(post[-1])] for post in posts]
            rows = list(map(partial(_row, file.rows.format), posts, sources))
            page = replace(page, rows=rows)
            if self._lesson is None:
                lesson = _Lesson(settings, file.lessons, list(account(file, reply.source)))
                page = replace(page, lesson=lesson)
                try:
                    check(file)
                except Unreadable as error:
                    page = replace(page, fault=str(error))
        return _with_order(page, sources)


def _without_portals_columns(rows: Rows, named: Iterable[str], originals: list[Any]) -> Rows:
    """A portal numbers and stamps its rows afresh whenever it loads its table.

    So those columns are no part of a post, unless the user has `named` them.
    """
    wanted = {*map(squash, named)}

    def is_dropped(name: str, value: Any) -> bool:
        is_portals = name.startswith(":") or _is_number(name, value)
        return is_portals and squash(name) not in wanted

    def cleaned(row: dict[str, Any]) -> dict[str, Any]:
        kept = {name: value for name, value in row.items() if not is_dropped(name, value)}
        for envelope in _ENVELOPES:
            if type(inner := row.get(envelope)) is dict:
                kept[envelope] = cleaned(inner)
                # GeoJSON repeats the number as the feature's id.
                numbers = (value for name, value in inner.items() if is_dropped(name, value))
                if "id" not in wanted and row.get("id") in numbers:
                    kept.pop("id", None)
        return kept

    def read() -> Lines:
        originals.clear()
        with closing(rows.read()) as lines:
            for index, (line, row, source) in enumerate(lines):
                originals.append(row)
                yield line, cleaned(row) | {_INDEX: index} if type(row) is dict else row, source

    columns = rows.columns and tuple(name for name in rows.columns if not is_dropped(name, 0))
    return replace(rows, read=read, columns=columns)


def _is_number(name: str, value: Any) -> bool:
    """CKAN's `_id` is a row's number, and MongoDB's a real id."""
    return str(value).isdecimal() if name == "_id" else bool(_NUMBER_COLUMN(name))


def _fields(row: dict[str, Any]) -> dict[str, Any]:
    return next((row[key] for key in _ENVELOPES if type(row.get(key)) is dict), row)


def _number_column(row: dict[str, Any]) -> str | None:
    return next((name for name, value in _fields(row).items() if _is_number(name, value)), None)


def _row(kind: str, post: Sequence[Any], source: dict[str, Any]) -> Row:
    fields, column = _fields(source), _number_column(source)
    ids: tuple[str, ...] = () if is_content_id(post[1]) else (post[1],)
    # The USGS lists every id that a quake has had, as in ",ci40123,us7000abcd,".
    if is_listed := f",{post[1]}," in (listed := str(fields.get("ids"))):
        ids += tuple(other for other in listed.split(",") if other not in ("", post[1]))
    is_lasting = is_listed or kind in ("RSS", "Atom")
    return Row(tuple(post[:-1]), ids, str(fields[column]) if column else "", is_lasting)


def _with_order(page: Page, sources: list[dict[str, Any]]) -> Page:
    """With what its rows show about how the server has sorted them, or could."""
    page = replace(page, number_column=_number_column(sources[0]))
    column = next(iter(page.choices["time"]), "")
    stamps = [str(stamp) for row in sources if (stamp := _fields(row).get(column)) is not None]
    if 2 * sum(bool(_SORTS_AS_A_TIME(stamp)) for stamp in stamps) <= len(sources):
        return page
    rises = sum(earlier < later for earlier, later in pairwise(stamps))
    return replace(page, time_column=column, is_sorted=rises <= STRAY_SHARE * len(stamps))


def _bad_rows(file: WholeFile) -> list[tuple[int, str, bytes]]:
    saved = io.BytesIO()
    file.rejects.save(saved)
    entries = ((json.loads(line), line) for line in saved.getvalue().splitlines(keepends=True))
    return [(hash(str(entry["row"])), entry["cause"], line) for entry, line in entries]
