"""Hazards added to a real stream as eyewitnesses would tell them, and what is made of each."""

import tomllib
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from random import Random
from typing import NamedTuple

from sdhp_core import observe
from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_service.evaluation.alerts.detection import Revision, is_about
from sdhp_service.evaluation.alerts.planting import has_authors, near
from sdhp_service.evaluation.alerts.streams import together
from sdhp_service.evaluation.dataset import TextPost

LANGUAGES = (
    "English",
    "Spanish",
    "Portuguese",
    "French",
    "German",
    "Italian",
    "Chinese",
    "Japanese",
)
SCOPES = {
    "flood": ("local", "wide"),
    "fire": ("local",),
    "earthquake": ("wide",),
    "storm": ("wide",),
    "snow": ("wide",),
    "explosion": ("local",),
    "shooting": ("local",),
    "crash": ("local",),
    "outage": ("local", "wide"),
}
"""Each hazard, under the name of its subject, and how far it may reach."""

_DELAY_S = 20 * 60
_LOCAL_SPREAD_M = 300
_ON_THE_FIRST_DAY = 3


class Hazard(NamedTuple):
    subject: str
    language: str
    scope: str
    on_first_day: bool
    posts: tuple[TextPost, ...]


class Verdict(NamedTuple):
    """How many of a hazard's posts had come by each step, or None if it was never taken."""

    until: int | None
    """It was raised."""
    until_high: int | None
    """It was `high`, with its subject."""
    scope_found: str | None = None
    title: str | None = None


@cache
def sentences(language: str) -> dict[str, list[str]]:
    """What eyewitnesses post of each hazard."""
    path = files(__package__) / "eyewitnesses" / f"{language.lower()}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def plant_hazards(
    stream: Sequence[TextPost], seed: int, turn: int = 0
) -> tuple[list[TextPost], list[Hazard]]:
    """The stream with each hazard added once, and those hazards.

    In eight turns, from 0 to 7, every hazard is told in every language. A local one lies round a
    real position, and a wide one's posts are where real posts are.
    """
    rng, signed = Random(f"{seed} {turn}"), has_authors(stream)
    # Each position counts once, or a platform's point for the whole city would draw most hazards.
    spots = list({post.seen.point: post.seen for post in stream if post.seen.point}.values())
    subjects, hazards = list(SCOPES), []
    shuffled = rng.sample(subjects, len(subjects))
    for subject, start_s in zip(shuffled, _starts(stream, len(subjects), rng), strict=False):
        language = LANGUAGES[(subjects.index(subject) + turn) % len(LANGUAGES)]
        scope = rng.choice(SCOPES[subject]) if spots else "wide"
        centre = rng.choice(spots) if scope == "local" else None
        texts = sentences(language)[subject]
        delays_s = sorted(rng.expovariate(1 / _DELAY_S) for _ in texts)
        posts = []
        for at, text in enumerate(rng.sample(texts, len(texts))):
            name, real = f"planted-{subject}-{at}", rng.choice(stream).seen
            lat, lon = near(centre, _LOCAL_SPREAD_M, rng) if centre else (real.lat, real.lon)
            author = name if signed else None
            seen = observe(start_s + delays_s[at], lat, lon, text, author=author, id=name)
            posts.append(TextPost(seen, text))
        on_first_day = start_s < stream[0].seen.time_s + DAY_S
        hazards.append(Hazard(subject, language, scope, on_first_day, tuple(posts)))
    return together(stream, *(hazard.posts for hazard in hazards)), hazards


def judge(hazard: Hazard, found: Iterable[Revision]) -> Verdict:
    """By the revisions, up to an hour after its last post, a third of whose posts are its own."""
    ids = {post.seen.id for post in hazard.posts}
    times_s = [post.seen.time_s for post in hazard.posts]
    its = [
        (bisect_right(times_s, time_s), alert)
        for time_s, alert in found
        if time_s <= times_s[-1] + HOUR_S and is_about(alert.post_ids, ids)
    ]
    if not its:
        return Verdict(None, None)
    high = (n for n, alert in its if alert.priority == "high" and hazard.subject in alert.subjects)
    (until, _), (_, latest) = its[0], its[-1]
    return Verdict(until, next(high, None), latest.scope, latest.title)


def _starts(stream: Sequence[TextPost], count: int, rng: Random) -> list[float]:
    """Real posts' times, from the second hour to the last but one, spread evenly over the posts.

    In a stream of two days or more, three are kept for the first day.
    """
    first_s, last_s = stream[0].seen.time_s, stream[-1].seen.time_s
    times_s = [p.seen.time_s for p in stream if first_s + HOUR_S <= p.seen.time_s < last_s - HOUR_S]
    early = [time_s for time_s in times_s if time_s < first_s + DAY_S]
    later = times_s[len(early) :]
    parts = [(times_s, count)] if times_s else []
    if early and later and last_s - first_s >= 2 * DAY_S:
        parts = [(early, _ON_THE_FIRST_DAY), (later, count - _ON_THE_FIRST_DAY)]
    return [
        part[int((number + rng.random()) * len(part) / starts)]
        for part, starts in parts
        for number in range(starts)
    ]
