"""How the map is served, and how much a page holds."""

import re
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

_TILE_ORIGIN = re.compile(r"https?://(\{s\}\.)?[A-Za-z0-9.-]+(:[0-9]{1,5})?(?=/)")


class ZoneSettings(BaseModel):
    """Gives the flag of `InputSettings.timezone` to a command that only shows times."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    timezone: str | None = None
    """The zone in which times are shown, such as Europe/Paris or +02:00."""


class PageSettings(BaseModel):
    """What the page holds, live or in a report."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    map_max_patterns: int = Field(default=10_000, ge=1)
    """The most collective patterns that the map or a report holds, and the most of the others."""
    map_max_posts: int = Field(default=200_000, ge=1)
    """The most posts that the map or a report holds."""
    map_tiles: str = ""
    """The address of street tiles, with {z}, {x} and {y} in it. Without it no tile is fetched."""
    map_tiles_attribution: str = ""
    """The credit that the tiles' provider asks for, as plain text."""

    @field_validator("map_tiles")
    @classmethod
    def _is_a_template(cls, address: str) -> str:
        slots = set(re.findall(r"\{([^}]*)\}", address)) - {"s", "r"}
        if address and not (
            _TILE_ORIGIN.match(address) and slots in ({"z", "x", "y"}, {"z", "x", "-y"})
        ):
            raise ValueError("expected an address such as https://tiles.example/{z}/{x}/{y}.png")
        return address

    @model_validator(mode="after")
    def _tiles_are_credited(self) -> Self:
        if self.map_tiles and not self.map_tiles_attribution.strip():
            raise ValueError("map_tiles needs map_tiles_attribution, the provider's credit")
        return self

    @property
    def tile_origin(self) -> str | None:
        """The tile server, as a Content-Security-Policy names it."""
        origin = _TILE_ORIGIN.match(self.map_tiles)
        return origin[0].replace("{s}", "*") if origin else None


class MapSettings(PageSettings):
    """How the live map is served."""

    map_host: str = Field(default="127.0.0.1", min_length=1)
    """The address that the map listens on."""
    map_port: int = Field(default=8050, ge=0, le=65535)
    """The port that the map listens on. 0 takes a free one."""
    map_allowed_hosts: tuple[str, ...] = ()
    """Host names, besides localhost, by which browsers may reach the map."""
