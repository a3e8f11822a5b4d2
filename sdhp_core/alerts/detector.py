"""The detector as its users hold it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Self

from sdhp_core import snapshot
from sdhp_core.alerts.alert import Alert
from sdhp_core.alerts.clock import Clock
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.alerts.sighting import Sighting
from sdhp_core.alerts.watch import Watch
from sdhp_core.counting.voices import pseudonym
from sdhp_core.observation import Observation, as_observation
from sdhp_core.results import Step

FORMAT = 1

_WORDS_A_POST = 100


class Detector:
    """Raises an alert when far more people than usual use a word, come to a place, or post at all.

    A post is what `SDHP.learn_one` takes. Keyword arguments are those of `AlertSettings`.

    >>> detector = Detector()
    >>> for hour in range(6):
    ...     detector.learn_one({"time": 3_600 * hour, "text": "quiet", "author": "owl"})
    ()
    ()
    ()
    ()
    ()
    ()
    >>> posts = [{"time": 20_000 + n, "text": "Earthquake!", "author": n} for n in range(10)]
    >>> [(alert.authors, alert.words) for post in posts for alert in detector.learn_one(post)]
    [(8, ('earthquake',))]
    """

    def __init__(self, settings: AlertSettings | None = None, /, **overrides: Any) -> None:
        self.settings = AlertSettings(**asdict(settings or AlertSettings()) | overrides)
        self._least = self.settings.least_surprise * math.log(10)
        self._posts = 0
        self.claimed: dict[str, str] = {}
        """The posts that the last `learn_one` gave to an alert: each one's id, and its alert's."""
        self._clock, self._watch = Clock(), Watch()

    def learn_one(
        self,
        post: Observation | Mapping[str, Any],
        step: Step | None = None,
        *,
        text: str | None = None,
    ) -> tuple[Alert, ...]:
        """The alerts that a post raises, makes markedly larger, or shows to be over.

        `step` is what the model made of the same post. With it, patterns are tested too, and
        alerts name theirs.
        """
        sighting, watch = self._sighting(as_observation(post), step), self._watch
        if self._least == math.inf:
            return tuple(watch.end_all())
        news: list[Alert] = []
        admitted = self._clock.admit(sighting, watch.memory)
        if not admitted and self._clock.is_outvoted(sighting.time_s, watch.memory):
            news += watch.go_back_to(sighting.time_s)
            self._clock = Clock()
        self.claimed = {}
        for each in admitted:
            news += watch.learn(each, self._least)
            if each.alert is not None:
                self.claimed[each.id] = each.alert
        if step and (step.settled or step.ended):
            watch.follow(step, self._clock.held)
        return tuple(news)

    def alerts(self) -> list[Alert]:
        """The active alerts as they now stand, each under the number of its latest revision."""
        return self._watch.active()

    def to_bytes(self) -> bytes:
        """The whole detector, with its settings."""
        parts = {"clock": self._clock.state(), "watch": self._watch.state()}
        head = {"detector": FORMAT, "settings": asdict(self.settings), "posts": self._posts}
        return snapshot.encode(head | parts)

    @classmethod
    def from_bytes(cls, data: bytes, settings: AlertSettings | None = None) -> Self:
        """A detector that goes on exactly as the saved one would have. Raises `StateError`.

        `settings`, if given, replace the saved ones.
        """
        try:
            state = snapshot.decode(data)
            snapshot.refuse_newer("a detector", state["detector"], FORMAT)
            detector = cls(settings or AlertSettings(**state["settings"]))
            detector._posts = state["posts"]
            detector._clock.restore(state["clock"])
            detector._watch.restore(state["watch"])
        except snapshot.StateError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            raise snapshot.StateError(f"the saved detector is malformed: {error!r}") from error
        return detector

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return self.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Detector: {self._posts:,} posts, {len(self._watch.episodes)} active alerts>"

    def _sighting(self, post: Observation, step: Step | None) -> Sighting:
        number = str(self._posts)
        self._posts += 1
        return Sighting(
            number if post.id is None else post.id,
            post.time_s,
            post.point,
            tuple(dict.fromkeys(post.words))[:_WORDS_A_POST],
            number if post.author is None else pseudonym(post.author),
            post.author is not None,
            step.assignment.pattern_id if step else None,
        )
