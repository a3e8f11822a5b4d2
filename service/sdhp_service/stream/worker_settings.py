"""How a worker runs."""

from pydantic import BaseModel, ConfigDict


class WorkerSettings(BaseModel):
    """How a worker runs."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

