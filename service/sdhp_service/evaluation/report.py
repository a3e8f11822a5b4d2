"""The report: a Markdown page, a plot for each experiment, and its trials as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from sdhp_service.evaluation.study import ALONE
from sdhp_service.evaluation.summary import Panel, Section, Table
from sdhp_service.wording import harmless

_STYLES = {
    "paper": ("#0072b2", "o", "-"),
    "adaptive": ("#009e73", "s", "-"),
    "DHP": ("#d55e00", "^", "-"),
    ALONE: ("#777777", "", "--"),
}
_OTHER_STYLE = ("#cc79a7", "D", "-")
_MARKUP = str.maketrans({mark: f"\\{mark}" for mark in "\\`*[]<>|"} | {"\n": " ", "\r": " "})


def write_report(folder: Path, preface: str, sections: Sequence[Section]) -> str:
    """Write `report.md` and its files, and return its text."""
    parts = ["# Evaluation of sdhp", preface]
    if claims := [claim for section in sections for claim in section.claims]:
        caption = "A verdict is unclear when the trials cannot tell, as few trials often cannot."
        header = ("Claim", "Model", "Verdict", "Evidence")
        parts += ["## The paper's claims", _markdown(Table(caption, header, claims))]
    for section in sections:
        parts += [f"## {section.title}", section.method]
        if section.panels:
            _plot(section.panels, folder / f"{section.name}.png")
            parts.append(f"![{section.title}]({section.name}.png)")
        parts += map(_markdown, section.tables)
        _write_csv(section, folder / f"{section.name}.csv")
    text = "\n\n".join(parts) + "\n"
    (folder / "report.md").write_text(text, encoding="utf-8")
    return text


def _markdown(table: Table) -> str:
    caption = _as_text(table.caption)
    if not table.lines:
        return f"{caption} none."
    cells = [list(map(_as_text, line)) for line in (table.header, *table.lines)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = (" | ".join(map(str.ljust, line, widths)) for line in cells)
    return f"{caption}\n\n" + "\n".join(f"| {line} |" for line in lines)


def _as_text(words: str) -> str:
    """Names and titles come from users and strangers: neither a page nor a terminal obeys them."""
    return harmless(words.translate(_MARKUP))


def _write_csv(section: Section, path: Path) -> None:
    columns = list(dict.fromkeys(key for row in section.rows for key in row))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows({key: _inert(value) for key, value in row.items()} for row in section.rows)


def _inert(value: object) -> object:
    """Names of files and keywords must not become a spreadsheet's formulas."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def _plot(grid: list[list[Panel]], path: Path) -> None:
    columns = max(map(len, grid))
    figure = Figure(figsize=(max(3.6 * columns, 5), 2.8 * len(grid) + 0.4), layout="constrained")
    legend: dict[str, Artist] = {}
    for line, panels in enumerate(grid):
        for column, panel in enumerate(panels):
            axes = figure.add_subplot(len(grid), columns, line * columns + column + 1)
            _draw(axes, panel)
            handles, names = axes.get_legend_handles_labels()
            legend |= dict(zip(names, handles, strict=True))
    if legend:
        figure.legend(
            legend.values(), legend.keys(), loc="outside lower center", ncols=4, frameon=False
        )
    figure.savefig(path, dpi=100)


def _draw(axes: Axes, panel: Panel) -> None:
    if panel.diagonal:
        axes.plot((0, 1), (0, 1), color="#bbbbbb", linewidth=1)
    for name, points in panel.series.items():
        colour, marker, line = _STYLES.get(name, _OTHER_STYLE)
        axes.errorbar(
            [x for x, _ in points],
            [mean.value for _, mean in points],
            [mean.error if mean.error > 0 else 0 for _, mean in points],
            label=name,
            color=colour,
            marker=marker,
            linestyle=line,
            markersize=4,
            capsize=2,
        )
    if panel.log_x and (ticks := sorted({x for line in panel.series.values() for x, _ in line})):
        axes.set_xscale("log")
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_title(panel.title, fontsize=10, parse_math=False)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
