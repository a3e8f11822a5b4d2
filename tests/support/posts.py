"""Files of simulated posts."""

import json

from sdhp_core.simulate import City


def write_city(path, count, seed=0):
    """Write `count` posts of the simulated city as JSON lines, and return them."""
    posts = list(City(seed).posts(count))
    path.write_text("".join(json.dumps(post) + "\n" for post in posts), encoding="utf-8")
    return posts
