"""Which fields of a row make a post: the user's word first, then names weighed with values."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from sdhp_reader.columns import names
from sdhp_reader.columns.author import Authorship, choose_author, named_authors
from sdhp_reader.columns.position import Place, choose_place
from sdhp_reader.columns.profile import Column, Profile
from sdhp_reader.columns.text import choose_texts
from sdhp_reader.columns.time import choose_time, instants
from sdhp_reader.columns.time_parts import given_time, unused_clock
from sdhp_reader.columns.trail import Trail
from sdhp_reader.faults import BadPost
from sdhp_reader.settings import RowSettings
from sdhp_reader.values.positions import Position, PositionReader
from sdhp_reader.values.times import TimeFields


@dataclass(frozen=True, slots=True)
class Layout:
    """Where the parts of a post are."""

    id: str | None
    times: tuple[TimeFields, ...]
    """The first that a row fills is its time."""
    zone: str | None
    place: Place
    texts: tuple[str, ...]
    author: str | None
    region: str | None
    authorship: Authorship
    may_be_html: bool = False
    """False for our own schema and a platform's, whose texts are known to be plain."""
    doubts: tuple[str, ...] = field(default=(), compare=False)
    """Each choice that was close, with the flag that settles it."""

    def roles(self) -> dict[str, tuple[str, ...]]:
        """The fields of each part of a post."""
        lat, lon, points = self.place
        chosen = {
            "time": (*self.times[0].fields, self.zone) if self.times else (),
            "latitude": (lat.field, lat.hemisphere) if lat else (),
            "longitude": (lon.field, lon.hemisphere) if lon else (),
            "position": tuple(point.field for point in points),
            "text": self.texts,
            "author": (self.author,),
            "id": (self.id,),
            "region": (self.region,),
        }
        return {role: tuple(filter(None, fields)) for role, fields in chosen.items() if any(fields)}


def named_fields(settings: RowSettings) -> dict[str, str]:
    """Each field that the settings name, with the flag that names it."""
    named = {}
    for key, value in settings:
        if key.endswith("_field") and key != "rows_field" and value:
            for name in [value] if isinstance(value, str) else value:
                named[name] = "--" + key.replace("_", "-")
    return named


def choose_layout(fields: tuple[str, ...], settings: RowSettings, profile: Profile) -> Layout:
    """The layout of rows with these fields. With an empty profile it depends on names alone."""
    doubts = []

    def named(name: str) -> str:
        return names.match(name, fields) or name

    def one(given: str | None, found: str | None) -> str | None:
        return found if given is None else named(given) if given else None

    def doubt(role: str, rival: Sequence[str]) -> None:
        if rival:
            flag = f"--{role}-field {shlex.quote(','.join(rival))}"
            doubts.append(f"The {role} was a close choice: {flag} takes the other.")

    def take(*taken: str | None) -> None:
        free[:] = [column for column in free if column.name not in taken]

    def trail() -> Trail:
        if (key := (times[:1], place)) not in profile.findings:
            profile.findings[key] = Trail(_located(profile.run, times, place, settings.crs))
        found: Trail = profile.findings[key]
        return found

    free = profile.columns(fields)
    rows = max((column.count for column in free), default=0)
    take(*map(named, named_fields(settings)))

    if settings.time_field:
        times: tuple[TimeFields, ...] = (
            given_time(profile.columns(map(named, settings.time_field))),
        )
    else:
        times, other_time = choose_time(free, profile)
        doubt("time", other_time)
    take(*(name for time in times for name in time.fields))
    if times and (clock := unused_clock(times[0], free, profile)):
        flag = f"--time-field {shlex.quote(','.join((*times[0].day, clock)))}"
        doubts.append(
            f"Warning: every time is midnight. If {clock} is the time of day, give {flag}."
        )

    place, place_doubts = choose_place(free, fields, settings, profile.is_table)
    doubts += place_doubts
    take(*(part.field for part in (place.lat, place.lon, *place.points) if part))

    post_id = one(settings.id_field, _choose_id(free, profile))
    # Elsewhere than in our own schema, a region is a province and must not split the model.
    is_own = bool(times) and times[0].fields == ("time",)
    has_region = is_own and any(column.name == "region" for column in free)
    region = one(settings.region_field, "region" if has_region else None)

    author, by = one(settings.author_field, None), Authorship()
    if settings.author_field is None:
        people = named_authors(free)
        doubt("author", [column.name for column in people[1:2]])
        author, by = choose_author(people[:1], free, post_id, trail)
    take(author, post_id, region)

    if settings.text_field is None:
        texts, other_text = choose_texts(free, rows, trail)
        doubt("text", other_text)
    else:
        texts = tuple(map(named, settings.text_field))
    zone = one(settings.timezone_field, None)
    parts = post_id, times, zone, place, texts, author, region
    return Layout(*parts, by, may_be_html=bool(rows), doubts=tuple(doubts))


def _choose_id(columns: Sequence[Column], profile: Profile) -> str | None:
    """`id`; else, in a table or a feed, a key such as `EVENT_ID` that does not repeat."""
    full = [c for c in columns if c.count or not profile.is_table or not profile.rows]
    own = [column for column in full if not column.is_portals]
    if usual := names.first(names.IDS, [column.name for column in own]):
        return usual
    rows = max((column.count for column in full), default=0)
    for column in own if profile.is_table or profile.is_feed else ():
        words = column.words
        is_key = words & names.KEY_WORDS or (column is own[0] and words & names.NUMBER_WORDS)
        # A service numbers its rows afresh whenever its table is loaded again.
        if profile.is_feed and names.squash(column.name) in ("objectid", "fid"):
            continue
        if is_key and len(column.tally) == rows and not words & (names.OTHERS | names.ANSWER_KEYS):
            return column.name
    return names.first(names.IDS, [column.name for column in full])


def _located(
    rows: Sequence[Mapping[str, Any]], times: Sequence[TimeFields], place: Place, crs: str | None
) -> Iterator[tuple[float, Position, Mapping[str, Any]]]:
    reader = PositionReader(crs=crs, wraps=True)
    for row, time_s in zip(rows, instants(times[0], rows) if times else (), strict=False):
        with suppress(BadPost):
            if time_s is not None and (position := place.read(row, reader, cell=True)):
                yield time_s, position, row
