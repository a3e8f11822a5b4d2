"""A post as the model weighs it: its terms, and the background that it met."""

from collections.abc import Sequence
from dataclasses import dataclass

from sdhp_core import statistics
from sdhp_core.observation import Observation
from sdhp_core.sphere import Point

AUTHOR_MARK, TOPIC_MARK = "~", "^"
"""What an author's term and a topic's begin with. No word does."""
_OFFSHOOT = 1.5


@dataclass(slots=True)
class Case:
    """Enough to weigh a post again, against the background of its own day."""

    number: int
    """Its place in the stream."""
    time_s: float
    point: Point | None
    terms: tuple[str, ...]
    """What a pattern counts: its words, then its topic and its author, if it has them."""
    words: int
    signed: bool
    shares: Sequence[float] = ()
    """Of each term in the background, where the model learns one."""
    places: Sequence[float] = ()
    """The background's density at the point, for each scale. Empty if the position is not used."""
    base_rate_per_s: float = 0.0
    tied_posts: float = 1.0
    """How many posts of the stream share its time, and so have no order among them."""
    founding: float = 1.0
    """How many times λ0 a new pattern's odds were, with the offshoots of patterns nearby."""

    @classmethod
    def bare(cls, post: Observation, number: int) -> "Case":
        """With no topic and no background."""
        terms = post.words if post.author is None else (*post.words, post.author)
        return cls(number, post.time_s, post.point, terms, len(post.words), post.author is not None)

    @property
    def is_offshoot(self) -> bool:
        """Whether a pattern that it founded would largely owe that to a landmark."""
        return self.founding > _OFFSHOOT

    @property
    def weighed_point(self) -> Point | None:
        """Its position, if it has one and the model uses it."""
        return self.point if self.places else None

    @property
    def topical(self) -> bool:
        return len(self.terms) > self.words + self.signed

    def add_to(
        self, stats: list[float], uses: Sequence[float], time_constants_s: Sequence[float]
    ) -> None:
        """Count the post in a pattern, which has used each of its terms so often before."""
        statistics.add_time(stats, self.time_s, time_constants_s)
        statistics.add_point(stats, self.point)
        statistics.add_terms(stats, self.words, self.signed, uses)
