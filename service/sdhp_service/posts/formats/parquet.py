"""The rows of a Parquet file. pyarrow is an extra."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from sdhp_reader.rows import Rows, located, numbered
from sdhp_service.errors import UserError
from sdhp_service.posts.post import BadPost

_BATCH_ROWS = 1_024


def parquet_rows(name: str, file: IO[bytes]) -> Rows:
    """A flat file is a table. One with nested columns is read as JSON records are."""
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise UserError(
            f"{name} is Parquet, which needs the parquet extra of sdhp: pip install pyarrow"
        ) from None
    try:
        table = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        schema = table.schema_arrow
        columns = tuple(schema.names)
        is_nested = any(pa.types.is_struct(kind) for kind in schema.types)
    except (pa.ArrowException, OSError, ValueError):
        raise UserError(f"{name} is a damaged Parquet file") from None

    systems = _stated_systems(schema)

    def values(column: Any) -> list[Any]:
        if pa.types.is_timestamp(column.type):
            # Python's times end at microseconds.
            column = column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=False)
        try:
            found: list[Any] = column.to_pylist()
        except (ValueError, OverflowError):
            found = [_value(cell) for cell in column]
        if pa.types.is_binary(column.type):
            return list(map(_text_if_possible, found))
        return [None if type(value) is float and math.isnan(value) else value for value in found]

    def read() -> Iterator[dict[str, Any]]:
        try:
            for batch in table.iter_batches(_BATCH_ROWS, use_threads=False):
                for cells in zip(*map(values, batch.columns), strict=True):
                    row = dict(zip(columns, cells, strict=True))
                    for column, crs in systems.items():
                        row[column] = located(row.get(column), crs)
                    yield row
        except (pa.ArrowException, OSError, ValueError):
            raise BadPost("the file is damaged from here on", "bad_row") from None

    return Rows("Parquet", lambda: numbered(read()), None if is_nested else columns, unit="row")


def _stated_systems(schema: Any) -> dict[str, str]:
    """The CRS of each column that has one, as GeoArrow or GeoParquet states it."""
    stated = {}
    for field in schema:
        with suppress(LookupError, TypeError, ValueError):
            stated[field.name] = json.loads(field.metadata[b"ARROW:extension:metadata"])["crs"]
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        columns = json.loads(schema.metadata[b"geo"])["columns"]
        stated |= {name: column["crs"] for name, column in columns.items() if column.get("crs")}
    return {n: crs if isinstance(crs, str) else json.dumps(crs) for n, crs in stated.items() if crs}


def _text_if_possible(value: bytes | None) -> str | bytes | None:
    """Hive and Impala store text as plain bytes. A geometry starts with a 0 or a 1."""
    if value is None or value.startswith((b"\0", b"\1")):
        return value
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value


def _value(cell: Any) -> Any:
    """None for what Python cannot hold, such as a time in the year 50,000."""
    try:
        return cell.as_py()
    except (ValueError, OverflowError):
        return None
