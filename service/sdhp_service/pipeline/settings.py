"""Which posts are taken, and how they are split among independent models."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator


def _box(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    west, south, east, north = box
    if not (abs(west) <= 180 and abs(east) <= 180 and west != east and -90 <= south < north <= 90):
        raise ValueError("an area is [west, south, east, north], in degrees")
    return box


def _in_utc(time: datetime) -> datetime:
    return time if time.tzinfo else time.replace(tzinfo=UTC)


Box = Annotated[tuple[float, float, float, float], AfterValidator(_box)]
Moment = Annotated[datetime, AfterValidator(_in_utc)]


class RegionSettings(BaseModel):
    """Which posts are taken, and how they are split among independent models."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    areas: dict[Annotated[str, Field(min_length=1)], Box] = {}
    """Regions as named boxes, {"lyon": [west, south, east, north]}. The first that fits wins."""
    areas_file: Path | None = None
    """Regions as a GeoJSON file of named polygons. They come after `areas`."""
    areas_name_property: str = "name"
    """The property that names each polygon of `areas_file`."""
    h3_resolution: int | None = Field(default=None, ge=0, le=15)
    """Regions as H3 cells of this resolution: 3 is about 120 km across, 5 about 17 km."""
    use_post_region: bool = True
    """Whether a post's own `region` field chooses its region."""
    duplicate_window: int = Field(default=100_000, ge=100, le=10_000_000)
    """A post is a duplicate if its id is among this many latest of its region."""
    earliest_time: Moment | None = None
    """Refuse posts dated before this. Unset: before the year 1800."""
    latest_time: Moment | None = None
    """Refuse posts dated after this. Unset: after the year 2199."""

    @property
    def scheme(self) -> str:
        """How the world is divided, in words. Stored state is of use under one scheme only."""
        if self.h3_resolution is not None:
            return f"H3 cells of resolution {self.h3_resolution}"
        return "named areas" if self.areas or self.areas_file else "the whole world"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.h3_resolution is not None and (self.areas or self.areas_file):
            raise ValueError("give either h3_resolution or areas, not both")
        if self.earliest_time and self.latest_time and self.earliest_time >= self.latest_time:
            raise ValueError("earliest_time must be before latest_time")
        return self
