import json

from sdhp_service.cli.main import main
from tests.posts.reading import WHEN, lines

ROWS = lines(
    "id,created,lat,lng,body",
    f"b,{WHEN},48.85,2.29,two",
    "a,2023-07-01T00:00:00Z,,,one",
    f"b,{WHEN},48.85,2.29,two",
    "c,1999-01-01T00:00:00Z,,,old",
)


def test_it_writes_the_posts_that_run_answers_in_our_schema_and_time_order(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(ROWS)
    outputs = []
    for command in ("convert", "run"):
        assert main([command, str(path), "--earliest-time", "2000-01-01"]) == 0
        outputs.append([json.loads(line) for line in capsys.readouterr().out.splitlines()])
    posts, answers = outputs

    assert posts == [
        {"id": "a", "time": "2023-07-01T00:00:00Z", "text": "one"},
        {"id": "b", "time": WHEN, "lat": 48.85, "lon": 2.29, "text": "two"},
    ]
    assert [answer["post_id"] for answer in answers] == ["a", "b"]


def test_it_never_overwrites_its_input(tmp_path):
    (path := tmp_path / "a.csv").write_text(ROWS)

    assert main(["convert", str(path), "--output", str(path)]) == 1
    assert path.read_text() == ROWS
