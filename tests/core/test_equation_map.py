"""The functions that docs/model.md gives for the paper's equations exist."""

import re
from pathlib import Path
from pkgutil import resolve_name

PAGE = Path(__file__).parents[2] / "docs/model.md"


def test_every_function_in_the_map_exists():
    section = PAGE.read_text(encoding="utf-8").partition("## With the paper open")[2]
    names = re.findall(r"\| `(\w+\.[\w.]+)`", section.partition("###")[0])
    assert len(names) >= 15
    for name in names:
        assert resolve_name(f"sdhp_core.{name}")
