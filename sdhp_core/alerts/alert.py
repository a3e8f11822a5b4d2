"""What the detector gives back."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["word", "place", "word_in_place", "pattern", "stream"]
Status = Literal["active", "ended"]
Scope = Literal["local", "wide"]
Priority = Literal["low", "normal", "high"]


@dataclass(frozen=True, slots=True)
class Example:
    """One of an alert's posts, without its handles, links, e-mail addresses and phone numbers."""

    post_id: str
    time_s: float
    text: str


@dataclass(frozen=True, slots=True)
class History:
    """People seen, and how many would be usual, in equal steps from before an alert to its end."""

    start_s: float
    step_s: float
    seen: tuple[int, ...]
    usual: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Alert:
    """One revision of an alert. Its id is that of the post that raised it."""

    id: str
    revision: int
    status: Status
    kind: Kind
    """What is far above the usual."""
    raised_time_s: float
    first_time_s: float
    last_time_s: float
    lat: float | None
    lon: float | None
    radius_m: float | None
    """Holds about nine in ten of its people. None if too few have a position."""
    words: tuple[str, ...]
    posts: int
    authors: int
    """0 if no post names one."""
    expected: float
    """How many people would be usual from `first_time_s` to `last_time_s`."""
    surprise: float
    """Chance gives an alert this strong about once in 10^surprise posts."""
    pattern_ids: tuple[str, ...]
    post_ids: tuple[str, ...]
    history: History
    title: str = "Unusual activity"
    """A short headline, never empty."""
    subjects: tuple[str, ...] = ()
    """The names of the subjects that it is about."""
    scope: Scope = "local"
    """`wide` if its people are spread much as the stream's own are."""
    priority: Priority = "normal"
    """It may rise in a later revision, and never falls."""
    examples: tuple[Example, ...] = ()
