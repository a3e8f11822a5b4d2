"""Files of simulated posts."""

import json

from sdhp_core.simulate import City
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.records import decode_posts


def write_city(path, count, seed=0):
    """Write `count` posts of the simulated city as JSON lines, and return them."""
    posts = list(City(seed).posts(count))
    path.write_text("".join(json.dumps(post) + "\n" for post in posts), encoding="utf-8")
    return posts


def decode_record(value, settings, *, fallback_id):
    """The one post that a record holds. Raises `BadPost`, or `Notice` for a stream notice."""
    first, *others = decode_posts(value, settings, fallback_id=fallback_id)
    if others:
        raise BadPost("the record holds several posts, not one", "not_object")
    if isinstance(first, BadPost):
        raise first
    return first
