"""From a row to a post. Every file format and the input topic come through here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from sdhp_reader.columns import names
from sdhp_reader.columns.layout import Layout, choose_layout, named_fields
from sdhp_reader.columns.position import Point
from sdhp_reader.columns.profile import Kind, Profile, kind_of
from sdhp_reader.columns.time_worth import time_score
from sdhp_reader.faults import BadPost, Notice
from sdhp_reader.limits import (
    EARLIEST_S,
    LATEST_S,
    MAX_NAME_CHARACTERS,
    MAX_TEXT_CHARACTERS,
)
from sdhp_reader.settings import RowSettings
from sdhp_reader.shapes.events import open_event
from sdhp_reader.shapes.nesting import flatten, look_up, open_envelope
from sdhp_reader.shapes.platforms import PLATFORM_POINTS, Row, is_notice, known_shape
from sdhp_reader.values.positions import PEOPLED_LATITUDES, PositionReader
from sdhp_reader.values.strings import NOBODIES, is_missing, is_rounded, read_name, read_text
from sdhp_reader.values.times import TimeReader

Values = tuple[float, str | None, float | None, float | None, str, str | None, str | None]
"""A checked post, cheap to sort and store: seconds, id, lat, lon, text, author and region."""

MARK = "sdhp"
"""A record with `"sdhp": 1` has been read once already, so no setting applies to it again."""

_OWN_FIELDS = {"id", "time", "lat", "lon", "text", "author", "region"}
_SOUTH, _NORTH = PEOPLED_LATITUDES
_MOST_LAYOUTS = 1_024
_MOST_PLAIN_KEYS_CHARACTERS = 1_000
_from_iso = datetime.fromisoformat


class Habits(NamedTuple):
    """What cannot be told from one row, and is decided for a whole file."""

    date_order: str = "auto"
    small_numbers: str = "seconds"
    pair_order: str = "auto"
    longitudes: str = "signed"


class RowReader:
    """Reads rows, and remembers what it chose and saw so that a file can be reported on."""

    def __init__(
        self,
        settings: RowSettings,
        habits: Habits | None = None,
        hidden: Sequence[str] = (),
        profile: Profile | None = None,
    ) -> None:
        """The `hidden` fields are never made part of a post.

        With no `profile` of a file, each record is judged alone, whatever came before it.
        """
        habits = habits or Habits()
        order = habits.date_order if settings.date_order == "auto" else settings.date_order
        wraps = (habits if settings.longitudes == "auto" else settings).longitudes == "0-360"
        self.times = TimeReader(
            settings.timezone, settings.time_format, order, habits.small_numbers
        )
        self.positions = PositionReader(
            settings.position_order, habits.pair_order, settings.crs, wraps
        )
        self.layouts: dict[tuple[str, ...], Layout] = {}
        """The layout of each set of fields that was met."""
        self.is_by_profile = False
        """Whether any of them depends on the profile."""
        self.platforms: dict[str, None] = {}
        self.named_and_found: set[str] = set()
        self.rounded_ids = 0
        self.stand_ins: Counter[tuple[str, ...]] = Counter()
        """The fields that gave a time where the first choice was empty."""
        self.plain_positions = 0
        """Rows in our own schema go by without `positions` counting them."""
        self._settings, self._profile = settings, profile
        self._hidden = {names.squash(field) for field in hidden}
        self._named = tuple(named_fields(settings))
        is_steered = settings.crs is not None or any(
            value is not None for key, value in settings if key.endswith(("_field", "_format"))
        )
        self._unsteered = RowReader(RowSettings()) if is_steered else None
        remembering = lru_cache(_MOST_LAYOUTS)
        self._lone_layout = remembering(self._choose_by_kinds)
        self._platform_layout = remembering(self._choose_for_platform)
        self._is_own = remembering(self._has_own_layout)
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
        flat, platform = self.flat(row)
        fields = tuple(flat)
        if platform:
            self.platforms[platform] = None
            layout = self._platform_layout(fields)
        elif self._profile is None and not self.is_own(fields):
            layout = self._lone_layout(fields, tuple(map(kind_of, flat.values())))
        else:
            layout = self.layout(fields)
        is_plain = not (platform or self._unsteered) and fields == tuple(row)
        if is_plain and len(self._plain) < _MOST_LAYOUTS and self.is_own(fields):
            self._plain.add(fields)
        return self.read_row(flat, layout, cell=False)

    def flat(self, row: Row) -> tuple[Row, str | None]:
        """A record's fields as one flat row, and the platform whose object it is, if any."""
        inner = open_envelope(open_event(row))
        if is_notice(row) or is_notice(inner):
            raise Notice
        platform, post = known_shape(inner) or (None, inner)
        flat = flatten(post)
        for field in self._named:
            for place in (inner, row):
                is_there, value = look_up(place, field)
                if is_there:
                    flat[names.match(field, tuple(flat)) or field] = value
                    self.named_and_found.add(field)
                    break
        return flat, platform

    def layout(self, fields: tuple[str, ...]) -> Layout:
        """Which of these fields is what, as the file's profile has it."""
        if (layout := self.layouts.get(fields)) is None:
            is_table = self._profile is not None and self._profile.is_table
            is_own = not is_table and self.is_own(fields)
            self.is_by_profile |= not is_own
            layout = self._choose(fields, None if is_own else self._profile)
            if len(self.layouts) >= _MOST_LAYOUTS:
                self.layouts.popitem()
            self.layouts[fields] = layout
        return layout

    def read_row(self, row: Row, layout: Layout, *, cell: bool) -> Values:
        """A flat row whose layout is known. `cell` says that its values were a table's cells."""
        if not layout.times:
            raise BadPost("no time", "no_time")
        when = layout.times[0]
        if len(layout.times) > 1 and is_missing(row.get(when.day[0])):
            when = next((t for t in layout.times if not is_missing(row.get(t.day[0]))), when)
            if when is not layout.times[0]:
                self.stand_ins[when.fields] += 1
        time_s = self.times.read(row, when, row.get(layout.zone) if layout.zone else None)
        lat, lon = layout.place.read(row, self.positions, cell) or (None, None)
        post_id = row.get(layout.id) if layout.id else None
        if is_rounded(post_id, cell=cell):
            self.rounded_ids += 1
            post_id = None
        author = layout.authorship.track
        if layout.author:
            author = read_name(row.get(layout.author), "author", cell=cell)
        return (
            time_s,
            read_name(post_id, "id", cell=cell),
            lat,
            lon,
            read_text(
                [row.get(field) for field in layout.texts],
                cell=cell,
                may_be_html=layout.may_be_html,
            ),
            None
            if author and (author == layout.authorship.nobody or author.lower() in NOBODIES)
            else author,
            read_name(row.get(layout.region), "region", cell=cell) if layout.region else None,
        )

    def _choose(self, fields: tuple[str, ...], profile: Profile | None) -> Layout:
        visible = tuple(field for field in fields if names.squash(field) not in self._hidden)
        return choose_layout(visible, self._settings, profile or Profile())

    def _choose_by_kinds(self, fields: tuple[str, ...], kinds: tuple[Kind | None, ...]) -> Layout:
        """It depends on names and kinds of value alone, so a replay reads a record as before."""
        return self._choose(fields, Profile(kinds=dict(zip(fields, kinds, strict=True))))

    def _choose_for_platform(self, fields: tuple[str, ...]) -> Layout:
        """A position that a collector added may have either coordinate first."""
        layout = self._choose(fields, None)
        points = []
        for field, order, sure, _ in layout.place.points:
            order = order if order or field == "geometry" else "unsure"
            points.append(Point(field, order, sure, is_fixed=field in PLATFORM_POINTS))
        return replace(layout, place=layout.place._replace(points=tuple(points)))

    def is_own(self, fields: tuple[str, ...]) -> bool:
        """Whether every row with these keys is in our own schema, whatever its values."""
        may_be = "time" in fields and sum(map(len, fields)) <= _MOST_PLAIN_KEYS_CHARACTERS
        return may_be and self._is_own(fields)

    def _has_own_layout(self, fields: tuple[str, ...]) -> bool:
        others = {*fields} - _OWN_FIELDS - {"label", MARK}
        is_whole = {*fields} >= {"id", "lat", "lon", "text"} and "__deleted" not in others
        has_rival = any(time_score(key) or names.OTHERS & {*names.words(key)} for key in others)
        if others and (has_rival or not is_whole):
            return False
        roles = self._choose(fields, None).roles().values()
        return {field for role in roles for field in role} == {*fields} & _OWN_FIELDS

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
        if author and author.lower() in NOBODIES:
            author = None
        if type(lat) is float is type(lon) and _SOUTH < lat < _NORTH and 0.0 < abs(lon) <= 180.0:
            self.plain_positions += 1
        elif lat is not None or lon is not None:
            return None
        return time_s, post_id, lat, lon, text, author, region
