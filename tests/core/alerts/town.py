"""A town where nothing happens, and things to add to it."""

import math
from random import Random

from sdhp_core import Detector, observe

HOUR, DAY = 3_600, 86_400
START = 19_000 * DAY
CENTRE = (48.0, 11.0)
EAST, WEST = (48.0, 11.05), (48.0, 10.95)


def near(rng, place, spread_m):
    degrees = spread_m / 111_195
    return rng.gauss(place[0], degrees), rng.gauss(place[1], degrees / math.cos(math.radians(48)))


def word(number):
    """A word of letters alone, as one with digits is taken for a reference."""
    return "w" + str(number).translate(str.maketrans("0123456789", "bcdfghjklm")) + "o"


def small_talk(rng):
    return " ".join(word(int(3_000 ** rng.random())) for _ in range(6))


def quiet(days=2.0, an_hour=25, seed=0, signed=True, start=START):
    rng, posts, time = Random(seed), [], start
    while (time := time + rng.expovariate(an_hour / HOUR)) < start + days * DAY:
        author = f"a{rng.randrange(10**5)}" if signed else None
        name = f"q{seed}-{len(posts)}"
        posts.append(
            observe(time, *near(rng, CENTRE, 3_000), small_talk(rng), author=author, id=name)
        )
    return posts


def event(words, place, spread_m=50, people=15, hour=36, minutes=30, name="e", author=...):
    rng = Random(name)
    return [
        observe(
            START + hour * HOUR + 60 * minutes * (number + rng.random()) / people,
            *(near(rng, place, spread_m) if place else (None, None)),
            f"{words} {small_talk(rng)}",
            author=f"{name}{number}" if author is ... else author,
            id=f"{name}-{number}",
        )
        for number in range(people)
    ]


def together(*streams):
    return sorted((post for posts in streams for post in posts), key=lambda post: post.time_s)


def revisions(posts, detector=None):
    detector = detector or Detector()
    return [alert for post in posts for alert in detector.learn_one(post)]


def alerts(*streams):
    """The last revision of each alert."""
    return list({alert.id: alert for alert in revisions(together(*streams))}.values())


def metres(alert, place):
    north, east = alert.lat - place[0], (alert.lon - place[1]) * math.cos(math.radians(48))
    return 111_195 * math.hypot(north, east)
