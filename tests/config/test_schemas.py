import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from sdhp_core import SDHP
from sdhp_core.simulate import City
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.schemas import schema_files
from tests.views.made_up import alert

FOLDER = Path(__file__).parents[2] / "config" / "schemas"


def validator(name):
    schema = json.loads((FOLDER / f"{name}.schema.json").read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_files_have_not_drifted_from_the_models():
    on_disk = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}

    assert on_disk == schema_files(), "run `make schemas`"


def test_real_records_fit_their_schemas():
    posts, assignments, patterns = map(validator, ("post", "assignment", "pattern"))
    model = SDHP()
    for number, post in enumerate(City(0).posts(200)):
        del post["label"]
        if number % 10 == 9:
            del post["lat"], post["lon"]
        posts.validate(post)
        event = AssignmentEvent.of(model.learn_one(post).assignment, "world")
        assignments.validate(json.loads(event.to_json()))

    assert model.patterns()
    for pattern in model.patterns():
        patterns.validate(json.loads(PatternEvent.of(pattern, "world").to_json()))


@pytest.mark.parametrize(
    ("record", "fits"),
    [
        ({"time": "2024-06-03T12:00:00Z"}, True),
        ({"id": "1"}, False),
        ({"time": "2024-06-03T12:00:00Z", "lat": 91, "lon": 0}, False),
    ],
)
def test_a_post_needs_only_a_time(record, fits):
    assert validator("post").is_valid(record) == fits


@pytest.mark.parametrize(("words", "title"), [(["a", "b"], "a, b"), ([], "Unusual activity")])
def test_a_released_alert_still_fits_and_gets_a_title(words, title):
    new = {"title", "subjects", "scope", "priority", "examples"}
    released = alert(words=words).model_dump_json(exclude=new)
    validator("alert").validate(json.loads(released))
    event = AlertEvent.model_validate_json(released)
    assert (event.title, event.priority, event.examples) == (title, "normal", ())
    validator("alert").validate(json.loads(event.to_json()))
