"""The settings that a group's stored state is bound to."""

import json
from dataclasses import asdict, fields
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from sdhp_core import ModelSettings, NewerStateError
from sdhp_service.errors import UserError
from sdhp_service.pipeline.settings import RegionSettings

AFRESH = (
    "to start afresh from the beginning of the posts topic, give another --group, "
    "--assignments-topic and --patterns-topic"
)


class Terms(BaseModel):
    """With any of them changed, a replay would contradict the answers already given."""

    model_config = ConfigDict(frozen=True)

    partitions: int
    regions: str
    duplicate_window: int
    model: dict[str, Any]

    @classmethod
    def of(cls, model: ModelSettings, regions: RegionSettings, partitions: int) -> Self:
        return cls(
            partitions=partitions,
            regions=regions.scheme,
            duplicate_window=regions.duplicate_window,
            model=json.loads(json.dumps(asdict(model))),
        )

    def check(self, stored: "Terms", group: str) -> None:
        """Raise an error that says what to do, unless these terms fit the `stored` ones."""
        if changes := self.changes_from(stored):
            raise UserError(
                f"the settings do not fit the stored state of group {group}: {', '.join(changes)}. "
                f"Restore them; or {AFRESH}"
            )

    def changes_from(self, stored: "Terms") -> list[str]:
        """Each in words. Raises `NewerStateError` if `stored` has a setting that is unknown."""
        if unknown := stored.model.keys() - {setting.name for setting in fields(ModelSettings)}:
            raise NewerStateError(
                f"it has a setting that this release lacks ({min(unknown)}): upgrade sdhp"
            )
        was, now = stored._flat(), self._flat()
        # A setting that is newer than the state has, by default, the behaviour from before it.
        was = json.loads(json.dumps(asdict(ModelSettings()))) | was
        return [
            f"{key} was {_shown(was[key])} and is now {_shown(value)}"
            for key, value in now.items()
            if value != was[key]
        ]

    def _flat(self) -> dict[str, Any]:
        return self.model_dump(exclude={"model"}) | self.model


def _shown(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else f"{text[:77]}..."
