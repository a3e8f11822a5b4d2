"""The events that sdhp publishes. Their JSON is a public contract: fields are only ever added."""

from datetime import UTC, datetime, timedelta
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, computed_field

from sdhp_core import Alert, Assignment, Pattern
from sdhp_core.alerts.alert import Priority, Scope

PRIORITIES: tuple[Priority, ...] = ("low", "normal", "high")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LANDMARK_LIFE_S = 3 * 86_400
_LANDMARK_TIME_CONSTANTS = 3
_LANDMARK_POSTS = 8
_LANDMARK_SPREAD_M = 1_000
_TITLE_WORDS = 3


def _moment(time_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=time_s)


class Event(BaseModel):
    """What all events share."""

    model_config = ConfigDict(
        frozen=True,
        serialize_by_alias=True,
        validate_by_name=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )

    schema_version: Literal[1] = Field(default=1, alias="schema")

    def to_json(self) -> bytes:
        """The bytes that go on the topic."""
        return self.__pydantic_serializer__.to_json(self)


class Location(BaseModel):
    """Where a post without a position probably is."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    lat: float
    lon: float
    radius_m: float
    """The true position lies within this distance nine times in ten."""


class AssignmentEvent(Event):
    """The pattern of one post. The highest revision of a post is its answer."""

    post_id: str
    time: datetime
    """The post's own time, in UTC."""
    lat: float | None
    lon: float | None
    region: str
    pattern_id: str
    """The id of the post that founded the pattern."""
    probability: float = Field(ge=0, le=1)
    """The model's probability that the post belongs to this pattern."""
    new_pattern: bool
    """Whether this post founded the pattern."""
    revision: Literal[0, 1]
    """0 for the first answer, 1 for a correction."""
    late: bool
    """Whether the post arrived out of order."""
    estimated_location: Location | None
    """For a post without a position, the centre of its pattern, if that has one."""
    alert_id: str | None = None
    """The alert that the post belongs to: on the topic, as known at its first answer."""

    @classmethod
    def of(cls, answer: Assignment, region: str, alert_id: str | None = None) -> Self:
        estimate = answer.estimated_location
        return cls.model_validate(
            {
                "post_id": answer.post_id,
                "time": _moment(answer.time_s),
                "lat": answer.lat,
                "lon": answer.lon,
                "region": region,
                "pattern_id": answer.pattern_id,
                "probability": round(answer.probability, 4),
                "new_pattern": answer.new_pattern,
                "revision": answer.revision,
                "late": answer.late,
                "estimated_location": estimate and estimate._asdict(),
                "alert_id": alert_id,
            }
        )


class PatternEvent(Event):
    """A summary of the settled posts of one pattern. The latest event replaces earlier ones."""

    pattern_id: str
    region: str
    count: int
    """Settled posts."""
    authors: int
    """Distinct authors: exact while few, then estimated. 0 if no post names one."""
    lat: float | None
    """The centre. Null if no post has a position."""
    lon: float | None
    sigma_m: float | None
    """σ, the standard deviation of the positions along one axis, in metres."""
    first_time: datetime
    last_time: datetime
    alpha_per_s: float
    """α, what one post adds to the intensity, in posts a second."""
    tau_s: float
    """τ, the seconds in which the intensity falls by a factor of e."""
    intensity_per_s: float
    """Posts a second expected just after `last_time`. It then falls as exp(-t/τ)."""
    words: tuple[str, ...]
    """The most distinctive first."""
    collective: bool
    """Whether this is several people's doing, not one person's or a bot's."""
    status: Literal["active", "ended"]
    merged_into: str | None = None
    """For a pattern that was absorbed, the one that took its posts."""
    surprise: float = 0.0
    """The log odds by which its posts are likelier together than as the stream's routine."""
    provisional: bool = False
    """True while none of its posts has settled: `count` is then of first answers."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def landmark(self) -> bool:
        """Whether this is a standing hot spot, which draws posts day after day, not an event."""
        # After so many times τ it has renewed itself, not faded. A few posts show no habit.
        life_s = (self.last_time - self.first_time).total_seconds()
        long_enough_s = max(_LANDMARK_LIFE_S, _LANDMARK_TIME_CONSTANTS * self.tau_s)
        is_a_place = self.sigma_m is not None and self.sigma_m < _LANDMARK_SPREAD_M
        return is_a_place and self.count >= _LANDMARK_POSTS and life_s >= long_enough_s

    @classmethod
    def of(cls, pattern: Pattern, region: str) -> Self:
        return cls(
            pattern_id=pattern.id,
            region=region,
            count=pattern.count,
            authors=pattern.authors,
            lat=pattern.lat,
            lon=pattern.lon,
            sigma_m=pattern.spread_m,
            first_time=_moment(pattern.first_time_s),
            last_time=_moment(pattern.last_time_s),
            alpha_per_s=pattern.excitation_per_s,
            tau_s=pattern.time_constant_s,
            intensity_per_s=pattern.intensity_per_s,
            words=pattern.words,
            collective=pattern.collective,
            status=pattern.status,
            merged_into=pattern.merged_into,
            surprise=round(pattern.surprise, 2),
        )


class ExamplePost(BaseModel):
    """One of an alert's posts, without its handles, links, e-mail addresses and phone numbers."""

    model_config = ConfigDict(frozen=True)

    post_id: str
    time: datetime
    text: str


