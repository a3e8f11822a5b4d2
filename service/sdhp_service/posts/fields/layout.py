"""Choosing the fields of a row that make a post: by the user's word, by name, then by value."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.positions import is_coordinate, is_position
from sdhp_service.posts.fields.time_choice import Samples, TimeChoice, choose_time, ends_in_hour
from sdhp_service.posts.fields.times import time_kind
from sdhp_service.posts.settings import InputSettings

_MOST_TEXTS = 4
_LAT_FIRST = ("latlon", "latlng", "latitudelongitude", "geopoint2d")
_LON_FIRST = ("lonlat", "lnglat", "longlat", "longitudelatitude", "coordinatescoordinates")


class Point(NamedTuple):
    """A field that holds both coordinates."""

    field: str
    order: str | None
    sure: bool
    """False if it may hold an address instead."""


class Layout(NamedTuple):
    """Where the parts of a post are."""

    id: str | None
    time: TimeChoice
    zone: str | None
    lat: str | None
    lon: str | None
    points: tuple[Point, ...]
    texts: tuple[str, ...]
    author: str | None
    region: str | None

    def roles(self) -> dict[str, tuple[str, ...]]:
        """The fields of each part of a post."""
        chosen = {
            "time": (*self.time.fields, self.zone),
            "latitude": (self.lat,),
            "longitude": (self.lon,),
            "position": tuple(point.field for point in self.points),
            "text": self.texts,
            "author": (self.author,),
            "id": (self.id,),
            "region": (self.region,),
        }
        return {role: tuple(filter(None, fields)) for role, fields in chosen.items() if any(fields)}


def named_fields(settings: InputSettings) -> dict[str, str]:
    """Each field that the settings name, with the flag that names it."""
    named = {}
    for key, value in settings:
        if key.endswith("_field") and key != "rows_field" and value:
            for field in [value] if isinstance(value, str) else value:
                named[field] = "--" + key.replace("_", "-")
    return named


def choose_layout(
    fields: tuple[str, ...], settings: InputSettings, samples: Samples | None = None
) -> Layout:
    """The layout of rows with these fields. Without `samples` it depends on names alone."""

    def named(field: str) -> str:
        return names.match(field, fields) or field

    def one(field: str | None, found: str | None) -> str | None:
        return found if field is None else named(field) if field else None

    taken = {named(field) for field in named_fields(settings)}
    free = [field for field in fields if field not in taken]

    if settings.time_field:
        chosen = tuple(map(named, settings.time_field))
        time = TimeChoice(chosen, ends_in_hour(chosen))
    else:
        time = choose_time(free, samples)
    free = [field for field in free if field not in time.fields]
    # A column that is empty in the first rows may fill later, but gives way to one with values.
    full = [field for field in free if samples is None or samples[field]]

    lat, lon, points = _position(full, samples)
    if not (lat and lon) and not points and full != free:
        lat, lon, points = _position(free, samples)
    if settings.lat_field is not None or settings.lon_field is not None:
        lat, lon, points = one(settings.lat_field, lat), one(settings.lon_field, lon), ()
    elif settings.position_field is not None:
        field = named(settings.position_field)
        lat, lon, points = None, None, (Point(field, _order(field), True),) if field else ()

    author = one(settings.author_field, _first(names.AUTHORS, full) or _first(names.AUTHORS, free))
    post_id = one(settings.id_field, _first(names.IDS, full) or _key(full, samples))
    used = {lat, lon, author, post_id, *(point.field for point in points)}
    if settings.text_field is None:
        texts = _texts([field for field in free if field not in used], samples)
    else:
        texts = tuple(map(named, settings.text_field))
    # Elsewhere than in our own schema, a region is a province and must not split the model.
    own_region = "region" if "region" in free and time.fields == ("time",) else None
    region = one(settings.region_field, own_region)
    zone = one(settings.timezone_field, None)
    return Layout(post_id, time, zone, lat, lon, points, texts, author, region)


def _first(usual: Sequence[str], fields: Sequence[str]) -> str | None:
    found = [field for field in fields if names.squash(field) in usual]
    return min(found, key=lambda f: (usual.index(names.squash(f)), f not in usual), default=None)


def _mostly(test: Callable[[object], object], field: str, samples: Samples | None) -> bool:
    if samples is None:
        return True
    values = samples[field][:40]
    return 2 * sum(bool(test(value)) for value in values) >= len(values)


def _key(fields: Sequence[str], samples: Samples | None) -> str | None:
    """`Serial` or `EVENT_ID`, only if no value repeats: posts that share an id are duplicates."""
    if samples is None:
        return None
    rows = max(map(len, samples.values()), default=0)
    for field in fields:
        words = set(names.words(field))
        is_key = words & names.KEY_WORDS or (field == fields[0] and words & names.NUMBER_WORDS)
        is_unique = len(set(map(str, samples[field]))) == rows
        if is_key and is_unique and not words & (names.OTHERS | names.ANSWER_KEYS):
            return field
    return None


def _position(
    fields: Sequence[str], samples: Samples | None
) -> tuple[str | None, str | None, tuple[Point, ...]]:
    fields = [f for f in fields if not ("." in f and names.OTHERS & {*names.words(f)})]
    if pair := _coordinates(fields, names.LAT_WORDS, names.LON_WORDS, samples):
        return *pair, ()
    found = [field for field in fields if _is_point_name(field)]
    if samples is not None:
        found = [f for f in found if not samples[f] or any(map(is_position, samples[f]))]
        found += [f for f in fields if f not in found and _starts_with_wkt(samples[f])]
    if found:
        rank = {name: place for place, name in enumerate(names.POINTS)}
        found.sort(key=lambda field: rank.get(names.squash(field), len(rank)))
        sure = names.POINTS[: names.POINTS.index("geolocation")]
        return None, None, tuple(Point(f, _order(f), names.squash(f) in sure) for f in found[:3])
    grid = [f for f in fields if len({*names.words(f)} - names.GRID_WORDS) == 1]
    if pair := _coordinates(grid, {"y", "northing", "ycoord"}, {"x", "easting", "xcoord"}, samples):
        return *pair, ()
    return _first(("lat", "latitude"), fields), _first(("lon", "lng", "longitude"), fields), ()


def _starts_with_wkt(values: Sequence[object]) -> bool:
    return bool(values) and str(values[0]).startswith("POINT") and is_position(values[0])


def _coordinates(
    fields: Sequence[str],
    lat_words: frozenset[str] | set[str],
    lon_words: frozenset[str] | set[str],
    samples: Samples | None,
) -> tuple[str, str] | None:
    """A latitude and a longitude whose names are otherwise alike."""
    lats: dict[frozenset[str], str] = {}
    lons: dict[frozenset[str], str] = {}
    for field in fields:
        words = frozenset(names.words(field))
        if bool(words & lat_words) != bool(words & lon_words):
            stem = words - lat_words - lon_words - {"n", "e", "north", "east"}
            if not stem or _mostly(is_coordinate, field, samples):
                group = lats if words & lat_words else lons
                group[stem] = field if field in ("lat", "lon") else group.get(stem, field)
    best = min(
        (stem for stem in lats if stem in lons),
        key=lambda stem: (bool(stem), bool(stem & (names.SECOND | names.OTHERS))),
        default=None,
    )
    return None if best is None else (lats[best], lons[best])


def _is_point_name(field: str) -> bool:
    words = set(names.words(field))
    if words & names.OTHERS or words & {"x", "y"}:
        return False
    return bool(words & names.POINT_WORDS or _order(field))


def _order(field: str) -> str | None:
    whole = names.squash(field)
    if any(name in whole for name in _LAT_FIRST):
        return "lat-lon"
    return "lon-lat" if any(name in whole for name in _LON_FIRST) else None


def _texts(fields: Sequence[str], samples: Samples | None) -> tuple[str, ...]:
    """The post's own text if it has one, else whatever describes it, else what kind it is."""
    words = {field: set(names.words(field)) for field in fields}
    fields = [field for field in fields if not words[field] & (names.OTHERS | names.ANSWER_KEYS)]
    if main := _first(names.TEXTS, [f for f in fields if samples is None or samples[f]]):
        title = _first(("title", "subject"), fields) if "text" not in names.squash(main) else None
        return (title, main) if title else (main,)
    fields = [field for field in fields if _mostly(_has_letters, field, samples)]
    described = [
        field
        for field in fields
        if (words[field] & names.TEXT_WORDS and not words[field] & names.NOT_TEXTS)
        or (words[field] & names.KIND_OF and _is_kind(words[field] - names.KIND_OF))
    ]
    described = described or [field for field in fields if _is_kind(words[field])]
    if described or samples is None:
        described.sort(key=lambda field: (_text_rank(words[field]), field))
        return tuple(described[:_MOST_TEXTS])
    lengths = {
        field: sum(len(str(value).split()) for value in samples[field]) / len(samples[field])
        for field in fields
        if samples[field]
    }
    longest = max(lengths, key=lengths.__getitem__, default=None)
    return (longest,) if longest and lengths[longest] >= 3 else ()


def _is_kind(words: set[str]) -> bool:
    return len(words) == 1 and words <= names.KIND_WORDS


def _text_rank(words: set[str]) -> int:
    """Titles first and tags last, whatever the order of the columns."""
    if words & (names.KIND_WORDS | {"title", "headline", "subject"}):
        return 0
    return 2 if words & {"tags", "hashtags", "keywords", "notes", "note"} else 1


def _has_letters(value: object) -> bool:
    is_word = any(letter.isalpha() for letter in str(value)[:100])
    return is_word and not isinstance(value, bool | bytes) and time_kind(value) is None
