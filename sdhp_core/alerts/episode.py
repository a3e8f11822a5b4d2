"""An alert while it lasts: what belongs to it, how it grows, and when it is over."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from sdhp_core.alerts import chance
from sdhp_core.alerts.alert import Alert, Kind
from sdhp_core.alerts.describe import area_of, as_phrases, examples, precise_area, telling_words
from sdhp_core.alerts.keys import Key
from sdhp_core.alerts.memory import Memory
from sdhp_core.alerts.pace import Pace
from sdhp_core.alerts.places import Disc
from sdhp_core.alerts.postings import union
from sdhp_core.alerts.scan import LEAST_RATIO, Burst
from sdhp_core.alerts.sighting import Merges, Sighting, follow
from sdhp_core.alerts.tally import Tally
from sdhp_core.settings import DAY_S, HOUR_S

_KEYS, _SAMPLE, _PEOPLE, _LISTED = 24, 256, 4_000, 20
_GROWTH = 1.5
_LEAST_QUIET_S, _MOST_QUIET_S, _LONGEST_S = 2 * HOUR_S, 12 * HOUR_S, 4 * DAY_S
_DEEPEST_LULL = 4
"""So many people in a row always show that it goes on."""
_LEAST_REST = 0.25
_MOST_SHAPE = 20
"""The usual is never taken to be surer than this many posts would make it."""


@dataclass
class Progress:
    """The plain values of an episode."""

    id: str
    kind: Kind
    raised_s: float
    first_s: float
    last_s: float
    raised_evidence: float
    evidence: float
    revision: int = -1
    posts: int = 0
    people: int = 0
    authors: int = 0
    raised_people: int = 0
    told_people: int = 0
    told_words: bool = False
    share: float = 0.0
    """The people who usually fit its keys, for each voice of the stream."""
    shape: int = _MOST_SHAPE
    voices: float = 0.0
    """The stream's, from `first_s` to `last_s`."""
    voices_since: float = 0.0
    ratio: float = LEAST_RATIO
    """How many times the usual it has been."""
    lull: float = 0.0
    """How far the evidence that it goes on has fallen from its peak, which was at `peak_s`."""
    peak_s: float = 0.0
    stride: int = 1
    known: dict[str, None] = field(default_factory=dict)
    """Its latest people."""


