"""Look at RocksDB's logs before it does.

It reports most damage, but spins for ever, holding the interpreter's lock, on a record whose type
has become that of a recycled log. A log is blocks of 32 KiB, filled with records of the form

    checksum (uint32) | length (uint16) | type (uint8) | data
"""

import struct
from pathlib import Path

from sdhp_core import StateError

_BLOCK_BYTES = 32 * 2**10
_HEADER = struct.Struct("<4xHB")
_LAST_PLAIN_TYPE = 4


def check_logs(database: Path) -> None:
    """Raise `StateError` if a log has a type of record that this store never writes."""
    for path in (*database.glob("*.log"), *database.glob("MANIFEST-*")):
        with path.open("rb") as log:
            while block := log.read(_BLOCK_BYTES):
                start = 0
                while start + _HEADER.size <= len(block):
                    length, record_type = _HEADER.unpack_from(block, start)
                    if record_type > _LAST_PLAIN_TYPE:
                        raise StateError(f"{path} is damaged")
                    start += _HEADER.size + length
