"""Without Java, the tests that need Apache Kafka are skipped by name. In CI they fail instead."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import environment

ROOT = Path(__file__).parents[1]
SUITE = """
import pytest

def test_any_broker(broker):
    assert not broker.is_real

@pytest.mark.apache_kafka
def test_the_real_one():
    pass
"""


@pytest.mark.parametrize(
    ("ci", "outcome", "word"),
    [("", "1 passed, 1 skipped", "SKIPPED"), ("true", "1 error", "ERROR")],
)
def test_without_java(tmp_path, ci, outcome, word):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "test_example.py").write_text(SUITE)
    variables = {"CI": ci, "PATH": tmp_path, "PYTHONPATH": ROOT}
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "--rootdir=.", "."]

    done = subprocess.run(
        command, cwd=tmp_path, env=environment(variables), capture_output=True, text=True
    )

    assert outcome in done.stdout
    assert f"{word} test_example.py::test_the_real_one" in done.stdout
    assert "Java is not installed" in done.stdout
