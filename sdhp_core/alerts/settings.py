"""The detector's one setting."""

import math
from dataclasses import dataclass, field

_PER_POSTS = 100_000
_MOST = 1_000


@dataclass(frozen=True)
class AlertSettings:
    """How many false alerts a user will bear."""

    false_alerts_per_100k_posts: float = field(
        default=2.0,
        metadata={
            "description": "How many alerts chance alone may raise in 100,000 posts. "
            "More finds smaller events sooner. 0 turns alerts off."
        },
    )

    def __post_init__(self) -> None:
        rate = self.false_alerts_per_100k_posts
        if not isinstance(rate, int | float) or not 0 <= rate <= _MOST:
            raise ValueError(
                f"false_alerts_per_100k_posts must be a number from 0 to {_MOST}, not {rate!r}"
            )

    @property
    def least_surprise(self) -> float:
        """The `Alert.surprise` at which an alert is raised."""
        rate = self.false_alerts_per_100k_posts
        return math.log10(_PER_POSTS / rate) if rate else math.inf
