"""Which fields of a row make a post: the user's word first, then names weighed with values."""

import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sdhp_reader.columns import names
from sdhp_reader.columns.identity import choose_author, choose_id
from sdhp_reader.columns.position import Place, choose_place
from sdhp_reader.columns.profile import Profile
from sdhp_reader.columns.text import choose_texts
from sdhp_reader.columns.time import choose_time
from sdhp_reader.columns.time_parts import time_fields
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

    def doubt(role: str, *rival: str | None) -> None:
        if all(rival):
            flag = f"--{role}-field {shlex.quote(','.join(map(str, rival)))}"
            doubts.append(f"The {role} was a close choice: {flag} takes the other.")

    def take(*taken: str | None) -> None:
        free[:] = [column for column in free if column.name not in taken]

    free = profile.columns(fields)
    rows = max((column.count for column in free), default=0)
    take(*map(named, named_fields(settings)))

    if settings.time_field:
        times: tuple[TimeFields, ...] = (time_fields(*map(named, settings.time_field)),)
    else:
        times, other_time = choose_time(free, profile)
        doubt("time", *other_time.fields if other_time else (None,))
    take(*(name for time in times for name in time.fields))

    place, other_place = choose_place(free, fields, settings, profile.is_table)
    if other_place:
        lat, lon = map(shlex.quote, other_place)
        flags = f"--lat-field {lat} --lon-field {lon}"
        doubts.append(f"The position was a close choice: {flags} takes the other.")
    take(*(part.field for part in (place.lat, place.lon, *place.points) if part))

    author, other_author = choose_author(free)
    if settings.author_field is None:
        doubt("author", other_author)
    post_id = one(settings.id_field, choose_id(free, profile))
    author = one(settings.author_field, author)
    # Elsewhere than in our own schema, a region is a province and must not split the model.
    is_own = bool(times) and times[0].fields == ("time",)
    has_region = is_own and any(column.name == "region" for column in free)
    region = one(settings.region_field, "region" if has_region else None)
    take(author, post_id, region)

    if settings.text_field is None:
        places = cache(lambda: [_position(row, place) for row in profile.rows])
        texts, other_text = choose_texts(free, rows, profile, places)
        doubt("text", other_text)
    else:
        texts = tuple(map(named, settings.text_field))
    zone = one(settings.timezone_field, None)
    return Layout(post_id, times, zone, place, texts, author, region, tuple(doubts))


def _position(row: Mapping[str, Any], place: Place) -> Position | None:
    with suppress(BadPost):
        return place.read(row, PositionReader(), cell=True)
    return None
