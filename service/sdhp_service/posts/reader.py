"""From a row to a post. Every file format and the input topic come through here."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pydantic import BaseModel

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.layout import Layout, choose_layout, named_fields
from sdhp_service.posts.fields.nesting import flatten, look_up, open_envelope
from sdhp_service.posts.fields.position_choice import Axis
from sdhp_service.posts.fields.positions import (
    PEOPLED_LATITUDES,
    Position,
    PositionReader,
    negative,
)
from sdhp_service.posts.fields.shapes import PLATFORM_POINTS, Row, is_notice, known_shape
from sdhp_service.posts.fields.time_choice import time_score
from sdhp_service.posts.fields.times import TimeReader
from sdhp_service.posts.fields.values import is_rounded, read_name, read_text
from sdhp_service.posts.limits import (
    EARLIEST_S,
    LATEST_S,
    MAX_NAME_CHARACTERS,
    MAX_TEXT_CHARACTERS,
)
from sdhp_service.posts.post import BadPost, Notice, Post
from sdhp_service.posts.settings import InputSettings

Values = tuple[float, str | None, float | None, float | None, str, str | None, str | None]
"""A checked post, cheap to sort and store: seconds, id, lat, lon, text, author and region."""

MARK = "sdhp"
"""A record with `"sdhp": 1` has been read once already, so no setting applies to it again."""

_OWN_FIELDS = set(Post.model_fields)
_SOUTH, _NORTH = PEOPLED_LATITUDES
_MOST_LAYOUTS = 256
_MOST_PLAIN_KEYS_CHARACTERS = 1_000
_from_iso, _from_seconds = datetime.fromisoformat, datetime.fromtimestamp
_set_fields, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)


class Habits(NamedTuple):
    """What cannot be told from one row, and is decided for a whole file."""

    date_order: str = "auto"
    small_numbers: str = "seconds"
    pair_order: str = "auto"


def make_post(values: Sequence[Any], fallback_id: str = "") -> Post:
    """The values have been checked, and checking them again would be a third of all reading."""
    fields = {
        "id": values[1] or fallback_id,
        "time": _from_seconds(values[0], UTC),
        "lat": values[2],
        "lon": values[3],
        "text": values[4],
        "author": values[5],
        "region": values[6],
    }
    # What `Post.model_construct` does, without its search for aliases and defaults.
    post = Post.__new__(Post)
    _set_fields(post, fields)
    _set_given(post, _OWN_FIELDS)
    _set_extra(post, None)
    _set_private(post, None)
    return post


class RowReader:
    """Reads rows, and remembers what it chose and saw so that a file can be reported on."""

    def __init__(
        self, settings: InputSettings, habits: Habits | None = None, hidden: Sequence[str] = ()
    ) -> None:
        """The `hidden` fields are never made part of a post."""
        habits = habits or Habits()
        order = habits.date_order if settings.date_order == "auto" else settings.date_order
        self.times = TimeReader(
            settings.timezone, settings.time_format, order, habits.small_numbers
        )
        self.positions = PositionReader(settings.position_order, habits.pair_order)
        self.layouts: dict[tuple[str, ...], Layout] = {}
        """The layout of each set of fields that was met."""
        self.platforms: dict[str, None] = {}
        self.named_and_found: set[str] = set()
        self.rounded_ids = 0
        self.plain_positions = 0
        """Rows in our own schema go by without `positions` counting them."""
        self._settings = settings
        self._hidden = {names.squash(field) for field in hidden}
        self._named = tuple(named_fields(settings))
        is_steered = any(
            value is not None for key, value in settings if key.endswith(("_field", "_format"))
        )
        self._unsteered = RowReader(InputSettings()) if is_steered else None
        self._platform_layouts: dict[tuple[str, ...], Layout] = {}
        self._plain: set[tuple[str, ...]] = set()

    def read_record(self, row: Any) -> Values:
        """A JSON value of any shape. Raises `BadPost`."""
        if type(row) is not dict:
            raise BadPost("not a JSON object", "not_object")
        if tuple(row) in self._plain and (values := self._read_plain(row)):
            return values
        if self._unsteered is not None and row.get(MARK) == 1:
            self.named_and_found.update(self._named)
            return self._unsteered.read_record(row)
        flat, layout = self._lay_out(row)
        if not self._unsteered and len(self._plain) < _MOST_LAYOUTS and _is_plain(row, layout):
            self._plain.add(tuple(row))
        return self.read_row(flat, layout, cell=False)

    def _lay_out(self, row: Row) -> tuple[Row, Layout]:
        """A record's fields as one flat row, and which of them is what."""
        inner = open_envelope(row)
        if is_notice(row) or is_notice(inner):
            raise Notice
        if shaped := known_shape(inner):
            self.platforms[shaped.platform] = None
        flat = flatten(shaped.row if shaped else inner)
        if shaped and inner.get("geometry") and flat.keys().isdisjoint(PLATFORM_POINTS):
            flat["geometry"] = inner["geometry"]
        for field in self._named:
            for place in (inner, row):
                is_there, value = look_up(place, field)
                if is_there:
                    flat[names.match(field, tuple(flat)) or field] = value
                    self.named_and_found.add(field)
                    break
        fields, layouts = tuple(flat), self._platform_layouts if shaped else self.layouts
        if (layout := layouts.get(fields)) is None:
            if len(layouts) >= _MOST_LAYOUTS:
                layouts.popitem()
            layout = choose_layout(self.visible(fields), self._settings)
            if shaped:
                points = (p._replace(is_fixed=p.field in PLATFORM_POINTS) for p in layout.points)
                layout = layout._replace(points=tuple(points))
            layouts[fields] = layout
        return flat, layout

    def visible(self, fields: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(field for field in fields if names.squash(field) not in self._hidden)

    def read_row(self, row: Row, layout: Layout, *, cell: bool) -> Values:
        """A flat row whose layout is known. `cell` says that its values were a table's cells."""
        when = [row.get(field) for field in layout.time.fields]
        if not when:
            raise BadPost("no time", "no_time")
        if layout.time.ends_in_hour and str(when[-1]).removesuffix(".0")[:3].isdecimal():
            hour = str(when[-1]).removesuffix(".0")
            when[-1] = f"{hour}:00" if len(hour) <= 2 else when[-1]
        zone = row.get(layout.zone) if layout.zone else "UTC" if layout.time.is_utc else None
        time_s = self.times.read(when, zone, is_date=layout.time.is_date)
        lat, lon = self._position(row, layout, cell) or (None, None)
        post_id = row.get(layout.id) if layout.id else None
        if is_rounded(post_id, cell=cell):
            self.rounded_ids += 1
            post_id = None
        return (
            time_s,
            read_name(post_id, "id", cell=cell),
            lat,
            lon,
            read_text([row.get(field) for field in layout.texts], cell=cell),
            read_name(row.get(layout.author), "author", cell=cell) if layout.author else None,
            read_name(row.get(layout.region), "region", cell=cell) if layout.region else None,
        )

    def _position(self, row: Row, layout: Layout, cell: bool) -> Position | None:
        if position := self.positions.read(_on(layout.lat, row), _on(layout.lon, row), cell):
            return position
        for field, order, sure, is_fixed in layout.points:
            if position := self.positions.read_point(row.get(field), order, sure, is_fixed):
                return position
        return None

    def _read_plain(self, row: Row) -> Values | None:
        """The usual post in our own schema, quickly. None leaves the row to the general way."""
        time, lat, lon, text = row["time"], row.get("lat"), row.get("lon"), row.get("text", "")
        post_id, author, region = row.get("id"), row.get("author"), row.get("region")
        try:
            moment = _from_iso(time)
            if moment.tzinfo is None or time[4:14:3] != "--T:" or len(time) > 32:
                return None
            time_s = moment.timestamp()
            if not (
                EARLIEST_S <= time_s < LATEST_S
                and type(text) is str
                and len(text) <= MAX_TEXT_CHARACTERS
                and (text.isascii() or text.encode())
            ):
                return None
        except (TypeError, ValueError):
            return None
        for name in (post_id, author, region):
            if name is not None and not (
                type(name) is str and name.isascii() and 0 < len(name) <= MAX_NAME_CHARACTERS
            ):
                return None
        if type(lat) is float is type(lon) and _SOUTH < lat < _NORTH and 0 < abs(lon) <= 180:
            self.plain_positions += 1
        elif lat is not None or lon is not None:
            return None
        return time_s, post_id, lat, lon, text, author, region


def _on(axis: Axis | None, row: Row) -> object:
    """A coordinate, with the sign that its column's name or a column beside it gives."""
    if axis is None:
        return None
    side = str(row.get(axis.hemisphere)).upper() if axis.hemisphere else None
    value = row.get(axis.field)
    return negative(value) if axis.is_negated or side in ("S", "W", "SOUTH", "WEST") else value


def _is_plain(row: Row, layout: Layout) -> bool:
    """Whether every row with these keys is in our own schema, whatever its values."""
    if "time" not in row or sum(map(len, row)) > _MOST_PLAIN_KEYS_CHARACTERS:
        return False
    chosen = {field for fields in layout.roles().values() for field in fields}
    others = row.keys() - _OWN_FIELDS - {"label", MARK}
    if chosen != row.keys() & _OWN_FIELDS:
        return False
    is_whole = row.keys() >= {"id", "lat", "lon", "text"}
    return not others or (
        is_whole
        and not any(time_score(key) or names.OTHERS & {*names.words(key)} for key in others)
    )
