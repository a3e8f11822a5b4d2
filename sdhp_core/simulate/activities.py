"""What goes on in the city: events, landmarks, and people who post often from home."""

from random import Random
from typing import NamedTuple

from sdhp_core.simulate.language import ADJECTIVES, NOUNS, PLACE_NAMES, words
from sdhp_core.simulate.streets import VENUE_SPREADS_M, Streets, heading


class Activity(NamedTuple):
    """One true pattern."""

    label: str
    position: complex
    spread_m: float
    words: tuple[str, ...]
    """The most used first."""
    route: complex = 0
    """For a march or a race, the way from its middle to its end."""


class EventKind(NamedTuple):
    """A kind of event. Events of one kind share most of their words."""

    name: str
    per_day: float
    """In a city of size 1."""
    usual_posts: int
    start_hours: tuple[int, int] | None
    """None for an incident, which comes at any hour, and is talked of most at first."""
    hours: tuple[int, int]
    """The least and the most that it lasts."""
    where: str | tuple[int, int]
    """A kind of venue, or the least and the most spread in metres."""
    moves: bool = False


_TOPICS = {
    "concert": "concert live band gig music stage encore crowd singing tour tonight 🎶",
    "party": "party dj dancing set bass drinks dancefloor tunes night queue",
    "match": "match goal football team score fans kickoff referee penalty win ⚽",
    "opening": "opening art artist paintings preview wine prints show",
    "exhibition": "exhibition art sculpture photography collection artist show installation",
    "conference": "conference keynote talk panel speaker workshop slides startup",
    "festival": "festival food stalls music stage sunshine tents lineup crowd 🎪",
    "market": "market stalls cheese crafts vintage bread food bargain",
    "protest": "protest march rally rights police crowd banners justice chanting ✊",
    "race": "marathon runners race mile finish cheering medal run 🏃",
    "fire": "fire smoke firefighters building sirens evacuated flames police 🚒",
    "crash": "crash traffic road closed accident police ambulance stuck",
    "flood": "flood water rain river flooded road closed sandbags storm",
    "blackout": "blackout power outage dark electricity lights candles cut",
}
EVENT_KINDS = (
    EventKind("concert", 1.2, 35, (18, 21), (2, 4), "hall"),
    EventKind("party", 0.8, 15, (21, 24), (3, 6), "club"),
    EventKind("match", 0.4, 70, (13, 20), (2, 3), "stadium"),
    EventKind("opening", 0.5, 12, (17, 20), (1, 3), "gallery"),
    EventKind("exhibition", 0.25, 40, (9, 11), (96, 168), "gallery"),
    EventKind("conference", 0.3, 45, (8, 10), (8, 56), "hall"),
    EventKind("festival", 0.15, 110, (11, 14), (30, 80), "park"),
    EventKind("market", 0.4, 18, (8, 11), (4, 8), (30, 90)),
    EventKind("protest", 0.25, 55, (11, 18), (2, 5), (40, 100), moves=True),
    EventKind("race", 0.1, 80, (8, 10), (3, 6), (80, 200), moves=True),
    EventKind("fire", 0.35, 22, None, (1, 4), (80, 400)),
    EventKind("crash", 0.6, 9, None, (1, 2), (30, 150)),
    EventKind("flood", 0.12, 80, None, (12, 72), (800, 2_000)),
    EventKind("blackout", 0.15, 40, None, (1, 5), (500, 1_500)),
)

_LANDMARKS = (
    ("bridge", 10, words("view river sunset photo walk boats")),
    ("cathedral", 30, words("architecture spire bells photo history glass")),
    ("museum", 40, words("art history dinosaurs collection visit paintings")),
    ("tower", 15, words("view skyline top photo city climb")),
    ("zoo", 150, words("animals penguins lions kids monkeys visit")),
    ("fountain", 10, words("square statue photo pigeons water wish")),
)
TOPICAL_WORDS = (
    *(word for topic in _TOPICS.values() for word in words(topic)),
    *(word for name, _, topic in _LANDMARKS for word in (name, *topic)),
    *VENUE_SPREADS_M,
)


def event(rng: Random, streets: Streets, kind: EventKind, number: int) -> Activity:
    """A new event, with a name of its own unless it is an incident."""
    if isinstance(kind.where, str):
        place, position = rng.choice(streets.venues[kind.where])
        spread_m = VENUE_SPREADS_M[kind.where]
    else:
        place, position = (rng.choice(PLACE_NAMES), "street"), streets.address(rng)
        spread_m = rng.uniform(*kind.where)
    first, second = rng.choice(ADJECTIVES), rng.choice(NOUNS)
    name = (f"#{first}{second}", first, second) if kind.start_hours else ()
    topic = words(_TOPICS[kind.name])
    said = (*name[:1], topic[0], place[0], *name[1:], place[1], *topic[1:])
    route = heading(rng) * spread_m * 12 if kind.moves else 0
    return Activity(f"{kind.name}-{number}", position, spread_m, said, route)


def landmark(rng: Random, streets: Streets, number: int) -> Activity:
    """A sight that is visited for ever. Every third stands at a venue."""
    kind, spread_m, topic = _LANDMARKS[number % len(_LANDMARKS)]
    name, position = rng.choice(PLACE_NAMES), streets.address(rng)
    if number % 3 == 2:
        position = rng.choice(streets.venues[rng.choice(("gallery", "park"))]).position
    return Activity(
        f"landmark-{number}", position, spread_m, (kind, name, f"#{name}{kind}", *topic)
    )


def home(rng: Random, streets: Streets, number: int) -> Activity:
    """One person's home, and their pet subjects."""
    return Activity(f"home-{number}", streets.address(rng), 5, tuple(rng.sample(NOUNS, 12)))
