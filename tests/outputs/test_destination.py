import gzip
import os

import pytest

from sdhp_service.errors import UserError
from sdhp_service.outputs.destination import open_destination


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), open_destination(str(path)) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])


def test_a_file_keeps_its_permissions_and_its_links(tmp_path):
    (path := tmp_path / "out").touch(0o600)
    (link := tmp_path / "link").symlink_to(path)
    with open_destination(str(link)) as file:
        file.write(b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)
    assert link.is_symlink()


def test_a_name_that_ends_in_gz_is_compressed(tmp_path):
    with open_destination(str(path := tmp_path / "out.csv.gz")) as file:
        file.write(b"new")
    assert gzip.decompress(path.read_bytes()) == b"new"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with open_destination(str(path)) as file:
            file.write(b"new")
        assert reader.read() == b"new"


@pytest.mark.parametrize("name", ["missing/out", "."])
def test_a_path_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(UserError, match="cannot write"), open_destination(str(tmp_path / name)):
        pass
