"""How a worker runs."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from sdhp_service.pipeline.settings import Moment

_Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$", max_length=200)]


class WorkerSettings(BaseModel):
    """How a worker runs."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    group: _Name | None = None
    """Workers of one group share the regions and their state. Unset: sdhp-POSTS_TOPIC."""
    partitions: int = Field(default=8, ge=1, le=1024)
    """The most workers that can share the regions. It is fixed when a group first starts."""
    from_time: Moment | None = None
    """A new group begins with the first record published at or after this. Unset: the first."""
    share_output_topics: bool = False
    """Write to output topics that already hold another group's answers."""
    region_in_keys: bool | None = None
    """Key assignments and patterns by region and id. Unset: by id, with a warning if at risk."""
    data_dir: Path = Path("sdhp-data")
    """Where the local copy of the state is kept. Kafka holds the original."""
    http_host: str = "127.0.0.1"
    """The address of /metrics, /healthz and /readyz."""
    http_port: int = Field(default=8000, ge=0, le=65_535)
    """Their port. 0 takes a free one, and logs it."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least important messages to log."""
    instance_id: _Name | None = None
    """A lasting name in the group, with which a restarted worker gets its regions back at once."""
    session_timeout_s: float = Field(default=10.0, ge=1, le=1800)
    """A worker that is silent for this long loses its regions to the others."""
    stall_timeout_s: float = Field(default=60.0, ge=1)
    """/healthz fails when work has waited this long with no progress."""
    stall_exit_s: float = Field(default=90.0, ge=0)
    """The worker exits when /healthz has failed for this long. 0: never."""
    checkpoint_posts: int = Field(default=10_000, ge=1)
    """Checkpoint a partition after this many posts."""
    checkpoint_interval_s: float = Field(default=30.0, gt=0)
    """Checkpoint a partition when a post has waited this long for one."""
    max_loaded_regions: int = Field(default=500, ge=1)
    """How many of a partition's regions stay in memory. The others wait on disk."""
    max_ahead_s: float | None = Field(default=None, ge=0)
    """Refuse a post dated this long after its record's timestamp. Unset: any time is taken."""
    max_behind_s: float | None = Field(default=None, ge=0)
    """Refuse a post dated this long before its record's timestamp. Unset: old files are taken."""
