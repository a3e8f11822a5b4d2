"""The bytes of a file or of standard input, decompressed, as often as they are needed."""

import bz2
import gzip
import io
import lzma
import math
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from sdhp_reader.columns import names
from sdhp_service.errors import UserError

_ZIP = b"PK\x03\x04"
_NO_DATA = (
    r"(?:^|/)(?:\.|__MACOSX)|\.(?:md|pdf|html?|docx?|rtf|png|jpe?g|gif)$",
    r"^(?!.*\.(?:[ct]sv|tab|txt|dat|\w*jsonl?|xls\w?|ods|parquet|gpkg|shp|gpx|kml)$)",
    r"read[ _-]?me|licen[cs]e|citation|copying|metadata|dictionary|codebook",
    r"\.txt$",
)
"""Files of an archive that give way to any others, in this order."""
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_BUFFER_BYTES = 1 << 16
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Source:
    """A file that may be compressed with gzip, bzip2 or xz, or be the data in a zip archive."""

    def __init__(self, name: str, file: IO[bytes], most_bytes: float = math.inf) -> None:
        self.name, self.most_bytes = name, most_bytes
        self.member: str | None = None
        """Which of an archive's several files is read."""
        self.is_damaged = False
        """Whether decompression has ended early. What came before that point is still read."""
        self._file, self._turn = file, 0
        self._members = [name]

    def open(self) -> io.BufferedReader:
        """The content from its start. Only the stream that was opened last may be read."""
        return io.BufferedReader(_Forgiving(self._decompressed(), self), _BUFFER_BYTES)

    def layers(self) -> Iterator["Source"]:
        """This source as each of its data files in turn. Only a KMZ has several."""
        for turn in range(len(self._members)):
            self._turn = turn
            yield self

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content, for a format that is not read from start to end."""
        if self._decompressed() is self._file:
            yield self._file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(self.open(), copy)
            yield copy

    @contextmanager
    def on_disk(self, suffix: str) -> Iterator[Path]:
        """A path with this ending, for a library that wants one, with a shapefile's other parts."""
        given = Path(self.name)
        is_plain = (
            self._decompressed() is self._file and getattr(self._file, "name", 0) == self.name
        )
        if is_plain and given.suffix.lower() == suffix:
            yield given.resolve()
            return
        with tempfile.TemporaryDirectory(prefix="sdhp-") as folder:
            path = Path(folder, "data" + suffix)
            with path.open("wb") as copy:
                shutil.copyfileobj(self.open(), copy)
            if self.member:
                archive = zipfile.ZipFile(self._file)
                for name in filter(partial(_is_part_of, self.member), archive.namelist()):
                    with path.with_suffix(name[-4:].lower()).open("wb") as copy:
                        shutil.copyfileobj(_Forgiving(archive.open(name), self), copy)
            yield path

    def is_compressed(self, stream: object) -> bool:
        return stream is not self._file

    def _decompressed(self) -> Any:
        self._file.seek(0)
        magic = self._file.read(10)
        self._file.seek(0)
        if magic.startswith(b"\x1f\x8b"):
            return gzip.GzipFile(fileobj=self._file, mode="rb")
        if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY":
            return bz2.BZ2File(self._file)
        if magic.startswith(b"\xfd7zXZ\x00"):
            return lzma.LZMAFile(self._file)
        return self._data_member() if magic.startswith(_ZIP) else self._file

    def _data_member(self) -> IO[bytes]:
        try:
            archive = zipfile.ZipFile(self._file)
            members = [n for n in archive.namelist() if not n.endswith("/")]
            if not {"[Content_Types].xml", "mimetype"}.isdisjoint(members):
                self._file.seek(0)
                return self._file
            data = members
            for pattern in _NO_DATA:
                data = [name for name in data if not re.search(pattern, name, re.I)] or data
            if len(data) == 1 or all(name.lower().endswith(".kml") for name in data):
                self._members = data
                self.member = ", ".join(data) if len(members) > 1 else None
                return archive.open(data[self._turn])
        except Exception as error:  # zipfile has no one error for a damaged or locked archive.
            raise UserError(f"{self.name} is a damaged workbook or zip archive: {error}") from None
        raise UserError(
            f"{self.name} is an archive of {len(members)} files "
            f"({names.listing(tuple(data), 5)}): unpack the one to read"
        )


def _is_part_of(shapefile: str, name: str) -> bool:
    return name[:-4] == shapefile[:-4] and name[-4:].lower() in _SHAPEFILE_PARTS


class _Forgiving(io.RawIOBase):
    """Ends where decompression fails, and leaves the file open."""

    def __init__(self, stream: Any, source: Source) -> None:
        self._stream, self._source = stream, source
        self._has_failed, self._size = False, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = b"" if self._has_failed else self._stream.read1(len(buffer))
        except _DAMAGE:
            if not self._source.is_compressed(self._stream):
                raise
            self._has_failed = self._source.is_damaged = True
            return 0
        self._size += len(data)
        if self._size > (most := self._source.most_bytes):
            raise UserError(f"{self._source.name} unpacks to over {most:,} bytes")
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    """The file at `path`, or standard input for `-`. A pipe is first copied to a temporary file."""
    with ExitStack() as stack:
        file: IO[bytes]
        if path != "-":
            try:
                file = stack.enter_context(Path(path).open("rb"))
            except OSError as error:
                raise UserError(f"cannot read {path}: {error.strerror}") from None
        elif sys.stdin is None or sys.stdin.isatty():
            raise UserError("nothing is piped to standard input: give a file, or pipe posts in")
        else:
            file = sys.stdin.buffer
        if path == "-" or not file.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            file = copy
        yield Source("standard input" if path == "-" else path, file)
