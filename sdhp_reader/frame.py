"""The posts of a data frame. pandas, Polars and GeoPandas are known only by what they can do."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from sdhp_reader import remarks
from sdhp_reader.faults import Unreadable
from sdhp_reader.rows import Lines, Rows, located, unique_names
from sdhp_reader.settings import RowSettings
from sdhp_reader.whole_file import WholeFile

_SETTING_OF = {
    name.removesuffix("_field") if name != "timezone_field" else name: name
    for name in RowSettings.model_fields
    if name != "region_field"
}
"""`time=` is `--time-field`, and `date_order=` is `--date-order`."""
_ROW = "sdhp row number"
_FLAG = re.compile(r"--([a-z-]+)(?: ('[^']*'|\S*[^\s.,;)]))?")


class Reading(NamedTuple):
    """What was made of a frame."""

    rows: int
    posts: dict[int, tuple[Any, ...]]
    """The `Values` of each row that is a post. Their ids are None if the frame has none."""
    columns: dict[str, tuple[str, ...]]
    """The columns of each part of a post."""
    warnings: list[str]


def read_frame(frame: Any, options: Mapping[str, Any]) -> Reading:
    """Read a frame as the same table in a file is read. Raises `ValueError` where that stops."""
    settings, table = _settings(options), _columns(frame)
    count, names = len(frame), tuple(table)

    def read() -> Lines:
        for number, cells in enumerate(zip(*table.values(), strict=True)):
            yield number, dict(zip((*names, _ROW), (*cells, number), strict=True)), ""

    is_nested = any(type(v) is dict and "wkb" not in v for c in table.values() for v in c)
    rows = Rows("frame", read, None if is_nested else names, "row")
    file = WholeFile("the frame", rows, settings, (_ROW,))
    try:
        file.read()
        remarks.check(file)
        if count and not len(file.posts):
            raise Unreadable(remarks.why_none(file))
    except Unreadable as error:
        raise ValueError(_in_keywords(str(error), names)) from None
    roles = {role: next(iter(ways)) for role, ways in remarks.roles(file).items()}
    said = [*remarks.remarks(file)] if count else []
    if count and (("text" not in roles and "text" not in options) or not file.placed):
        said.insert(0, f"Fields: {'; '.join(remarks.choices(file))}.")
    said += [f"Skipped {cause}." for cause in file.rejects.by_cause()]
    return Reading(
        count,
        {int(p[7]): (p[0], p[1] if file.has_ids else None, *p[2:7]) for p in file.posts},
        roles,
        [_in_keywords(line, names) for line in said],
    )


def _settings(options: Mapping[str, Any]) -> RowSettings:
    given: dict[str, Any] = {}
    for option, value in options.items():
        if (name := _SETTING_OF.get(option)) is None:
            raise TypeError(f"unknown argument {option!r}: reading takes {', '.join(_SETTING_OF)}")
        if name.endswith("_field"):
            is_many = hasattr(value, "__iter__") and not isinstance(value, str)
            fields = [*map(str, value if is_many else [] if value is None else [value])]
            if len(fields) > 1 and option not in ("time", "text"):
                raise ValueError(f"{option}= takes one column")
            value = {"time": fields or None, "text": fields}.get(option, "".join(fields))
        given[name] = value
    return RowSettings(**given)


def _columns(frame: Any) -> dict[str, list[Any]]:
    """Each column's cells, and those of each level of the index that has a name or holds times."""
    if not hasattr(frame, "columns"):
        raise TypeError(f"expected a data frame with a time column, not {type(frame).__name__}")
    if not hasattr(frame, "index"):
        named = [(series.name, series) for series in frame.get_columns()]
    else:
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        kept = [level for level in levels if level.name is not None or level.dtype.kind == "M"]
        named = [*frame.items(), *((level.name or "index", level) for level in kept)]
    return {
        name: _cells(series)
        for name, (_, series) in zip(unique_names([n for n, _ in named]), named, strict=True)
    }


def _cells(series: Any) -> list[Any]:
    """Plain values, with None for each of the libraries' ways to mark an empty cell."""
    cells, crs = series.to_list(), getattr(getattr(series, "array", None), "crs", None)
    gaps = series.isna() if hasattr(series, "isna") else (cell != cell for cell in cells)
    crs = crs and crs.to_string()
    return [None if gap else _plain(cell, crs) for cell, gap in zip(cells, gaps, strict=True)]


def _plain(cell: Any, crs: str | None) -> Any:
    if hasattr(cell, "wkb"):
        return located(cell.wkb, crs)
    if hasattr(cell, "to_timestamp"):
        return cell.to_timestamp()
    return cell.tolist() if hasattr(cell, "tolist") else list(cell) if type(cell) is tuple else cell


def _in_keywords(message: str, columns: tuple[str, ...]) -> str:
    """`--time-field day,hour` becomes `time=['day', 'hour']`."""

    def keyword(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        name = name if name in _SETTING_OF else name.removesuffix("_field")
        values = "".join(shlex.split(flag[2] or "")).split(",")
        if not flag[2] or (flag[2].isalpha() and flag[2] not in columns):
            return f"{name}={flag[0][2 + len(flag[1]) :]}"
        return f"{name}={values if len(values) > 1 else values[0] or None!r}"

    return _FLAG.sub(keyword, message)
