"""What the detector keeps of a post."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Self

from sdhp_core.sphere import Point

Merges = list[tuple[str, str]]
"""Absorbed patterns, each with the one that took it in."""


@dataclass(slots=True)
class Sighting:
    """A post, and what the detector has made of it."""

    id: str
    time_s: float
    point: Point | None
    words: tuple[str, ...]
    """Each once, in order."""
    person: str
    """The author's pseudonym, or for a post that names none, the source that it seems to have."""
    signed: bool
    pattern: str | None
    counted: tuple[str, ...] = ()
    """The telling words that its person has not used lately."""
    echoes: int = 0
    """How many posts in a row, this one the last, have each repeated the one before."""
    worth: float = 0.0
    """How far those echoes have come toward counting as one more person."""
    alert: str | None = None
    """The alert that accounts for it."""

    def copy(self) -> "Sighting":
        return Sighting(*_fields(self))

    def state(self) -> list[Any]:
        words, counted = " ".join(self.words), " ".join(self.counted)
        post = [self.id, self.time_s, self.point, words, self.person, self.signed, self.pattern]
        return [*post, counted, self.echoes, self.worth, self.alert]

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        post_id, time_s, point, words, person, signed, pattern, counted, *rest = state
        point, words, counted = point and tuple(point), tuple(words.split()), tuple(counted.split())
        return cls(post_id, time_s, point, words, person, signed, pattern, counted, *rest)


_fields = attrgetter(*Sighting.__match_args__)


def follow(posts: Iterable[Sighting], corrected: dict[str, str], merged: Merges) -> None:
    """Give posts the patterns that the model's corrections and merges leave them in."""
    for post in posts:
        post.pattern = corrected.get(post.id, post.pattern)
        for absorbed, pattern in merged:
            if post.pattern == absorbed:
                post.pattern = pattern
