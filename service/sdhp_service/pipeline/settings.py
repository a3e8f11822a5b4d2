"""How posts are split among independent models."""

from pydantic import BaseModel, ConfigDict


class RegionSettings(BaseModel):
    """How posts are split among independent models."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

