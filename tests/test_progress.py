import io
import sys
from itertools import count
from types import SimpleNamespace

from sdhp_service import progress


def test_quick_work_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: 0.0))
    assert list(progress.track("abc", "Working")) == ["a", "b", "c"]
    assert capsys.readouterr() == ("", "")


def test_a_log_gets_a_line_every_ten_seconds(capsys, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count(step=2).__next__))
    list(progress.track(range(12), "Working"))
    assert capsys.readouterr().err.splitlines() == [
        "Working: 5 of 12 posts, 0.5 a second",
        "Working: 10 of 12 posts, 0.5 a second",
    ]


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
