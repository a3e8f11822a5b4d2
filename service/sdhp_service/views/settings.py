"""How the map is served."""

from pydantic import BaseModel, ConfigDict


class MapSettings(BaseModel):
    """How the map is served."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

