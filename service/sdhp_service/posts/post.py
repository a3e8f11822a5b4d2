"""A validated post."""

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field


class Post(BaseModel):
    """A post in sdhp's own schema. It has both coordinates or neither."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: str
    time: AwareDatetime
    lat: float | None = Field(default=None, ge=-90, le=90)
    lon: float | None = Field(default=None, ge=-180, le=180)
    text: str = ""
    author: str | None = None
    region: str | None = None


class BadPost(ValueError):
    """A record or row that is not a usable post. The message is the cause, in plain words."""
