"""How much `sdhp watch` learns from, keeps and waits."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field


class WatchSettings(BaseModel):
    """How `sdhp watch` begins, and when it calls a feed quiet."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    history_weeks: float = Field(default=8, gt=0, le=10_000)
    """The first start learns from this many weeks before a feed's newest row."""
    history_rows: int = Field(default=100_000, ge=1, le=1_000_000)
    """And from at most this many of its rows."""
    feed_quiet_s: float | None = Field(default=None, ge=0)
    """Warn of a feed with no new row for this long. 0: never. Unset: learned from the feed."""


class StorageSettings(BaseModel):
    """Gives `sdhp watch` the flags of two settings that it shares with the worker."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    data_dir: Path = Path("sdhp-data")
    """Where it keeps what it has learned."""
    retention_days: int = 30
    """How long the map keeps an alert, a pattern or a post. 0: until the map is full."""
