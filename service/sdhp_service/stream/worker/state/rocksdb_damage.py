"""Find the damage that RocksDB does not report when it opens a database."""

import struct
from pathlib import Path
from typing import Any

from sdhp_core import StateError

_BLOCK_BYTES = 32 * 2**10
_HEADER = struct.Struct("<4xHB")
_LAST_PLAIN_TYPE = 4


def check_logs(database: Path) -> None:
    """Raise `StateError` if a log has a type of record that this store never writes.

    RocksDB spins for ever, holding the interpreter's lock, on the type of a recycled log. A log is
    blocks of 32 KiB, filled with records of the form

        checksum (uint32) | length (uint16) | type (uint8) | data
    """
    for path in (*database.glob("*.log"), *database.glob("MANIFEST-*")):
        with path.open("rb") as log:
            while block := log.read(_BLOCK_BYTES):
                start = 0
                while start + _HEADER.size <= len(block):
                    length, record_type = _HEADER.unpack_from(block, start)
                    if record_type > _LAST_PLAIN_TYPE:
                        raise StateError(f"{path} is damaged")
                    start += _HEADER.size + length


def check_blocks(database: Any) -> None:
    """Read every block, and raise if one is damaged.

    Damage to a deleted value would otherwise wait for a compaction, and then fail every write.
    """
    cursor = database.iter()
    try:
        cursor.seek_to_first()
        while cursor.valid():
            cursor.next()
        cursor.status()
    finally:
        # A traceback would keep the cursor, and with it the database's lock.
        del cursor, database
