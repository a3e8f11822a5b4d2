"""Where alerts are sent, and which."""

import re
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, SecretStr, field_validator

from sdhp_core.alerts.alert import Priority
from sdhp_service.views.box import Box


class NotifySettings(BaseModel):
    """Where alerts are sent, and which."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, hide_input_in_errors=True
    )

    notify_urls: SecretStr | None = None
    """Where to send, separated by spaces. They are secrets: prefer a variable or a file."""
    notify_urls_file: Path | None = None
    """A file of such URLs, one a line."""
    notify_priority: Priority | None = None
    """The least priority sent: low, normal or high. Unset: low for notify, normal for watch."""
    notify_subjects: tuple[str, ...] = ()
    """Only alerts about one of these subjects, such as flood,fire."""
    notify_bbox: tuple[float, ...] = ()
    """Only alerts whose area touches WEST,SOUTH,EAST,NORTH, in degrees."""
    notify_words: tuple[str, ...] = ()
    """Only alerts that have one of these words."""
    notify_min_surprise: float = Field(default=0, allow_inf_nan=False)
    """Only alerts at least this surprising: 6 is strong, and 10 overwhelming."""
    notify_max_age_s: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """Send nothing of an alert whose latest post is older than this. Unset: any age is sent."""
    notify_updates: bool = False
    """Also send a message when an alert has grown, and when it is over."""
    notify_map_url: str = "http://127.0.0.1:8050/"
    """The map's address as its readers reach it, for each message's link. Empty: no link."""
    notify_lookback_s: float = Field(default=3600, ge=0, allow_inf_nan=False)
    """A URL's first start also sends the alerts that were published this recently."""
    notify_group: str = Field(default="sdhp-notify", pattern=r"^[A-Za-z0-9._-]{1,200}$")
    """The start of the names of the consumer groups in which each URL's place is kept."""
    notify_metrics_host: str = Field(default="127.0.0.1", min_length=1)
    """The address of `sdhp notify`'s /metrics."""
    notify_metrics_port: int | None = Field(default=None, ge=0, le=65_535)
    """Its port. 0 takes a free one. Unset: `sdhp notify` serves no metrics."""

    def is_too_old(self, time_s: float, now_s: float) -> bool:
        return self.notify_max_age_s is not None and now_s - time_s > self.notify_max_age_s

    @property
    def box(self) -> Box | None:
        return _box(self.notify_bbox)

    @field_validator("notify_urls", mode="before")
    @classmethod
    def _from_a_list(cls, urls: object) -> object:
        """A URL may hold commas, so only a file's list is taken for a list."""
        return " ".join(map(str, urls)) if isinstance(urls, list) else urls

    @field_validator("notify_bbox")
    @classmethod
    def _is_a_box(cls, edges: tuple[float, ...]) -> tuple[float, ...]:
        _box(edges)
        return edges

    @field_validator("notify_words")
    @classmethod
    def _are_words(cls, words: tuple[str, ...]) -> tuple[str, ...]:
        if any(len(word.replace("#", "").split()) != 1 for word in words):
            raise ValueError("expected single words, separated by commas")
        return words

    @field_validator("notify_map_url")
    @classmethod
    def _is_an_address(cls, address: str) -> str:
        if address and not re.fullmatch(r"https?://[^\s#<>|()]+", address):
            raise ValueError("expected an address such as https://map.example.org/")
        return address


def _box(edges: tuple[float, ...]) -> Box | None:
    return Box.parse(",".join(map(str, edges))) if edges else None
