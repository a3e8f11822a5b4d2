"""The model as its users hold it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sdhp_core import frames, snapshot
from sdhp_core.counting.voices import pseudonym
from sdhp_core.filter.algorithm import ParticleFilter
from sdhp_core.filter.predictive import score
from sdhp_core.filter.timelines import Timelines
from sdhp_core.observation import Observation, as_observation
from sdhp_core.results import Assignment, Diagnostics, Pattern, Score, Step
from sdhp_core.settings import ModelSettings
from sdhp_core.snapshot.posts import restored_answer, restored_post
from sdhp_core.snapshot.upgrade import upgraded

Post = Observation | Mapping[str, Any]

_POSTS_TO_BELIEVE_A_GAP = 3


class SDHP:
    """Assigns each post of a stream to a spatiotemporal pattern.

    A post is a mapping with `time` and any of `id`, `lat`, `lon`, `text` and `author`, or an
    `Observation`. Keyword arguments are those of `ModelSettings`.

    >>> model = SDHP(seed=1)
    >>> post = {"lat": 45.76, "lon": 4.83, "text": "fireworks on the river"}
    >>> model.learn_one({"id": "a", "time": "2024-07-14T22:00Z", **post}).assignment.new_pattern
    True
    >>> model.predict_one({"id": "b", "time": "2024-07-14T22:01Z", **post}).pattern_id
    'a'
    """

    def __init__(self, settings: ModelSettings | None = None, /, **overrides: Any) -> None:
        settings = settings or ModelSettings()
        self._timelines = Timelines(replace(settings, **overrides) if overrides else settings)
        self._held: list[tuple[Observation, Assignment]] = []
        """Posts dated far ahead, which the filter sees only if the next posts bear them out."""
        self._posts = self._corrections = 0

    @property
    def settings(self) -> ModelSettings:
        return self._filter.settings

    def learn_one(self, post: Post) -> Step:
        """Answer a post at once, and learn from it. Earlier posts may settle, and patterns end."""
        observation = self._prepare(post)
        self._posts += 1
        clock = self._filter.clock
        steps: list[Step] = []
        if clock.is_far_ahead(observation.time_s) and not self._timelines.resumes(
            observation.time_s
        ):
            if len(self._held) + 1 < _POSTS_TO_BELIEVE_A_GAP:
                answer = self._filter.predict(observation)
                self._held.append((observation, answer))
                return Step(answer, (), ())
            steps = self._learn_held()
        elif self._held:
            steps = [self._alone(*held) for held in self._held]
            self._held = []
        elif clock.started_far_ahead(observation.time_s):
            steps = [self._start_again(observation)]

        *before, step = *steps, *self._timelines.step(observation)
        if before:
            settled = tuple(answer for each in (*before, step) for answer in each.settled)
            ended = tuple(pattern for each in (*before, step) for pattern in each.ended)
            step = Step(step.assignment, settled, ended)
        for answer in step.settled:
            self._corrections += answer.revision
        return step

    def fit_predict(
        self, frame: Any, y: object = None, *, noise: bool = False, **columns: frames.Names
    ) -> NDArray[np.int64]:
        """Start afresh, learn a data frame's rows in time order, and give each its final pattern.

        Patterns are numbered from 0. With `noise`, rows in no collective pattern get -1, as in
        DBSCAN. `time=`, `lat=`, `lon=`, `text=` and `author=` name columns; `y` is ignored.
        The results stay in `labels_`, and as records in `patterns_` and `alerts_`.
        """
        posts = frames.observations(frame, **columns)
        SDHP.__init__(self, self.settings)
        self.labels_, self.patterns_, self.alerts_ = frames.fit(self, posts, noise=noise)
        return self.labels_

    def fit(
        self, frame: Any, y: object = None, *, noise: bool = False, **columns: frames.Names
    ) -> Self:
        """As `fit_predict`, but gives the model."""
        self.fit_predict(frame, noise=noise, **columns)
        return self

    def predict_one(self, post: Post) -> Assignment:
        """The most probable pattern for a post, which is not learned."""
        observation = self._prepare(post)
        answer = self._timelines.filter_for(observation.time_s).predict(observation)
        return answer._replace(late=True) if self._timelines.is_old(answer.time_s) else answer

    def score_one(self, post: Post) -> Score:
        """How well the model predicts a post, which is not learned."""
        observation = self._prepare(post)
        return score(self._timelines.filter_for(observation.time_s), observation)

    def patterns(self, ids: Iterable[str] | None = None) -> list[Pattern]:
        """The live patterns, in the order in which their founding posts settled.

        With `ids`, those of them that are live, in their order: quicker than asking one by one.
        """
        found, wanted = [], None if ids is None else dict.fromkeys(ids)
        for engine in self._timelines.filters:
            slot_of = engine.ledger.slot_of
            names = slot_of if wanted is None else filter(slot_of.__contains__, wanted)
            found += engine.summaries([slot_of[name] for name in names])
        return found

    def pattern(self, pattern_id: str) -> Pattern | None:
        """One live pattern. None if it has ended, or has no settled post yet."""
        for engine in self._timelines.filters:
            if (slot := engine.ledger.slot_of.get(pattern_id)) is not None:
                return engine.summaries([slot])[0]
        return None

    @property
    def unsettled(self) -> tuple[Assignment, ...]:
        """The first answers of the posts that have not settled."""
        filters = self._timelines.filters
        waiting = (w.answer for engine in filters for w in engine.unsettled.posts.values())
        return (*waiting, *(answer for _, answer in self._held))

    def settle_all(self) -> tuple[Assignment, ...]:
        """Give the last word on every unsettled post, as the paper does at the end of its data."""
        settled = [answer for engine in self._timelines.filters for answer in engine.settle_all()]
        if self._held:
            settled += [answer for step in self._learn_held(False) for answer in step.settled]
            settled += self._filter.settle_all()
        self._corrections += sum(answer.revision for answer in settled)
        return tuple(settled)

    @property
    def diagnostics(self) -> Diagnostics:
        engine = self._filter
        return Diagnostics(
            posts=self._posts,
            corrections=self._corrections,
            resamplings=engine.particles.resamplings,
            unsettled_posts=len(self.unsettled),
            live_patterns=sum(len(each.ledger.slot_of) for each in self._timelines.filters),
            effective_sample_size=engine.particles.weights.effective_sample_size,
            base_rate_per_s=engine.model.base_rate_per_s,
            evictions={
                "patterns": engine.evicted_patterns,
                "pattern_words": engine.ledger.words.evictions,
                **engine.model.evictions(),
            },
            old_runs=self._timelines.old_runs,
        )

    def to_bytes(self) -> bytes:
        """The whole model, with its settings and its random state."""
        return snapshot.encode(
            {
                "settings": asdict(self.settings),
                "posts": self._posts,
                "corrections": self._corrections,
                "held": self._held,
                "timelines": self._timelines.state(),
            }
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """A model that goes on exactly as the saved one would have. Raises `StateError`."""
        try:
            state = upgraded(snapshot.decode(data))
            model = cls(ModelSettings(**state["settings"]))
            model._posts, model._corrections = state["posts"], state["corrections"]
            model._held = [(restored_post(p), restored_answer(a)) for p, a in state["held"]]
            model._timelines.restore(state["timelines"])
        except snapshot.StateError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            raise snapshot.StateError(f"the saved model is malformed: {error!r}") from error
        return model

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return self.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        live = self.diagnostics.live_patterns
        return f"<SDHP {self.settings.model}: {self._posts:,} posts, {live:,} live patterns>"

    @property
    def _filter(self) -> ParticleFilter:
        return self._timelines.live

    def _prepare(self, post: Post) -> Observation:
        post_id, time_s, point, words, author, lat, lon = as_observation(post)
        post_id = str(self._posts) if post_id is None else post_id
        words = self._filter.model.counted_words(words)
        return Observation(post_id, time_s, point, words, author and pseudonym(author), lat, lon)

    def _learn_held(self, end: bool = True) -> list[Step]:
        held, self._held = self._held, []
        return [self._filter.step(post, answer, end=end) for post, answer in held]

    def _alone(self, post: Observation, answer: Assignment) -> Step:
        """Make a post with a wrong date a pattern of its own, in a filter of its own."""
        aside = ParticleFilter(self.settings)
        return aside.step(post, answer)._replace(ended=tuple(aside.summaries([0], post.time_s)))

    def _start_again(self, post: Observation) -> Step:
        """End the pattern of a first post that had a wrong date, and forget the post."""
        first, self._timelines.live = self._filter, ParticleFilter(self.settings)
        return Step(self._filter.predict(post), *first.finish())
