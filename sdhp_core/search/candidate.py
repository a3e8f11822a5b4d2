"""The patterns that a post may join, and the choice among them."""

from typing import NamedTuple


class Candidate(NamedTuple):
    """A row that a post may join. The logarithms are of odds against a new pattern."""

    row: int
    log_odds: float
    """From its intensity against λ0, its terms and its place."""
    log_words: float
    log_terms: float
    """The words, made robust, and the author."""
    log_place: float
    offshoots: float
    """The rate at which it starts new patterns at this post's position, over λ0."""


class Choice(NamedTuple):
    """The most probable pattern."""

    best: Candidate | None
    """Its likeliest row. None for a new pattern."""
    probability: float
    new_probability: float
    founding: float
    """How many times λ0 a new pattern's odds are, with offshoots."""
