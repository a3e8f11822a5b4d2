"""Posts to experiment on, with their labels kept beside them, out of the model's reach."""

import hashlib
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from sdhp_core import Observation
from sdhp_core.observation import as_observation
from sdhp_core.simulate import SimulatedPost
from sdhp_core.statistics import Floats
from sdhp_service.pipeline.region import observation_of
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings

_STOP_WORDS = 200


class TextPost(NamedTuple):
    """A post as the detector takes it: under its own id, and with its text as it was written."""

    seen: Observation
    text: str


def name_of(path: str) -> str:
    """A file's name without its folder and endings."""
    return "standard input" if path == "-" else Path(Path(path).name.removesuffix(".gz")).stem


@dataclass(frozen=True, repr=False)
class Dataset:
    """Posts in time order. Each post's id is its index, and a label of None is unknown."""

    name: str
    posts: tuple[Observation, ...]
    labels: tuple[str | None, ...]
    stream: tuple[TextPost, ...] = ()
    """The posts as they were read or simulated, for the detector. A subset has none."""

    @classmethod
    def of(cls, name: str, rows: Iterable[tuple[Observation, str | None]]) -> Self:
        listed = list(rows)
        posts = tuple(post._replace(id=str(at)) for at, (post, _) in enumerate(listed))
        return cls(name, posts, tuple(label or None for _, label in listed))

    @classmethod
    def with_texts(cls, name: str, rows: Sequence[tuple[TextPost, str | None]]) -> Self:
        data = cls.of(name, ((post.seen, label) for post, label in rows))
        return replace(data, stream=tuple(post for post, _ in rows))

    @classmethod
    def simulated(cls, name: str, posts: Iterable[SimulatedPost]) -> Self:
        rows = [(TextPost(as_observation(post), post["text"]), post["label"]) for post in posts]
        return cls.with_texts(name, rows)

    @classmethod
    def read(
        cls, path: str, settings: InputSettings, label_field: str = "label", last: int | None = None
    ) -> Self:
        """Any file that `sdhp run` takes, or its `last` posts. A repeated id counts once."""
        rows: dict[str, tuple[TextPost, str | None]] = {}
        with open_posts(path, settings, extra=(label_field,)) as posts:
            for post, extras in deque(posts.with_extras(), last) if last else posts.with_extras():
                row = TextPost(observation_of(post), post.text), extras[label_field]
                rows.setdefault(post.id, row)
        return cls.with_texts(name_of(path), list(rows.values()))

    def __len__(self) -> int:
        return len(self.posts)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {len(self)} posts, {self._digest}>"

    def take(self, indices: Iterable[int], name: str | None = None) -> Self:
        return self.of(name or self.name, ((self.posts[at], self.labels[at]) for at in indices))

    def hiding(self, indices: Iterable[int]) -> Self:
        """The same posts, some without their positions."""
        posts = list(self.posts)
        for at in indices:
            posts[at] = posts[at]._replace(point=None, lat=None, lon=None)
        return replace(self, posts=tuple(posts))

    def shuffled(self, seed: int) -> Self:
        """The same times, with positions, texts and authors each dealt out again, and no labels."""
        rng = np.random.default_rng(seed)
        dealt = ([self.posts[at] for at in rng.permutation(len(self))] for _ in range(3))
        posts = (
            place._replace(time_s=post.time_s, words=text.words, author=writer.author)
            for post, place, text, writer in zip(self.posts, *dealt, strict=True)
        )
        return self.of(self.name, ((post, None) for post in posts))

    def without_words(self, stop_words: Sequence[str]) -> Self:
        dropped = frozenset(stop_words)
        posts = (
            post._replace(words=tuple(word for word in post.words if word not in dropped))
            for post in self.posts
        )
        return replace(self, posts=tuple(posts))

    @cached_property
    def times_s(self) -> Floats:
        return np.array([post.time_s for post in self.posts])

    @cached_property
    def points(self) -> Floats:
        """A line a post, in metres from the Earth's centre. NaN where it has no position."""
        return np.array([post.point or (np.nan,) * 3 for post in self.posts]).reshape(-1, 3)

    @cached_property
    def located(self) -> list[int]:
        """The indices of the posts that have a position."""
        return [at for at, post in enumerate(self.posts) if post.point]

    @cached_property
    def word_counts(self) -> Counter[str]:
        return Counter(word for post in self.posts for word in post.words)

    @property
    def commonest_words(self) -> tuple[str, ...]:
        """The 200 words that the paper drops, but at most 2% of a small vocabulary."""
        count = min(_STOP_WORDS, len(self.word_counts) // 50)
        return tuple(word for word, _ in self.word_counts.most_common(count))

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(repr((self.posts, self.labels, self.stream)).encode()).hexdigest()[
            :16
        ]
