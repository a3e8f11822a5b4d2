"""Choosing the fields of a row that make a post: by the user's word, by name, then by value."""

from collections.abc import Sequence
from typing import NamedTuple

from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.position_choice import (
    Axis,
    Point,
    axis_of,
    choose_position,
    order_of,
)
from sdhp_service.posts.fields.time_choice import TimeChoice, choose_time
from sdhp_service.posts.fields.times import time_kind
from sdhp_service.posts.fields.values import Samples, mostly
from sdhp_service.posts.settings import InputSettings

_MOST_TEXTS = 4


class Layout(NamedTuple):
    """Where the parts of a post are."""

    id: str | None
    time: TimeChoice
    zone: str | None
    lat: Axis | None
    lon: Axis | None
    points: tuple[Point, ...]
    texts: tuple[str, ...]
    author: str | None
    region: str | None

    def roles(self) -> dict[str, tuple[str, ...]]:
        """The fields of each part of a post."""
        chosen = {
            "time": (*self.time.fields, self.zone),
            "latitude": (self.lat.field, self.lat.hemisphere) if self.lat else (),
            "longitude": (self.lon.field, self.lon.hemisphere) if self.lon else (),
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
        time = TimeChoice.of(*map(named, settings.time_field))
    else:
        time = choose_time(free, samples)
    free = [field for field in free if field not in time.fields]
    # A column that is empty in the first rows may fill later, but gives way to one with values.
    full = [field for field in free if samples is None or samples[field]]

    lat, lon, points = choose_position(full, samples)
    if not (lat and lon) and not points and full != free:
        lat, lon, points = choose_position(free, samples)
    if settings.lat_field is not None or settings.lon_field is not None:
        lat, lon, points = one(settings.lat_field, lat), one(settings.lon_field, lon), ()
    elif settings.position_field is not None:
        field = named(settings.position_field)
        lat, lon = None, None
        points = (Point(field, order_of(field, fields), True),) if field else ()

    author = one(
        settings.author_field, names.first(names.AUTHORS, full) or names.first(names.AUTHORS, free)
    )
    post_id = one(settings.id_field, names.first(names.IDS, full) or _key(full, samples))
    used = {lat, lon, author, post_id, *(point.field for point in points)}
    if settings.text_field is None:
        texts = _texts([field for field in free if field not in used], samples)
    else:
        texts = tuple(map(named, settings.text_field))
    # Elsewhere than in our own schema, a region is a province and must not split the model.
    own_region = "region" if "region" in free and time.fields == ("time",) else None
    region = one(settings.region_field, own_region)
    zone = one(settings.timezone_field, None)
    north, east = axis_of(lat, free, "ns"), axis_of(lon, free, "ew")
    return Layout(post_id, time, zone, north, east, points, texts, author, region)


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


def _texts(fields: Sequence[str], samples: Samples | None) -> tuple[str, ...]:
    """The post's own text if it has one, else whatever describes it, else what kind it is."""
    words = {field: set(names.words(field)) for field in fields}
    fields = [field for field in fields if not words[field] & (names.OTHERS | names.ANSWER_KEYS)]
    if main := names.first(names.TEXTS, [f for f in fields if samples is None or samples[f]]):
        title = (
            names.first(("title", "subject"), fields) if "text" not in names.squash(main) else None
        )
        return (title, main) if title else (main,)
    fields = [field for field in fields if mostly(_has_letters, field, samples)]
    described = [
        field
        for field in fields
        if (words[field] & names.TEXT_WORDS and not words[field] & names.NOT_TEXTS)
        or (words[field] & names.KIND_OF and _is_kind(words[field] - names.KIND_OF))
    ]
    if any(_text_rank(words[field]) < 2 and words[field] & names.TEXT_WORDS for field in described):
        described = [field for field in described if not words[field] & names.ASIDE_WORDS]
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
    if words & (names.KIND_WORDS | {"title", "headline", "subject", "summary"}):
        return 0
    return 2 if words & (names.ASIDE_WORDS | {"tags", "hashtags", "keywords"}) else 1


def _has_letters(value: object) -> bool:
    is_word = any(letter.isalpha() for letter in str(value)[:100])
    return is_word and not isinstance(value, bool | bytes) and time_kind(value) is None
