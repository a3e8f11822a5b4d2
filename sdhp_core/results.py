"""What the model gives back: answers for posts, summaries of patterns, and diagnostics."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

RADIUS_COVERAGE = 0.9
"""How often `EstimatedLocation.radius_m` claims to contain the true position."""


class EstimatedLocation(NamedTuple):
    """Where a post without a position probably is: the centre of its pattern."""

    lat: float
    lon: float
    radius_m: float


class Assignment(NamedTuple):
    """The pattern of one post. A pattern's id is the id of the post that founded it."""

    post_id: str
    time_s: float
    lat: float | None
    lon: float | None
    pattern_id: str
    probability: float
    new_pattern: bool
    revision: int
    """0 for the first answer, 1 for a correction."""
    late: bool
    estimated_location: EstimatedLocation | None


@dataclass(frozen=True, slots=True)
class Pattern:
    """A summary of the settled posts of one pattern."""

    id: str
    count: int
    authors: int
    """Distinct authors: exact while few, then estimated. 0 if no post names one."""
    lat: float | None
    lon: float | None
    spread_m: float | None
    """σ, the standard deviation along one axis. None if no post has a position."""
    first_time_s: float
    last_time_s: float
    excitation_per_s: float
    """α, what one post adds to the intensity."""
    time_constant_s: float
    """τ, the time in which the intensity falls by a factor of e."""
    intensity_per_s: float
    """λ just after the last post."""
    words: tuple[str, ...]
    """What it says more than chance explains, the most distinctive first. May be empty."""
    collective: bool
    """Whether this is several people's doing, not one person's or a bot's."""
    status: Literal["active", "ended"]
    merged_into: str | None = None
    """For a pattern that ended by being absorbed, the one that now holds its posts."""
    surprise: float = 0.0
    """The log odds by which its posts are likelier together than as the stream's routine."""


class Step(NamedTuple):
    """Everything that learning one post brought about."""

    assignment: Assignment
    """The post's first answer."""
    settled: tuple[Assignment, ...]
    """The last word on each post that settled in this step, this post perhaps among them."""
    ended: tuple[Pattern, ...]
    """The patterns that retired in this step. The model forgets them."""

    @property
    def corrections(self) -> tuple[Assignment, ...]:
        """The settled answers that differ from their post's first answer."""
        return tuple(answer for answer in self.settled if answer.revision)


class Score(NamedTuple):
    """Log predictive densities of one post, given the posts before it."""

    time: float
    """log p(t), per second."""
    words: float
    """log p(words | t), the position unseen."""
    place: float
    """log p(position | t), per square metre, the words unseen."""
    words_and_place: float
    """log p(words, position | t). Less `words`, it is log p(position | t, words), and so on."""


@dataclass(frozen=True, slots=True)
class Diagnostics:
    """The state of the filter. Counts run from the model's first post."""

    posts: int
    corrections: int
    resamplings: int
    unsettled_posts: int
    live_patterns: int
    effective_sample_size: float
    base_rate_per_s: float
    evictions: dict[str, int]
    """What each cap has evicted, under "patterns", "vocabulary", "pattern_words" and "cells"."""
    old_runs: int = 0
    """Runs of old posts, which were answered apart from the live patterns."""
