"""One region: an independent model, its detector of alerts, and the ids that it has seen lately.

Its stored form, with little-endian numbers:

    "SDRG" | format (uint32) | length of the ids (uint64) | the ids
           | length of the detector (uint64) | the detector | the model

Format 1 has no detector, nor its length, and its ids have no digests.
"""

import struct
from typing import Self

from sdhp_core import (
    SDHP,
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

FORMAT = 2

_MAGIC = b"SDRG"
_PREFIX = struct.Struct("<4sIQ")
_LENGTH = struct.Struct("<Q")


def observation_of(post: Post) -> Observation:
    return observe(post.time, post.lat, post.lon, post.text, author=post.author, id=post.id)


class Region:
    """What it gives is a function of its settings and its posts alone."""

    def __init__(self, name: str, model: SDHP, seen: SeenIds, detector: Detector) -> None:
        self.name, self.model, self._seen, self.detector = name, model, seen, detector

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

    def answers(self, step: Step) -> list[AssignmentEvent]:
        """The first answer and the corrections of a step."""
        return [AssignmentEvent.of(a, self.name) for a in (step.assignment, *step.corrections)]

    def endings(self, step: Step) -> list[PatternEvent]:
        """The last summaries of the patterns that a step ended."""
        return [PatternEvent.of(pattern, self.name) for pattern in step.ended]

    def to_bytes(self) -> bytes:
        ids, detector = self._seen.to_bytes(), self.detector.to_bytes()
        prefix, length = _PREFIX.pack(_MAGIC, FORMAT, len(ids)), _LENGTH.pack(len(detector))
        return b"".join((prefix, ids, length, detector, self.model.to_bytes()))

    @classmethod
    def from_bytes(
        cls, name: str, data: bytes, duplicate_window: int, alerts: AlertSettings | None = None
    ) -> Self:
        """A region that goes on exactly as the saved one would have. Raises `StateError`.

        `alerts`, if given, replaces the stored settings of the detector.
        """
        if len(data) < _PREFIX.size or not data.startswith(_MAGIC):
            raise StateError("these bytes are not a saved region")
        _, version, id_bytes = _PREFIX.unpack_from(data)
        refuse_newer("a region", version, FORMAT)
        end = ids_end = _PREFIX.size + id_bytes
        if version == 1:
            detector = Detector(alerts)
        else:
            start = ids_end + _LENGTH.size
            end = start + int.from_bytes(data[ids_end:start], "little")
            detector = Detector.from_bytes(data[start:end], alerts)
        model = SDHP.from_bytes(data[end:])
        seen = SeenIds(duplicate_window, data[_PREFIX.size : ids_end], has_digests=version > 1)
        return cls(name, model, seen, detector)
