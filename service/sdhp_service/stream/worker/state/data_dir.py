"""A worker's own folder in the data directory, which several workers and groups may share."""

import fcntl
import itertools
import logging
import os
from pathlib import Path

from sdhp_service.errors import UserError

log = logging.getLogger(__name__)


def claim_folder(data_dir: Path, group_name: str, group_id: str) -> Path:
    """The first of the group's folders that no running worker holds. It is held until exit."""
    home = data_dir / group_name / group_id
    try:
        # The state holds the words and positions of posts.
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not home.exists() and home.parent.exists():
            log.warning(
                "the data directory has state of a group of this name that this Kafka does not "
                "hold; it is left unused",
                extra={"folder": home.parent, "group": group_name},
            )
        folders = (home / f"worker-{number}" for number in itertools.count())
        return next(filter(_lock, folders))
    except OSError as error:
        raise UserError(
            f"cannot use the data directory {data_dir}: {(error.strerror or '').lower()}; "
            "give another --data-dir"
        ) from None


def _lock(folder: Path) -> bool:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(handle)
        return False
    return True
