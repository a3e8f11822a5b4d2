"""Imports point one way. docs/architecture.md explains the layers."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"sdhp_reader": ROOT, "sdhp_core": ROOT, "sdhp_service": ROOT / "service"}

# From the bottom up. A part may import only from the lines before its own.
LAYERS = {
    "sdhp_core": """
        results settings sphere text
        cells circles observation redaction simulate statistics subjects
        case
        counting
        background likelihood
        bounds snapshot
        models
        particles
        merging search summaries
        alerts filter
        frames
        sdhp
        __init__
    """,
    "sdhp_service": """
        __init__ errors processes progress retry_after tied_child towns
        events logs posts
        outputs pipeline schemas wording
        evaluation stream
        views
        demo notify
        watch
        cli
        __main__
    """,
}


def imports(package):
    """Each part of a package, a file of it, and the two first names of what that imports."""
    for path in (FOLDERS[package] / package).rglob("*.py"):
        part = path.relative_to(FOLDERS[package] / package).with_suffix("").parts[0]
        yield part, path, (package, part)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield part, path, tuple(f"{prefix}{alias.name}.__init__".split(".")[:2])


@pytest.mark.parametrize("package", LAYERS)
def test_a_part_imports_only_from_the_layers_below_it(package):
    lines = LAYERS[package].splitlines()
    height = {part: number for number, line in enumerate(lines) for part in line.split()}
    found = list(imports(package))
    assert {part for part, _, _ in found} == height.keys(), "give each part a place in LAYERS"
    upward = {
        f"{path.relative_to(ROOT)} imports {other}"
        for part, path, (top, other) in found
        if top == package and other != part
        if height.get(other, height["__init__"]) >= height[part]
    }
    assert not upward


@pytest.mark.parametrize(
    ("package", "others"),
    [("sdhp_reader", set()), ("sdhp_core", {("frames", "sdhp_reader")})],
)
def test_only_the_service_knows_every_package(package, others):
    found = {(part, top) for part, _, (top, _) in imports(package) if top in FOLDERS}
    assert {(part, top) for part, top in found if top != package} == others
