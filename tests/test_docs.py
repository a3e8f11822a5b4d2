"""The README and the docs: examples run, links lead somewhere, and tables are whole."""

import doctest
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import pytest

from sdhp_service.cli import main
from sdhp_service.cli.settings import Settings, keys_of
from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.posts.post import Post
from tests.cli.test_settings import load

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TESTED = "<!-- tested -->\n"


def blocks(page, language, marker=""):
    pattern = rf"^{marker}\n?```{language}\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def each_page(language=None, marker=""):
    pages = [page for page in PAGES if language is None or blocks(page, language, marker)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each_page("pycon")
def test_python_examples(page):
    examples = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0)
    results = doctest.DocTestRunner().run(test)
    assert results.attempted > results.failed == 0


@each_page("sh", TESTED)
def test_shell_examples(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "\n".join(blocks(page, "sh", TESTED))
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for shown in blocks(page, "text"):
        assert shown in done.stderr


@each_page("toml")
def test_settings_examples(page, tmp_path):
    for example in blocks(page, "toml"):
        (tmp_path / "example.toml").write_text(example, encoding="utf-8")
        assert load("--config", tmp_path / "example.toml") != load()


@each_page("sh")
def test_every_command_line_is_understood(page):
    script = "\n".join(blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"(?m)(?:^|\| )(?:SDHP_\w+=\S+ )*sdhp ([^|>&#\n]+)", script):
        assert main.parse(shlex.split(line))[0].__name__.endswith(line.split()[0])


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("docs/measurements/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", prose(linked).lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert {page.name for page in PAGES[1:]} <= set(re.findall(r"docs/([\w.-]+)", prose(PAGES[0])))


def test_the_events_page_shows_and_explains_every_field():
    page = ROOT / "docs/events.md"
    for model, example in zip(
        (Post, AssignmentEvent, PatternEvent, AlertEvent), blocks(page, "json"), strict=True
    ):
        fields = model.model_validate_json(example).model_dump(mode="json")
        assert json.loads(example).items() <= fields.items()
        assert all(f"`{name}`" in prose(page) for name in fields.keys() - {"schema"})


def test_the_settings_page_has_every_key_and_its_default():
    listed = []
    for row in re.findall(r"(?m)^\| (`.*?) \| (.*?) \|", prose(ROOT / "docs/settings.md")):
        keys, texts = (re.findall(r"`(.*?)`", cell) for cell in row)
        listed += zip(keys, map(json.loads, texts or ["null"] * len(keys)), strict=True)
    defaults = {
        key: None if schema.get("default") in ("", [], {}) else schema.get("default")
        for group in get_type_hints(Settings).values()
        for key, schema in keys_of(group).items()
    }
    assert dict(listed) == defaults
    assert len(listed) == len(defaults)
