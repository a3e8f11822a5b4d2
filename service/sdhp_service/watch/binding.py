"""The settings that a watch's stored state is bound to."""

from typing import Self

from pydantic import BaseModel

from sdhp_core import ModelSettings, StateError
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.worker.group.bound_settings import Terms

_TIME_SETTINGS = {"time_field", "timezone", "timezone_field", "date_order", "time_format"}


class Binding(BaseModel):
    """A worker's, and how times are read: at another time, every known row would seem new."""

    terms: Terms
    times: dict[str, str | None]

    @classmethod
    def of(cls, model: ModelSettings, regions: RegionSettings, reading: InputSettings) -> Self:
        terms = Terms.of(model, regions, partitions=1)
        return cls(terms=terms, times=reading.model_dump(include=_TIME_SETTINGS))

    def check(self, stored: "Binding") -> None:
        changes = self.terms.changes_from(stored.terms) + [
            f"{key} was {was or 'unset'} and is now {self.times[key] or 'unset'}"
            for key, was in stored.times.items()
            if was != self.times[key]
        ]
        if changes:
            raise StateError(
                f"it was learned under other settings: {', '.join(changes)}. "
                "Restore them, or start afresh with another --data-dir"
            )
