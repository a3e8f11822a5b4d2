"""JSON Schemas of the topics' records. `python -m sdhp_service.schemas FOLDER` writes them."""

import json
import sys
from pathlib import Path
from typing import Any

from sdhp_service.events import AlertEvent, AssignmentEvent, Event, PatternEvent
from sdhp_service.posts.post import Post

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def schema_files() -> dict[str, str]:
    """The text of each schema, by the name of its file."""
    schemas = {
        "post": _post_schema(),
        "assignment": _event_schema(AssignmentEvent, "alert_id"),
        "pattern": _event_schema(
            PatternEvent, "merged_into", "surprise", "provisional", "landmark"
        ),
        "alert": _event_schema(AlertEvent, "title", "subjects", "scope", "priority", "examples"),
    }
    return {
        f"{name}.schema.json": json.dumps({"$schema": _DIALECT, **schema}, indent=2) + "\n"
        for name, schema in schemas.items()
    }


def _event_schema(kind: type[Event], *later: str) -> dict[str, Any]:
    """A topic may still hold records from before the `later` fields, so none is required."""
    schema = kind.model_json_schema(mode="serialization")
    return schema | {"required": [name for name in schema["required"] if name not in later]}


def _post_schema() -> dict[str, Any]:
    # A `Post` has been given its id by the time it is made. A publisher need not send one.
    return Post.model_json_schema() | {"required": ["time"]}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in schema_files().items():
        (folder / file).write_text(text, encoding="utf-8")
