"""One region: an independent model, its detector of alerts, and the ids that it has seen lately.

Its stored form, with little-endian numbers:

    "SDRG" | format (uint32) | length of the ids (uint64) | the ids
           | length of the detector (uint64) | the detector
           | length of the alert ids (uint64) | the alert ids, as JSON | the model

Formats 1 and 2 have no alert ids, nor their length. Format 1 has no detector either, and its ids
have no digests.
"""

import json
import struct
from typing import NamedTuple, Self

from sdhp_core import (
    SDHP,
    Alert,
    AlertSettings,
    Detector,
    ModelSettings,
    Observation,
    StateError,
    Step,
    observe,
)
from sdhp_core.snapshot import refuse_newer
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.posts.post import Post

FORMAT = 3

_MAGIC = b"SDRG"
_PREFIX = struct.Struct("<4sI")
_LENGTH = struct.Struct("<Q")


def observation_of(post: Post) -> Observation:
    return observe(post.time, post.lat, post.lon, post.text, author=post.author, id=post.id)


class Detection(NamedTuple):
    """What the detector made of a post."""

    alerts: tuple[Alert, ...]
    claimed: dict[str, str]
    """The posts that it thereupon gave to an alert: each one's id, and its alert's."""
    is_outgrown: bool
    """Whether the region is too much for the detector's memory."""


class Region:
    """What it gives is a function of its settings and its posts alone."""

    def __init__(self, name: str, model: SDHP, seen: SeenIds, detector: Detector) -> None:
        self.name, self.model, self._seen, self.detector = name, model, seen, detector
        self._alert_ids: dict[str, str] = {}
        """What the first answers of the unsettled posts said, for their corrections to repeat."""

    @classmethod
    def new(
        cls,
        name: str,
        settings: ModelSettings,
        duplicate_window: int,
        alerts: AlertSettings | None = None,
    ) -> Self:
        return cls(name, SDHP(settings), SeenIds(duplicate_window), Detector(alerts))

    def assign(self, post: Post, seen: Observation) -> Step | None:
        """The model's step, for the detector to take next. A duplicate gives None."""
        # A pattern can outlive the window, and its founder's id must not found another.
        if self.model.pattern(post.id) is not None or not self._seen.add(post):
            return None
        return self.model.learn_one(seen)

    def is_reused(self, post: Post) -> bool:
        """Whether a duplicate differs from the post that first had its id."""
        return self._seen.is_reused(post)

    def detect(self, post: Post, seen: Observation, step: Step) -> Detection:
        alerts = self.detector.learn_one(seen, step, text=post.text)
        return Detection(alerts, dict(self.detector.claimed), self.detector.outgrown)

    def answers(self, step: Step, detection: Detection) -> list[AssignmentEvent]:
        """The first answer and the corrections of a step. It must be given every step, in order."""
        if (post_id := step.assignment.post_id) in detection.claimed:
            self._alert_ids[post_id] = detection.claimed[post_id]
        events = [
            AssignmentEvent.of(answer, self.name, self._alert_ids.get(answer.post_id))
            for answer in (step.assignment, *step.corrections)
        ]
        for answer in step.settled:
            self._alert_ids.pop(answer.post_id, None)
        return events

    def endings(self, step: Step) -> list[PatternEvent]:
        """The last summaries of the patterns that a step ended."""
        return [PatternEvent.of(pattern, self.name) for pattern in step.ended]

    def to_bytes(self) -> bytes:
        pieces = [_PREFIX.pack(_MAGIC, FORMAT)]
        alert_ids = json.dumps(self._alert_ids).encode()
        for part in self._seen.to_bytes(), self.detector.to_bytes(), alert_ids:
            pieces += _LENGTH.pack(len(part)), part
        return b"".join((*pieces, self.model.to_bytes()))

    @classmethod
    def from_bytes(
        cls, name: str, data: bytes, duplicate_window: int, alerts: AlertSettings | None = None
    ) -> Self:
        """A region that goes on exactly as the saved one would have. Raises `StateError`.

        `alerts`, if given, replaces the stored settings of the detector.
        """
        if len(data) < _PREFIX.size or not data.startswith(_MAGIC):
            raise StateError("these bytes are not a saved region")
        _, version = _PREFIX.unpack_from(data)
        refuse_newer("a region", version, FORMAT)
        end = _PREFIX.size

        def next_part() -> bytes:
            nonlocal end
            start = end + _LENGTH.size
            end = start + int.from_bytes(data[end:start], "little")
            return data[start:end]

        ids = next_part()
        detector = Detector.from_bytes(next_part(), alerts) if version > 1 else Detector(alerts)
        alert_ids = next_part() if version > 2 else b"{}"
        model = SDHP.from_bytes(data[end:])
        region = cls(name, model, SeenIds(duplicate_window, ids, has_digests=version > 1), detector)
        region._alert_ids = json.loads(alert_ids)
        return region
