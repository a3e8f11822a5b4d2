"""One region: an independent model, and the ids that it has seen lately.

Its stored form, with little-endian numbers:

    "SDRG" | format (uint32) | length of the ids (uint64) | the ids | the model
"""

import struct
from typing import Self

from sdhp_core import SDHP, ModelSettings, NewerStateError, StateError, Step, observe
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.pipeline.seen import SeenIds
from sdhp_service.posts.post import Post

FORMAT = 1

_MAGIC = b"SDRG"
_PREFIX = struct.Struct("<4sIQ")


class Region:
    """What it gives is a function of its settings and its posts alone."""

    def __init__(self, name: str, model: SDHP, seen: SeenIds) -> None:
        self.name, self.model, self._seen = name, model, seen

    @classmethod
    def new(cls, name: str, settings: ModelSettings, duplicate_window: int) -> Self:
        return cls(name, SDHP(settings), SeenIds(duplicate_window))

    def learn(self, post: Post) -> Step | None:
        """Answer a post and learn from it. A duplicate gives None and changes nothing."""
        # A pattern can outlive the window, and its founder's id must not found another.
        if self.model.pattern(post.id) is not None or not self._seen.add(post.id):
            return None
        return self.model.learn_one(
            observe(post.time, post.lat, post.lon, post.text, author=post.author, id=post.id)
        )

    def answers(self, step: Step) -> list[AssignmentEvent]:
        """The first answer and the corrections of a step."""
        return [AssignmentEvent.of(a, self.name) for a in (step.assignment, *step.corrections)]

    def endings(self, step: Step) -> list[PatternEvent]:
        """The last summaries of the patterns that a step ended."""
        return [PatternEvent.of(pattern, self.name) for pattern in step.ended]

    def to_bytes(self) -> bytes:
        ids = self._seen.to_bytes()
        return b"".join((_PREFIX.pack(_MAGIC, FORMAT, len(ids)), ids, self.model.to_bytes()))

    @classmethod
    def from_bytes(cls, name: str, data: bytes, duplicate_window: int) -> Self:
        """A region that goes on exactly as the saved one would have. Raises `StateError`."""
        if len(data) < _PREFIX.size or not data.startswith(_MAGIC):
            raise StateError("these bytes are not a saved region")
        _, version, id_bytes = _PREFIX.unpack_from(data)
        if version > FORMAT:
            raise NewerStateError(
                f"a region was saved in format {version}, and this release reads up to {FORMAT}: "
                "upgrade sdhp"
            )
        end = _PREFIX.size + id_bytes
        model = SDHP.from_bytes(data[end:])
        return cls(name, model, SeenIds(duplicate_window, data[_PREFIX.size : end]))
