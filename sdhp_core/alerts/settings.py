"""The detector's settings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sdhp_core.subjects.own import checked

MONTH_S = 30 * 86_400.0

_PER_POSTS = 100_000
_MOST = 1_000
_MOST_EXAMPLES = 10
_TYPICAL_POSTS_A_MONTH = 150_000


@dataclass(frozen=True)
class AlertSettings:
    """How many false alerts a user will bear, and what alerts know and show."""

    false_alerts_per_100k_posts: float | None = field(
        default=None,
        metadata={
            "description": "How many alerts chance alone may raise in 100,000 posts. "
            "If given, it is used in place of false_alerts_per_month. 0 turns alerts off."
        },
    )
    false_alerts_per_month: float = field(
        default=1.0,
        metadata={
            "description": "How many alerts chance alone may raise in a region in 30 days. "
            "More finds smaller events sooner. 0 turns alerts off."
        },
    )
    subjects: Mapping[str, Sequence[str]] = field(
        default_factory=dict,
        hash=False,
        metadata={
            "description": "A subject of your own, with its words and phrases. A built-in one's "
            "name adds to it, or with no words turns it off; the name 'all' turns off all nine."
        },
    )
    alert_examples: int = field(
        default=3,
        metadata={"description": "How many of its posts an alert quotes. For a worker, 0."},
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "subjects", checked(self.subjects))
        if self.false_alerts_per_100k_posts is not None:
            _check_rate("false_alerts_per_100k_posts", self.false_alerts_per_100k_posts)
        _check_rate("false_alerts_per_month", self.false_alerts_per_month)
        if self.alert_examples not in range(_MOST_EXAMPLES + 1):
            raise ValueError(
                f"alert_examples must be a whole number from 0 to {_MOST_EXAMPLES}, "
                f"not {self.alert_examples!r}"
            )

    def false_alerts_in(self, posts: float, span_s: float) -> float:
        """How many alerts chance alone may raise in so many posts, which come in so long."""
        if self.false_alerts_per_100k_posts is not None:
            return self.false_alerts_per_100k_posts * posts / _PER_POSTS
        return self.false_alerts_per_month * span_s / MONTH_S

    @property
    def least_surprise(self) -> float:
        """The `Alert.surprise` at which an alert is raised, in a stream of 5,000 posts a day."""
        allowed = self.false_alerts_in(_TYPICAL_POSTS_A_MONTH, MONTH_S)
        return math.log10(_TYPICAL_POSTS_A_MONTH / allowed) if allowed else math.inf


def _check_rate(name: str, rate: object) -> None:
    if not isinstance(rate, int | float) or not 0 <= rate <= _MOST:
        raise ValueError(f"{name} must be a number from 0 to {_MOST}, not {rate!r}")
