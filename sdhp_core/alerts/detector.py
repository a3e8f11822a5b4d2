"""The detector as its users hold it."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Self

from sdhp_core import snapshot
from sdhp_core.alerts.alert import Alert
from sdhp_core.alerts.clock import Clock
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.alerts.step import Stepper
from sdhp_core.alerts.upgrade import from_format_1
from sdhp_core.counting.voices import pseudonym
from sdhp_core.observation import Observation, as_observation
from sdhp_core.results import Step

FORMAT = 2

_WORDS_A_POST, _CHARACTERS_A_POST = 120, 1_000


class Detector:
    """Raises an alert when far more people than usual use a word, come to a place, or post at all.

    A post is what `SDHP.learn_one` takes. Keyword arguments are those of `AlertSettings`.

    >>> detector = Detector()
    >>> for minute in range(0, 600, 2):
    ...     _ = detector.learn_one({"time": 60 * minute, "text": "quiet", "author": minute})
    >>> posts = [{"time": 36_000 + n, "text": "Earthquake!", "author": f"a{n}"} for n in range(4)]
    >>> [(a.authors, a.title, a.priority) for post in posts for a in detector.learn_one(post)]
    [(3, 'Earthquake', 'high')]
    """

    def __init__(self, settings: AlertSettings | None = None, /, **overrides: Any) -> None:
        self.settings = AlertSettings(**asdict(settings or AlertSettings()) | overrides)
        self._is_on = self.settings.false_alerts_in(1, 1) > 0
        self._posts = 0
        self._clock, self._stepper = Clock(), Stepper(self.settings)

    @property
    def claimed(self) -> dict[str, str]:
        """The posts that the last `learn_one` gave to an alert: each one's id, and its alert's.

        An alert that is raised or widens takes in earlier posts too, sometimes from another alert.
        """
        return self._stepper.claimed

    @property
    def outgrown(self) -> bool:
        """Whether the stream is now too fast for the memory, so that slow events will be missed."""
        return self._stepper.past.memory.is_outgrown

    def learn_one(
        self,
        post: Observation | Mapping[str, Any],
        step: Step | None = None,
        *,
        text: str | None = None,
    ) -> tuple[Alert, ...]:
        """The alerts that a post raises, makes markedly larger, or shows to be over.

        `step` is what the model made of the same post. With it, alerts name their patterns.
        An `Observation` has no text, so for alerts to quote one, give its `text` beside it.
        """
        if text is None and not isinstance(post, Observation):
            text = given if isinstance(given := post.get("text"), str) else None
        new, stepper = self._post(as_observation(post), text), self._stepper
        memory, stepper.claimed = stepper.past.memory, {}
        if not self._is_on:
            return tuple(stepper.end_all())
        if step:
            stepper.follow(new, step, self._clock.held)
        news: list[Alert] = []
        admitted = self._clock.admit(new, memory, stepper.past.rhythm.posts_a_day)
        if not admitted and self._clock.is_outvoted(new.time_s, memory):
            news += stepper.end_all()
            stepper.past.forget_after(new.time_s)
            self._clock = Clock()
        for each, now_s in admitted:
            news += stepper.learn(each, now_s)
        return tuple(news)

    def alerts(self) -> list[Alert]:
        """The active alerts as they now stand, each under the number of its latest revision."""
        return self._stepper.active()

    def to_bytes(self) -> bytes:
        """The whole detector, with its settings."""
        parts = {"clock": self._clock.state(), "stepper": self._stepper.state()}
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
            if state["detector"] == 1:
                state = from_format_1(state, detector._stepper.past)
            detector._posts = state["posts"]
            detector._clock.restore(state["clock"])
            detector._stepper.restore(state["stepper"])
        except snapshot.StateError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            raise snapshot.StateError(f"the saved detector is malformed: {error!r}") from error
        return detector

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return self.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Detector: {self._posts:,} posts, {len(self._stepper.episodes)} active alerts>"

    def _post(self, post: Observation, text: str | None) -> Post:
        """Rows with one time and place, and no author to tell them apart, are one incident."""
        number = str(self._posts)
        self._posts += 1
        if post.author is not None:
            person = pseudonym(post.author)
        else:
            person = number if post.point is None else f"{hash((post.time_s, post.point)):x}"
        return Post(
            number if post.id is None else post.id,
            post.time_s,
            post.point,
            tuple(post.words[:_WORDS_A_POST]),
            person,
            post.author is not None,
            text[:_CHARACTERS_A_POST] if text and self.settings.alert_examples else None,
        )
