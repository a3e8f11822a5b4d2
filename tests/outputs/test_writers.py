import csv
import io
import json
import shutil
import subprocess

import pytest

from sdhp_service.errors import UserError
from sdhp_service.events import AssignmentEvent, PatternEvent
from sdhp_service.outputs.writers import format_of, make_writer
from tests.views.made_up import alert

WHEN = "2023-07-14T21:30:05Z"


def assignment(**changes):
    fields = {"post_id": "b", "time": WHEN, "lat": -22.95, "lon": -43.21, "region": "world"}
    fields |= {"pattern_id": "a", "probability": 0.75, "new_pattern": False, "revision": 0}
    return AssignmentEvent(**fields | {"late": False, "estimated_location": None} | changes)


def pattern(**changes):
    fields = {"pattern_id": "1679966412345678901", "region": "world", "count": 12, "authors": 9}
    fields |= {"lat": -22.95, "lon": -43.21, "sigma_m": 1500.0, "alpha_per_s": 1e-4, "tau_s": 3600}
    fields |= {"first_time": WHEN, "last_time": "2023-07-15T00:30:05Z", "intensity_per_s": 0.001}
    fields |= {"words": ("samba", "praça"), "collective": True, "status": "ended"}
    return PatternEvent(**fields | changes)


def written(file_format, kind, *events):
    writer = make_writer(file_format, file := io.BytesIO(), kind)
    for event in events:
        writer.write(event)
    writer.finish()
    return file.getvalue().decode()


def table(*events):
    return list(csv.DictReader(io.StringIO(written("csv", type(events[0]), *events), newline="")))


def test_csv_has_a_column_for_each_field_and_numbers_stay_numbers():
    estimate = {"lat": -1.5, "lon": 2.5, "radius_m": 30}
    placed, guessed = table(assignment(), assignment(lat=None, estimated_location=estimate))
    assert (placed["time"], placed["lat"], placed["late"]) == (WHEN, "-22.95", "false")
    assert (placed["estimated_lat"], guessed["lat"], guessed["estimated_lat"]) == ("", "", "-1.5")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+A1", "@SUM(A1)", "\tx", "\rx", " =1", "＝1"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    (row,) = table(assignment(post_id=text, pattern_id=text, region=text))
    assert row["post_id"] == row["pattern_id"] == row["region"] == f"'{text}"
    assert table(pattern(words=(text, "x")))[0]["words"] == f"'{text} x"


@pytest.mark.parametrize("text", ['a",=1', "a\nb;c", "1679966412345678901", "東京"])
def test_other_text_comes_back_as_it_was(text):
    assert [row["post_id"] for row in table(assignment(post_id=text))] == [text]


@pytest.mark.parametrize("delimiter", [";", "\t", "\n"])
def test_no_formula_appears_where_a_spreadsheet_splits_on_another_character(delimiter):
    """Where the list separator is a semicolon, Excel does not see that the cell is quoted."""
    content = written("csv", AssignmentEvent, assignment(pattern_id=f"a{delimiter}=1+1{delimiter}"))
    assert [cell for cell in content.split(delimiter) if "=1+1" in cell] == ["'=1+1"]


def test_no_events_still_make_a_valid_file():
    assert written("csv", PatternEvent).startswith("pattern_id,region,count,")
    assert json.loads(written("geojson", PatternEvent))["features"] == []


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="needs GDAL's ogrinfo")
def test_gdal_reads_the_geojson(tmp_path):
    nowhere = pattern(pattern_id='"', lat=None, lon=None, sigma_m=None, words=())
    path = tmp_path / "patterns.geojson"
    path.write_text(written("geojson", PatternEvent, pattern(), nowhere), encoding="utf-8")
    done = subprocess.run(["ogrinfo", "-ro", "-al", path], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    for line in (
        "Feature Count: 2",
        "POINT (-43.21 -22.95)",
        "pattern_id (String) = 1679966412345678901",
        "count (Integer) = 12",
        "first_time (DateTime) = 2023/07/14 21:30:05+00",
        "words (StringList) = (2:samba,praça)",
    ):
        assert line in done.stdout


def test_a_name_chooses_the_format():
    names = ("a.CSV", "a.geojson.gz", "a.txt", "-")
    assert [format_of(name, "jsonl") for name in names] == ["csv", "geojson", "jsonl", "jsonl"]
    with pytest.raises(UserError, match=r"does not write \.xlsx"):
        format_of("a.xlsx", "jsonl")


def test_an_alerts_title_subjects_and_examples_stay_text_in_a_table():
    examples = [{"post_id": "p", "time": WHEN, "text": '=1+1 "água"\n;=2'}]
    (row,) = table(alert(title="=cmd", subjects=("@gas leak", "fire"), examples=examples))
    assert (row["title"], row["subjects"]) == ("'=cmd", "'@gas leak, fire")
    assert json.loads(row["examples"]) == [examples[0] | {"text": '=1+1 "água"\n;\'=2'}]


def test_new_columns_follow_the_released_ones():
    assert list(table(assignment(alert_id="x"))[0].items())[-2:] == [
        ("estimated_radius_m", ""),
        ("alert_id", "x"),
    ]
    lasting = pattern(sigma_m=50.0, last_time="2023-08-15T00:00:00Z")
    assert [[*row.items()][-1] for row in table(pattern(), lasting)] == [
        ("landmark", "false"),
        ("landmark", "true"),
    ]
