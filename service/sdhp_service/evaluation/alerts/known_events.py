"""Events that are known to have happened, and which alerts are theirs."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sdhp_core.settings import DAY_S, HOUR_S
from sdhp_core.sphere import Point, arc_m
from sdhp_service.evaluation.alerts.detection import Raised, is_about
from sdhp_service.evaluation.dataset import TextPost

_BEFORE_S, _AFTER_S = DAY_S, 12 * HOUR_S


class KnownEvent(NamedTuple):
    """Its posts are those from `start_s` until `end_s` that have its words and lie in its disc."""

    name: str
    start_s: float
    end_s: float
    words: re.Pattern[str] | None = None
    centre: Point | None = None
    radius_m: float = math.inf

    def posts_in(self, stream: Sequence[TextPost]) -> list[TextPost]:
        first, last = (bisect_left(stream, s, key=_time_s) for s in (self.start_s, self.end_s))
        return [
            post
            for post in stream[first:last]
            if (not self.words or self.words.search(post.text)) and self._holds(post.seen.point)
        ]

    def _holds(self, point: Point | None) -> bool:
        if self.centre is None:
            return True
        return point is not None and arc_m(math.dist(point, self.centre)) <= self.radius_m


class Outcome(NamedTuple):
    """What one method made of one event."""

    event: KnownEvent
    posts: int
    alerts: list[Raised]
    """The earliest first. Empty if it was missed."""
    by_post: int | None
    """How many of its posts had come when it was raised."""
    after_s: float | None
    """From its start until it was raised."""


def score(event: KnownEvent, stream: Sequence[TextPost], alerts: Iterable[Raised]) -> Outcome:
    """An alert is the event's if it is raised from a day before it until 12 hours after it, lasts
    into it, and a third of the posts that it lists are the event's.
    """
    own = event.posts_in(stream)
    ids = {post.seen.id for post in own}
    its = [
        alert
        for alert in sorted(alerts, key=lambda alert: alert.raised_time_s)
        if event.start_s - _BEFORE_S <= alert.raised_time_s < event.end_s + _AFTER_S
        and alert.last_time_s >= event.start_s
        and is_about(alert.post_ids, ids)
    ]
    if not its:
        return Outcome(event, len(own), its, None, None)
    raised_s = its[0].raised_time_s
    by_post = bisect_right(own, raised_s, key=_time_s)
    return Outcome(event, len(own), its, by_post, raised_s - event.start_s)


def unmatched(alerts: Iterable[Raised], outcomes: Iterable[Outcome]) -> list[Raised]:
    """The alerts that are no event's."""
    matched = {alert.id for outcome in outcomes for alert in outcome.alerts}
    return [alert for alert in alerts if alert.id not in matched]


def why_no_posts(event: KnownEvent, stream: Sequence[TextPost]) -> str | None:
    """Which of its conditions no post meets, if it has none."""
    if event.posts_in(stream):
        return None
    if not event._replace(words=None, centre=None).posts_in(stream):
        return "no post falls between its start and its end"
    if not event._replace(centre=None).posts_in(stream):
        return "no post of that time has its words (write alternatives as flood|storm)"
    return "none of the posts that could be its own is within its distance"


def _time_s(post: TextPost) -> float:
    return post.seen.time_s
