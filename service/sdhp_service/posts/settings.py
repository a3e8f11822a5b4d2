"""How posts are read from files and records."""

from pydantic import BaseModel, ConfigDict


class InputSettings(BaseModel):
    """How posts are read from files and records."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