def _title_of(alert: Alert) -> str:
    """Where its posts give it no words, its place must name it, and the core knows no towns."""
    if alert.words or alert.scope == "wide" or alert.lat is None or alert.lon is None:
        return alert.title
    from sdhp_service.towns import nearest_town, town_near  # Slow to load, and seldom needed.

    if town := town_near(alert.lat, alert.lon, (alert.radius_m or 0) / 2):
        return f"{alert.title} near {town.name}"
    town = nearest_town(alert.lat, alert.lon)
    return f"{alert.title}, {town.distance_m / 1000:,.0f} km from {town.name} ({town.region})"


def _title_from_words(fields: dict[str, Any]) -> str:
    """For an alert of a release that gave no titles."""
    return ", ".join(fields.get("words", ())[:_TITLE_WORDS]).strip() or "Unusual activity"


class AlertEvent(Event):
    """Something far above what is usual. The highest revision replaces earlier ones."""

    alert_id: str
    """The id of the post that raised it."""
    region: str
    revision: int = Field(ge=0)
    """Counts from 0."""
    status: Literal["active", "ended"]
    raised_time: datetime
    """The time of the post that raised it."""
    first_time: datetime
    last_time: datetime
    lat: float | None
    """The centre. Null if too few of its people have a usable position."""
    lon: float | None
    radius_m: float | None
    """About nine in ten of its people are within this distance."""
    words: tuple[str, ...]
    """Up to ten, the most telling first."""
    posts: int
    authors: int
    """Distinct authors. 0 if no post names one."""
    expected: float
    """How many people would be usual from `first_time` to `last_time`."""
    surprise: float
    """Chance gives an alert this strong about once in 10^surprise posts."""
    pattern_ids: tuple[str, ...]
    """Up to 20 patterns, those with the most of its posts first."""
    post_ids: tuple[str, ...]
    """Up to 20 of its posts."""
    kind: str = "word"
    """What is far above the usual: word, place, word_in_place, pattern or stream."""
    history_start: datetime | None = None
    """When the first step of the history begins, some time before `first_time`."""
    history_step_s: float | None = None
    history_seen: tuple[int, ...] = ()
    """The people seen in each step."""
    history_usual: tuple[float, ...] = ()
    """How many would be usual in each step."""
    title: str = Field(default_factory=_title_from_words, min_length=1)
    """A short headline."""
    subjects: tuple[str, ...] = ()
    """The names of the subjects that it is about, such as flood."""
    scope: Scope = "local"
    """`wide` if its people are spread much as the stream's own are."""
    priority: Priority = "normal"
    """`high` is for an emergency team, `normal` for a local editor, `low` is talk. It may rise."""
    examples: tuple[ExamplePost, ...] = ()
    """Up to `alert_examples` of its posts. A worker gives none unless it is asked to."""

    @classmethod
    def of(cls, alert: Alert, region: str) -> Self:
        return cls(
            alert_id=alert.id,
            region=region,
            revision=alert.revision,
            status=alert.status,
            raised_time=_moment(alert.raised_time_s),
            first_time=_moment(alert.first_time_s),
            last_time=_moment(alert.last_time_s),
            lat=alert.lat,
            lon=alert.lon,
            radius_m=alert.radius_m,
            words=alert.words,
            posts=alert.posts,
            authors=alert.authors,
            expected=round(alert.expected, 3),
            surprise=round(alert.surprise, 2),
            pattern_ids=alert.pattern_ids,
            post_ids=alert.post_ids,
            kind=alert.kind,
            history_start=_moment(alert.history.start_s),
            history_step_s=alert.history.step_s,
            history_seen=alert.history.seen,
            history_usual=tuple(round(people, 3) for people in alert.history.usual),
            title=_title_of(alert),
            subjects=alert.subjects,
            scope=alert.scope,
            priority=alert.priority,
            examples=tuple(
                ExamplePost(post_id=each.post_id, time=_moment(each.time_s), text=each.text)
                for each in alert.examples
            ),
        )
