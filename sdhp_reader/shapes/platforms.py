"""The objects that platforms send, each put into our own schema."""

import re
from typing import Any

from sdhp_reader.columns import names
from sdhp_reader.values.strings import without_tags

Row = dict[str, Any]

_TWITTER_TIME = re.compile(r"\w{3} \w{3} \d\d [\d:]{8} [+-]\d{4} \d{4}")
_NOTICES = frozenset(
    {"limit", "delete", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning"}
    | {"friends", "friends_str", "control", "info", "warn", "error", "errors", "meta", "index"}
)
_BESIDE_NOTICES = frozenset({"timestamp_ms", "_id", "__twarc"})
_POSITION_NAMES = names.LAT_WORDS | names.LON_WORDS | {*names.POINTS} - {"geo"}


PLATFORM_POINTS = ("lonlat", "latlon")
"""Where a platform's position is put, under a name that gives its order."""
PLATFORM_FIELDS = {
    "Twitter v1.1": "time = created_at; position = coordinates, geo or place; "
    "text = full_text or text; author = user; id = id_str",
    "Twitter v2": "time = created_at; position = geo; text = text; author = author_id; id = id",
    "GNIP": "time = postedTime; position = geo or location; text = body; author = actor; id = id",
    "Instagram": "time = created_time or taken_at; position = location; text = caption; "
    "author = user; id = id",
    "Flickr": "time = datetaken or dateupload; position = latitude, longitude; "
    "text = title + description + tags; author = owner; id = id",
}


def is_notice(row: Row) -> bool:
    """Whether this is a message of the stream or the database, and not a post."""
    if not _NOTICES.isdisjoint(row) and row.keys() <= _NOTICES | _BESIDE_NOTICES:
        return True
    if "verb" in row and ("actor" in row or "object" in row):
        return "body" not in row and row["verb"] not in ("post", "share")
    return str(row.get("_id", "")).startswith("_design/")


def known_shape(row: Row) -> tuple[str, Row] | None:
    """The platform whose object this is, and its post in our own schema. None for anything else."""
    if "time" in row:
        return None
    if "postedTime" in row:
        platform, post = "GNIP", _gnip(row)
    elif "created_at" in row and _is_twitter_v1(row):
        platform, post = "Twitter v1.1", _twitter_v1(row)
    elif "created_at" in row and _is_twitter_v2(row):
        platform, post = "Twitter v2", _twitter_v2(row)
    elif _is_instagram(row):
        platform, post = "Instagram", _instagram(row)
    elif "datetaken" in row or "dateupload" in row or dig(row, "dates", "taken"):
        platform, post = "Flickr", _flickr(row)
    else:
        return None
    _add_the_collectors_fields(platform, post, row)
    return platform, post


def _add_the_collectors_fields(platform: str, post: Row, row: Row) -> None:
    """What the platform's own fields leave empty is looked for under the usual names."""
    if post.keys().isdisjoint(PLATFORM_POINTS):
        wanted = _POSITION_NAMES - ({"location"} if platform == "GNIP" else set())
        post.update((k, v) for k, v in row.items() if v is not None and names.squash(k) in wanted)
    for part, usual in (("text", names.TEXTS), ("author", names.AUTHORS)):
        if post[part] is None:
            plain = [key for key, value in row.items() if type(value) in (str, int)]
            post[part] = row.get(names.first(usual, plain) or "")


def dig(value: Any, *path: str | int) -> Any:
    """The value at a path, or None."""
    for step in path:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            value = value[step]
        else:
            return None
    return value


def twitter_places(page: Row | None) -> Row:
    """The `geo` of each place that a page of Twitter v2 includes, by id."""
    places = dig(page, "includes", "places")
    return {str(dig(p, "id")): dig(p, "geo") for p in (places if isinstance(places, list) else [])}


def with_place(row: Row, places: Row) -> Row:
    """A copy of the row, with the place that it names by id."""
    place_id = dig(row, "geo", "place_id")
    if place_id is not None and (place := places.get(str(place_id))):
        return {**row, "geo": {**row["geo"], "geo": place}}
    return dict(row)


def _any(*values: Any) -> Any:
    return next((value for value in values if value not in (None, "", [], {})), None)


def _unescaped(text: Any) -> Any:
    """Twitter escapes these three characters and no others."""
    if not isinstance(text, str):
        return text
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def _position(*choices: tuple[str, Any]) -> Row:
    """The first position that is there, under a name that gives its order."""
    return next(({order: value} for order, value in choices if value and value != [0, 0]), {})


def _is_twitter_v1(row: Row) -> bool:
    return (
        "id_str" in row
        or dig(row, "user", "screen_name") is not None
        or (isinstance(row["created_at"], str) and bool(_TWITTER_TIME.fullmatch(row["created_at"])))
    )


def _twitter_v1(row: Row) -> Row:
    text = _any(dig(row, "extended_tweet", "full_text"), row.get("full_text"), row.get("text"))
    user, exact = row.get("user"), row.get("coordinates")
    return {
        "id": _any(row.get("id_str"), row.get("id")),
        "time": row["created_at"],
        "text": _unescaped(text),
        "author": _any(
            *(dig(user, key) for key in ("id_str", "id", "screen_name")),
            None if isinstance(user, dict) else user,
            *(row.get(key) for key in ("user_id_str", "user_id", "screen_name")),
        ),
        **_position(
            ("lonlat", dig(exact, "coordinates") if isinstance(exact, dict) else exact),
            ("latlon", dig(row, "geo", "coordinates")),
            ("lonlat", dig(row, "place", "bounding_box", "coordinates")),
        ),
    }


def _is_twitter_v2(row: Row) -> bool:
    if "edit_history_tweet_ids" in row or dig(row, "geo", "place_id"):
        return True
    is_bare = "author_id" in row and str(row["created_at"]).endswith(".000Z")
    has_point = isinstance(dig(row, "geo", "coordinates"), dict)
    return "text" in row and (has_point or (is_bare and not row.keys() & {*names.POINTS}))


def _twitter_v2(row: Row) -> Row:
    box = _any(dig(row, "geo", "geo", "bbox"), dig(row, "geo", "bbox"))
    return {
        "id": row.get("id"),
        "time": row["created_at"],
        "text": _unescaped(_any(dig(row, "note_tweet", "text"), row.get("text"))),
        "author": _any(row.get("author_id"), dig(row, "author", "id")),
        **_position(
            ("lonlat", dig(row, "geo", "coordinates", "coordinates")),
            ("lonlat", [box[:2], box[2:]] if isinstance(box, list) else None),
        ),
    }


def _gnip(row: Row) -> Row:
    """`geo` has the latitude first and `location.geo` the longitude."""
    return {
        "id": _after_colon(row.get("id")),
        "time": row["postedTime"],
        "text": _unescaped(_any(dig(row, "long_object", "body"), row.get("body"), row.get("text"))),
        "author": _after_colon(
            _any(dig(row, "actor", "id"), dig(row, "actor", "preferredUsername"))
        ),
        **_position(
            ("latlon", dig(row, "geo", "coordinates")),
            ("lonlat", dig(row, "location", "geo", "coordinates")),
        ),
    }


def _after_colon(value: Any) -> Any:
    """Twitter's own id, from `tag:search.twitter.com,2005:123` or `id:twitter.com:123`."""
    is_twitter = isinstance(value, str) and "twitter.com" in value
    return value.rpartition(":")[2] if is_twitter else value


def _is_instagram(row: Row) -> bool:
    if "taken_at_timestamp" in row:
        return True
    has_time = "created_time" in row or "taken_at" in row
    return has_time and isinstance(row.get("caption", ""), dict | None)


def _instagram(row: Row) -> Row:
    return {
        "id": _any(row.get("id"), row.get("pk")),
        "time": _any(*map(row.get, ("created_time", "taken_at", "taken_at_timestamp"))),
        "text": _any(
            dig(row, "caption", "text"),
            dig(row, "edge_media_to_caption", "edges", 0, "node", "text"),
            row.get("tags"),
        ),
        "author": _any(
            *(dig(row, who, key) for who in ("user", "owner") for key in ("id", "pk", "username"))
        ),
    }


def _flickr(row: Row) -> Row:
    """A photo of a search or of `getInfo`. The time taken is the camera's, and has no zone."""
    texts = [_any(dig(row, key, "_content"), row.get(key)) for key in ("title", "description")]
    tags = row.get("tags")
    if isinstance(tags, dict):
        tags = tags.get("tag")
    if isinstance(tags, list):
        tags = " ".join(str(_any(dig(tag, "_content"), dig(tag, "raw"), tag)) for tag in tags)
    plain = (without_tags(t) for t in (*texts, tags) if isinstance(t, str))
    owner = row.get("owner")
    return {
        "id": row.get("id"),
        "time": _any(row.get("datetaken"), dig(row, "dates", "taken"), row.get("dateupload")),
        "text": "\n".join(filter(None, plain)),
        "author": _any(
            dig(owner, "nsid") if isinstance(owner, dict) else owner, row.get("ownername")
        ),
    }
