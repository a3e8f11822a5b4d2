"""A village where nothing happens, and crowds to add to it."""

from random import Random

from sdhp_core import observe
from sdhp_service.evaluation.dataset import Dataset, TextPost
from tests.core.alerts.town import word

HOUR, DAY = 3_600, 86_400
START = 19_000 * DAY
"""Midnight UTC on 8 January 2022."""
SQUARE, MILL = (48.0, 11.0), (48.0, 11.08)


def post(time_s, text="", place=(None, None), name=None):
    name = name or f"at-{time_s}"
    return TextPost(observe(time_s, *place, text, author=f"by-{name}", id=name), text)


def quiet(days=3.5, an_hour=20):
    rng, posts, time_s = Random(0), [], START
    while (time_s := time_s + rng.expovariate(an_hour / HOUR)) < START + days * DAY:
        text = " ".join(word(int(3_000 ** rng.random())) for _ in range(6))
        posts.append(post(time_s, text, [rng.gauss(degrees, 0.02) for degrees in SQUARE]))
    return posts


def crowd(text, start_s, people=40, place=MILL):
    """Far more than any detector needs: a person a minute, within a few dozen metres."""
    rng = Random(start_s)
    return [
        post(
            start_s + 60 * n, f"{text} {word(n)}", [rng.gauss(degrees, 0.0003) for degrees in place]
        )
        for n in range(people)
    ]


def observations(stream):
    return [post.seen for post in stream]


def dataset(stream):
    return Dataset.with_texts("village", [(post, None) for post in stream])
