import json

import pytest

from sdhp_core.subjects import HAZARDS
from sdhp_service.cli.main import main

TEXTS = [
    *["flooded"] * 12,
    "Water in the basement\n\x1b[2J\u202e",
    "This song is fire",
    "I smell gas",
    "",
]


@pytest.fixture
def shown(capsys):
    def show(*arguments):
        assert main(["subjects", *map(str, arguments)]) == 0
        return capsys.readouterr().out.splitlines()

    return show


@pytest.fixture
def posts(tmp_path):
    rows = [
        {"id": f"p{n}", "time": f"2026-03-01T10:{n:02}:00Z", "lat": 45, "lon": 5, "text": text}
        for n, text in enumerate(TEXTS)
    ]
    path = tmp_path / "posts.jsonl"
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def test_the_subjects_in_force_are_listed(shown):
    lines = shown("--subject", "gas=gas leak,smell gas", "--subject", "snow=")
    names = [line for line in lines if not line.startswith(" ")]
    assert names == [*(name for name in HAZARDS if name != "snow"), "gas"]
    assert lines[-1].split(maxsplit=1) == ["Yours", "gas leak, smell gas"]
    assert shown("--subject", "all=") == []


def test_one_subject_is_listed_whole(shown):
    lines = shown("--only", "Fire", "--subject", "fire=smoky")
    assert lines[:3] == ["Yours:", "  smoky", "English:"]
    assert {"English, exceptions:", "  火锅", "  火鍋", "Japanese:"} <= set(lines)


def test_counts_come_first_and_then_a_varied_sample(shown, posts):
    lines = shown(posts, "--subject", "gas=smell gas", "--timezone", "Europe/Paris")
    assert lines[0] == "Of 16 posts:"
    assert lines[1].split(maxsplit=2) == ["flood", "13", "flooded (12), water in the basement (1)"]
    assert lines[2].split() == ["fire", "0"]
    sample = lines[lines.index("flood, 10 of 13 (--only shows them all):") + 1 : -3]
    assert [line.split()[3] for line in sample] == ["p0", "p12", *(f"p{n}" for n in range(1, 9))]
    assert lines[-2:] == ["gas:", "  2026-03-01 11:14:00 CET  p14  [smell gas]  I smell gas"]


def test_one_subject_shows_every_post_and_no_control_code(shown, posts):
    lines = shown(posts, "--only", "flood")
    assert len(lines) == 4 + 13
    assert lines[-1].endswith(r"Water in the basement \x1b[2J\u202e")


def test_an_unknown_subject_is_refused(capsys):
    assert main(["subjects", "--only", "snow", "--subject", "snow="]) == 1
    assert "--only 'snow' is not among the subjects: flood, fire" in capsys.readouterr().err
