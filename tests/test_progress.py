import io
import sys
from itertools import count
from types import SimpleNamespace

import pytest

from sdhp_service import progress


def test_quick_work_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: 0.0))
    assert list(progress.track("abc", "Working")) == ["a", "b", "c"]
    assert capsys.readouterr() == ("", "")


def test_a_log_gets_a_line_every_ten_seconds(capsys, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count(step=2).__next__))
    list(progress.track(range(12), "Working"))
    assert capsys.readouterr().err.splitlines() == [
        "Working: 5 of 12 posts, 0.5 a second, about 14 s left",
        "Working: 10 of 12 posts, 0.5 a second, about 4 s left",
    ]


@pytest.mark.parametrize(
    ("total", "ending"),
    [(None, "a second"), (10, "a second"), (610, "about 10 min left"), (9010, "about 2.5 h left")],
)
def test_the_time_left_is_told_if_it_is_known(total, ending, capsys, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count(step=10).__next__))
    progress.Progress("Working", total).advance(10)
    assert capsys.readouterr().err.endswith(ending + "\n")


def test_a_terminal_gets_a_bar_that_is_cleared(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "_BAR_DELAY_S", 0)
    list(progress.track(range(12), "Working"))
    assert "Working:   0%" in terminal.getvalue()
    assert terminal.getvalue().endswith(" \r")


def test_control_characters_are_shown_and_not_obeyed(capsys):
    progress.say("é\x1b[2J\nforged")
    assert capsys.readouterr().err == "é\\x1b[2J\\nforged\n"
