"""The model as its users hold it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sdhp_core import frames, snapshot
from sdhp_core.alerts import AlertSettings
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
_FITTED = ("labels_", "patterns_", "alert_ids_", "alerts_", "columns_", "_reading", "_noise")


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
        self, frame: Any, y: object = None, *, noise: bool = False, **options: Any
    ) -> NDArray[np.int64]:
        """Start afresh, learn a data frame's rows in time order, and give each its final pattern.

        Patterns are numbered from 0. A row that is no post gets -1, and with `noise` so do rows in
        no collective pattern, as in DBSCAN. `y` is ignored. The `options` name columns (`time=`,
        `lat=`, `lon=`, `text=`, `author=`), say how to read them (`timezone=`, `crs=`), or are
        those of `AlertSettings`. Each row's results stay in `labels_` and `alert_ids_`, records in
        `patterns_` and `alerts_`, and the columns that were read in `columns_`.
        """
        return self._fit(frame, noise, options).labels_

    def fit(self, frame: Any, y: object = None, *, noise: bool = False, **options: Any) -> Self:
        """As `fit_predict`, but gives the model."""
        return self._fit(frame, noise, options)

    def predict(self, frame: Any) -> NDArray[np.int64]:
        """The labels that later rows would get if the stream went on with them. Nothing changes.

        A pattern of `patterns_` keeps its label, and new ones are numbered on from there.
        """
        twin, table = self._going_on(frame)
        quiet = AlertSettings(false_alerts_per_month=0)
        fit = frames.fit(twin, table, quiet, noise=self._noise)
        known = {pattern["id"]: pattern["label"] for pattern in self.patterns_}
        labels = [known.setdefault(pattern["id"], len(known)) for pattern in fit.patterns]
        return np.array([*labels, -1], np.int64)[fit.labels]

    def score(self, frame: Any, y: object = None) -> float:
        """The mean log density of later rows, each given all before it. Nothing changes."""
        twin, table = self._going_on(frame)
        densities = []
        for post in table.posts:
            densities.append((one := twin.score_one(post.observation)).time + one.words_and_place)
            twin.learn_one(post.observation)
        return fmean(densities)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings, as scikit-learn asks for them."""
        return asdict(self.settings)

    def set_params(self, **overrides: Any) -> Self:
        """Start afresh, with some settings changed."""
        if unknown := overrides.keys() - self.get_params().keys():
            raise ValueError(f"SDHP has no setting {min(unknown)!r}")
        SDHP.__init__(self, self.settings, **overrides)
        for name in _FITTED:
            vars(self).pop(name, None)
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

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes], dict[str, Any]]:
        fitted = {name: value for name, value in vars(self).items() if name in _FITTED}
        return self.from_bytes, (self.to_bytes(),), fitted

    def __sklearn_clone__(self) -> Self:
        return type(self)(self.settings)

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this, so it is there to be imported."""
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type="clusterer", target_tags=TargetTags(required=False))

    def __repr__(self) -> str:
        live = self.diagnostics.live_patterns
        return f"<SDHP {self.settings.model}: {self._posts:,} posts, {live:,} live patterns>"

    @property
    def _filter(self) -> ParticleFilter:
        return self._timelines.live

    def _fit(self, frame: Any, noise: bool, options: Mapping[str, Any]) -> Self:
        alerts, reading = frames.split(options)
        table = frames.read(frame, reading, stacklevel=3)
        fit = frames.fit(self.set_params(), table, alerts, noise=noise)
        self.labels_, self.patterns_, self.alert_ids_, self.alerts_ = fit
        self.columns_, self._reading, self._noise = table.columns, reading, noise
        return self

    def _going_on(self, frame: Any) -> tuple[Self, frames.Table]:
        """A copy of the model, and a frame's posts under ids that the fitted frame cannot have."""
        if not hasattr(self, "labels_"):
            raise ValueError("the model has not been fitted: call fit first")
        table = frames.read(frame, self._reading, stacklevel=3)
        posts = [
            post._replace(observation=post.observation._replace(id=f"\0{post.rows[0]}"))
            for post in table.posts
        ]
        return self.from_bytes(self.to_bytes()), table._replace(posts=posts)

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
