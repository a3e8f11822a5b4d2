"""Where results go: standard output, or a file that appears only once it is whole."""

import gzip
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from sdhp_service.errors import UserError


@contextmanager
def open_destination(path: str) -> Iterator[IO[bytes]]:
    """`-` is standard output, and a name that ends in `.gz` is compressed.

    If the work fails, a file that was already at `path` is left as it was.
    """
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    given = Path(path)
    # A pipe or a device, /dev/stdout among them, must be written to and not replaced.
    in_place = (given.exists() and not given.is_file()) or given.parent == Path("/dev")
    target = given if in_place else given.resolve()
    draft = target if in_place else target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(draft.open("wb"))
        except OSError as error:
            raise UserError(f"cannot write {path}: {error.strerror}") from None
        if not in_place:
            stack.callback(draft.unlink, missing_ok=True)
            if target.exists():
                draft.chmod(target.stat().st_mode)
        with file:
            if path.lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield cast(IO[bytes], packed)
            else:
                yield file
        if not in_place:
            draft.replace(target)
