"""The rows of a GeoPackage or a shapefile, through GDAL."""

import warnings
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from sdhp_reader.columns import names
from sdhp_reader.rows import Rows, located, numbered
from sdhp_reader.values.crs import is_known
from sdhp_service.errors import UserError
from sdhp_service.posts.formats.header import parts_named
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings

_BATCH_ROWS = 10_000
_DAMAGE = (DataSourceError, DataLayerError, ValueError)


def gis_rows(name: str, path: Path, kind: str, settings: InputSettings) -> Rows:
    """The rows of the layer that is named, else of the one whose fields are most like a post's."""
    why = ": its .dbf and .shx files must lie beside it" if kind == "shapefile" else ""
    try:
        with warnings.catch_warnings(action="ignore"):
            titles = tuple(str(title) for title, _ in pyogrio.list_layers(path))
            layers = {t: pyogrio.read_info(path, t, encoding=settings.encoding) for t in titles}
    except _DAMAGE:
        raise UserError(f"{name} is a damaged {kind}{why}") from None
    if not any(len(layer["fields"]) for layer in layers.values()):
        raise UserError(f"{name} has no usable row, as it has no fields{why}")

    def worth(title: str) -> tuple[bool, bool, int, int]:
        layer = layers[title]
        parts = parts_named(tuple(layer["fields"]), settings)
        return layer["features"] != 0, bool(layer["geometry_type"]), parts, layer["features"]

    best = names.match(settings.sheet, titles) if settings.sheet else max(titles, key=worth)
    if best is None:
        raise UserError(f"{name} has no layer {settings.sheet!r}: it has {names.listing(titles)}")
    layer = layers[best]
    crs = settings.crs or (layer["crs"] if layer["crs"] and is_known(layer["crs"]) else None)
    columns = (*map(str, layer["fields"]), *["geometry"] * bool(layer["geometry_type"]))

    def read() -> Iterator[dict[str, Any]]:
        for start in count(0, _BATCH_ROWS):
            batch = _batch(path, best, start, crs, settings.encoding)
            yield from (dict(zip(columns, cells, strict=True)) for cells in batch)
            if len(batch) < _BATCH_ROWS:
                return

    label = kind if len(titles) == 1 else f"{kind}, layer {best!r}"
    rows = Rows(label, lambda: numbered(read()), columns, unit="row")
    if others := tuple(title for title in titles if title != best):
        rows.notes.append(f"Layers not read: {names.listing(others)}. --sheet picks another.")
    return rows


def _batch(path: Path, layer: str, start: int, crs: str | None, encoding: str | None) -> list[Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            _, _, shapes, fields = pyogrio.raw.read(
                path,
                layer,
                encoding=encoding,
                skip_features=start,
                max_features=_BATCH_ROWS,
                force_2d=True,
                datetime_as_string=True,
            )
    except _DAMAGE:
        raise BadPost("the file is damaged from here on", "bad_row") from None
    columns = [[None if v != v else v for v in field.tolist()] for field in fields]
    if shapes is not None:
        columns.append([located(shape, crs) for shape in shapes])
    return list(zip(*columns, strict=True))
