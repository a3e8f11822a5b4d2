"""One pass of the detector, with no model, and what is judged of any method's alerts."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple, Self

from sdhp_core import Alert, AlertSettings, Detector
from sdhp_service.evaluation.dataset import TextPost


class Raised(NamedTuple):
    """An alert of any method. A baseline's has no name, priority or words."""

    id: str
    raised_time_s: float
    last_time_s: float
    post_ids: Sequence[str]
    """Its posts, or a fair sample of them."""
    posts: int
    lat: float | None = None
    lon: float | None = None
    title: str = ""
    priority: str = ""
    example: str = ""

    @classmethod
    def of(cls, alert: Alert) -> Self:
        return cls(
            alert.id,
            alert.raised_time_s,
            alert.last_time_s,
            alert.post_ids,
            alert.posts,
            alert.lat,
            alert.lon,
            alert.title,
            alert.priority,
            alert.examples[0].text if alert.examples else "",
        )


class Revision(NamedTuple):
    time_s: float
    """Of the post that brought it."""
    alert: Alert


def revisions(stream: Iterable[TextPost], settings: AlertSettings) -> Iterator[Revision]:
    """Each revision of each alert."""
    detector = Detector(settings)
    for seen, text in stream:
        for alert in detector.learn_one(seen, text=text):
            yield Revision(seen.time_s, alert)


def last_revisions(found: Iterable[Revision]) -> list[Alert]:
    """Each alert as `sdhp run` would write it, in the order in which they were raised."""
    return list({alert.id: alert for _, alert in found}.values())


def detect(stream: Iterable[TextPost], settings: AlertSettings) -> list[Raised]:
    return [Raised.of(alert) for alert in last_revisions(revisions(stream, settings))]


def is_about(listed: Sequence[str], post_ids: Set[str | None]) -> bool:
    """Whether a third of the posts that an alert lists are among these."""
    return 3 * len(post_ids & set(listed)) >= max(len(listed), 1)