class Episode:
    """It counts the posts that fit its keys, and accounts for those that fit a narrow one."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.keys: list[Key] = []
        self.sample: list[Sighting] = []
        """The first post of every `stride`-th person."""
        self._tally = Tally()
        self.has_grown = False
        """Whether it has gained a person since `is_news` was asked."""
        self._words = frozenset[str]()
        self._wordless: list[Key] = []
        """The only keys that a post with none of `_words` can fit."""
        self._names: set[str | None] = set()
        """The ids and the patterns of the sample, and perhaps some that it has dropped."""
        self._area: Disc | None = None
        self._area_basis: tuple[int, frozenset[int]] | None = None

    @classmethod
    def raised(cls, burst: Burst, memory: Memory, pace: Pace) -> Self:
        """An episode that has counted the recent posts."""
        latest, first, exposure = memory.recent[-1], burst.rows[0], memory.exposure
        times_s = latest.time_s, memory.post(first).time_s, latest.time_s
        now = Progress(latest.id, burst.kind, *times_s, burst.evidence, burst.evidence)
        episode, earlier, start = cls(now), set[str](), min(first, memory.start)
        keys = [burst.key, Key(())] if burst.kind == "stream" else [burst.key]
        episode._set_keys(list(dict.fromkeys(keys)), memory)
        posts, positions = (
            memory.recent[start - memory.archived :],
            memory.positions[start:].tolist(),
        )
        for row, (post, position) in enumerate(zip(posts, positions, strict=True), start):
            voice = exposure[row] - (row and exposure[row - 1])
            if row >= first:
                episode.see(post, position, voice, pace)
                continue
            fits = burst.kind == "stream" or burst.key.fits(post.words, position)
            episode._tally.add(post.time_s, fits and post.person not in earlier, voice)
            if fits:
                earlier.add(post.person)
        now.lull, now.peak_s, now.raised_people = 0.0, now.raised_s, now.people
        return episode

    @property
    def keyed(self) -> list[str]:
        return [word for key in self.keys for word in key.words]

    @property
    def core(self) -> Key:
        """What it first was. Bursts are compared with this, or one event would lead to the next."""
        first = self.keys[0]
        return Key(first.words) if first.words else first

    @property
    def reach_m(self) -> float:
        """The radius of the place that it began in."""
        return self.keys[0].disc.radius_m if self.keys[0].disc else math.inf

    def area(self, memory: Memory) -> Disc | None:
        """Where most of its people are. It changes only with them, or with the snapped points."""
        if (basis := (self.progress.people, memory.snapped)) != self._area_basis:
            self._area_basis, self._area = basis, precise_area(self.sample, memory)
        return self._area

    def see(self, post: Sighting, position: Sequence[float], voice: float, pace: Pace) -> bool:
        """Take note of any post of the stream, and return whether it counts."""
        now, counts = self.progress, False
        self._tally.add(post.time_s, 0, voice)
        now.voices_since += voice
        usual = now.share * voice
        if now.kind == "stream":
            counts, usual = True, pace.usual(min(now.last_s, post.time_s), post.time_s, now.first_s)
        # Page's test of "still as far above" against "usual again". `_count` has the other half.
        now.lull = min(now.lull + (now.ratio - 1) * usual, _DEEPEST_LULL * math.log(now.ratio))
        if post.alert is None:
            said = self._words.intersection(post.words)
            for key in self.keys if said else self._wordless:
                if key.fits(said, position):
                    counts = True
                    if not key.is_broad:
                        post.alert = now.id
                        break
        if counts:
            self._count(post)
        return counts

    def follow(self, corrected: dict[str, str], merged: Merges) -> None:
        """Take in the model's corrections and merges."""
        names = self._names
        if not names.isdisjoint(corrected) or any(absorbed in names for absorbed, _ in merged):
            follow(self.sample, corrected, merged)
            self._name_sample()

    def widen(self, burst: Burst, memory: Memory) -> None:
        """Take in a burst, and as far as there is room, its key."""
        now, rows = self.progress, burst.key.rows(memory)
        for row in rows[rows >= memory.archived].tolist():
            post, in_time = memory.post(row), memory.times_s[row] >= now.first_s
            if post.alert is None and (in_time or row >= burst.rows[0]):
                position = memory.position_of(post)
                if in_time and not any(key.fits(post.words, position) for key in self.keys):
                    self._count(post)
                post.alert = None if burst.key.is_broad and row not in burst.rows else now.id
        if len(self.keys) < _KEYS:
            self._set_keys([*self.keys, burst.key], memory)

    def is_news(self, memory: Memory) -> bool:
        """Whether it has grown markedly since its last revision, or can first say what it is."""
        now, self.has_grown = self.progress, False
        if now.people >= _GROWTH * now.told_people:
            return True
        if now.told_words or now.people > _LISTED:
            return False
        return bool(telling_words(self.sample, memory, now.first_s, self.keyed))

    def is_over(self, time_s: float, memory: Memory) -> bool:
        now = self.progress
        if time_s - now.peak_s <= _LEAST_QUIET_S:
            return time_s - now.raised_s > _LONGEST_S
        window_s = memory.times_s[-1] - memory.times_s[min(memory.start, len(memory) - 1)]
        quiet_s = max(min((now.peak_s - now.first_s) / 2, _MOST_QUIET_S), window_s / 3)
        return time_s - now.peak_s > quiet_s or time_s - now.raised_s > _LONGEST_S

    def has_fizzled(self) -> bool:
        return self.progress.people < _GROWTH * self.progress.raised_people

    def tell(self, status: Literal["active", "ended"], memory: Memory, pace: Pace) -> Alert:
        """Its next revision."""
        now = self.progress
        now.revision += 1
        alert = self.summary(status, memory, pace)
        now.told_people, now.told_words = now.people, bool(alert.words)
        usual = max(alert.expected, now.share * now.voices)
        now.ratio = max(now.people / (usual + 1), LEAST_RATIO)
        now.evidence = alert.surprise * math.log(10)
        return alert

    def summary(self, status: Literal["active", "ended"], memory: Memory, pace: Pace) -> Alert:
        now = self.progress

        def usual(from_s: float, to_s: float, people: float, voices: float) -> float:
            if now.kind == "stream":
                return pace.usual(from_s, to_s, now.first_s)
            # The rest of the stream tells how busy it was. The alert's own people do not.
            return max(voices - people, 0.0) * now.share / max(1 - now.share, _LEAST_REST)

        expected = usual(now.first_s, now.last_s, now.people, now.voices)
        # Those who came after it was raised had no part in choosing it, so are a new test.
        since = now.people - now.raised_people - len(self.keys) + 1
        more = chance.evidence(since, max(expected, now.share * now.voices), now.shape)
        evidence = max(now.evidence, now.raised_evidence + more)
        lat, lon, radius_m = area_of(self.sample, memory) or (None, None, None)
        patterns = Counter(post.pattern for post in self.sample if post.pattern is not None)
        ranked = telling_words(self.sample, memory, now.first_s, self.keyed)
        return Alert(
            id=now.id,
            revision=now.revision,
            status=status,
            kind=now.kind,
            raised_time_s=now.raised_s,
            first_time_s=now.first_s,
            last_time_s=now.last_s,
            lat=lat,
            lon=lon,
            radius_m=radius_m,
            words=as_phrases(ranked, self.sample),
            posts=now.posts,
            authors=now.authors,
            expected=expected,
            surprise=evidence / math.log(10),
            pattern_ids=tuple(pattern for pattern, _ in patterns.most_common(_LISTED)),
            post_ids=tuple(post.id for post in examples(self.sample, ranked, _LISTED)),
            history=self._tally.history(now.first_s, now.last_s, usual),
        )

    def _count(self, post: Sighting) -> None:
        now = self.progress
        now.posts += 1
        now.first_s, now.last_s = min(now.first_s, post.time_s), max(now.last_s, post.time_s)
        now.voices, now.voices_since = now.voices + now.voices_since, 0.0
        if post.person in now.known:
            return
        now.known[post.person] = None
        if len(now.known) > _PEOPLE:
            del now.known[next(iter(now.known))]
        if not now.people % now.stride:
            self.sample.append(post.copy())
            self._names.update((post.id, post.pattern))
            if len(self.sample) > _SAMPLE:
                self.sample, now.stride = self.sample[::2], 2 * now.stride
                self._name_sample()
        now.people += 1
        now.authors += post.signed
        self.has_grown = True
        self._tally.add(post.time_s, 1, 0.0)
        now.lull -= math.log(now.ratio)
        if now.lull <= 0:
            now.lull, now.peak_s = 0.0, now.last_s

    def _name_sample(self) -> None:
        self._names = {name for post in self.sample for name in (post.id, post.pattern)}

    def _look_for(self, keys: list[Key]) -> None:
        self.keys = keys
        self._words, self._wordless = frozenset(self.keyed), [key for key in keys if not key.words]

    def _set_keys(self, keys: list[Key], memory: Memory) -> None:
        self._look_for(keys)
        now = self.progress
        if now.kind != "stream":
            before = memory.row_at(now.first_s)
            hits = union([key.rows(memory) for key in keys])
            hits = hits[hits < before]
            now.share = chance.usual(memory, hits, before, now.first_s, now.last_s).share
            now.shape = min(len(hits) + 1, _MOST_SHAPE)

    def state(self) -> list[Any]:
        sample = [post.state() for post in self.sample]
        return [vars(self.progress), self.keys, sample, self._tally.state()]

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        progress, keys, sample, tally = state
        episode = cls(Progress(**progress))
        episode._look_for([Key.restored(key) for key in keys])
        episode.sample = [Sighting.restored(post) for post in sample]
        episode._name_sample()
        episode._tally.restore(tally)
        return episode
