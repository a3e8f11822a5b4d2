import gzip
import json

import pytest

from sdhp_core.simulate import City, PaperProcess
from sdhp_service.cli.main import main


def test_it_writes_the_city_by_default(capsys):
    assert main(["simulate", "--posts", "40", "--seed", "3"]) == 0
    assert list(map(json.loads, capsys.readouterr().out.splitlines())) == list(City(3).posts(40))


def test_it_writes_the_papers_process_gzipped(tmp_path):
    path = tmp_path / "posts.jsonl.gz"
    assert main(["simulate", "paper", "--stable", "--posts", "99", "-o", str(path)]) == 0
    lines = gzip.decompress(path.read_bytes()).splitlines()
    assert list(map(json.loads, lines)) == list(PaperProcess(stable=True).posts(99))


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--posts -1", "--posts must not be negative"),
        ("--size 0", "size must be from"),
        ("--stable", "--stable is for `sdhp simulate paper`"),
        ("paper --endless", "--endless needs --stable"),
        ("paper --words-per-post 99999999999", "words_per_post must be"),
    ],
)
def test_a_bad_option_gives_one_line(arguments, cause, capsys):
    assert main(["simulate", *arguments.split()]) == 1
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1
