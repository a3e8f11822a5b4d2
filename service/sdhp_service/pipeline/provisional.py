"""Summaries of the patterns that only first answers name so far.

A pattern has a summary once a post has settled in it, and posts settle only as later ones come.
On a quiet stream the last answers would name patterns that a subscriber cannot look up.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from sdhp_core import Assignment, Step
from sdhp_service.events import PatternEvent
from sdhp_service.pipeline.region import Region

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class ProvisionalPatterns:
    """Of one region. All that it knows can be had again from the model, so it is not stored."""

    def __init__(self, region: Region) -> None:
        self._region, self._tau_s = region.name, min(region.model.settings.time_constants_s)
        self._unsettled = {answer.post_id: answer for answer in region.model.unsettled}
        self._named: dict[str, list[Assignment]] = {}
        """By the unsettled post that would found it, the first answers that name a pattern."""
        self._changed: dict[str, None] = {}
        for answer in self._unsettled.values():
            self._note(answer)

    def follow(self, step: Step) -> Iterator[PatternEvent]:
        """Take the region's next step. Gives the last summary of each that never came to be."""
        self._unsettled[step.assignment.post_id] = step.assignment
        self._note(step.assignment)
        for answer in step.settled:
            self._unsettled.pop(answer.post_id, None)
            self._changed.pop(answer.post_id, None)
            if (answers := self._named.pop(answer.post_id, None)) and not answer.new_pattern:
                yield self._summary(answers, merged_into=answer.pattern_id)

    def changed(self) -> list[PatternEvent]:
        """Summaries of those that answers have named since the last call."""
        changed, self._changed = self._changed, {}
        return [self._summary(self._named[pattern_id]) for pattern_id in changed]

    def _note(self, answer: Assignment) -> None:
        if answer.pattern_id in self._unsettled:
            self._named.setdefault(answer.pattern_id, []).append(answer)
            self._changed[answer.pattern_id] = None

    def _summary(
        self, answers: Sequence[Assignment], merged_into: str | None = None
    ) -> PatternEvent:
        """It stands where its first post with a position does, and says nothing else of them."""
        times = [_EPOCH + timedelta(seconds=answer.time_s) for answer in answers]
        placed = next((answer for answer in answers if answer.lat is not None), None)
        return PatternEvent(
            pattern_id=answers[0].pattern_id,
            region=self._region,
            count=len(answers),
            authors=0,
            lat=placed.lat if placed else None,
            lon=placed.lon if placed else None,
            sigma_m=0.0 if placed else None,
            first_time=min(times),
            last_time=max(times),
            alpha_per_s=0.0,
            tau_s=self._tau_s,
            intensity_per_s=0.0,
            words=(),
            collective=False,
            status="active" if merged_into is None else "ended",
            merged_into=merged_into,
            provisional=True,
        )
