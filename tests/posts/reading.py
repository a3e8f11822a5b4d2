"""Reading a file or a record in one call."""

import contextlib
import io
import json
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

from sdhp_service.errors import UserError
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings
from tests.support.posts import decode_record

WHEN = "2023-07-14T21:30:05Z"


class Read(NamedTuple):
    posts: list
    said: str
    rejects: list

    def each(self, field):
        return [iso(post) if field == "time" else getattr(post, field) for post in self.posts]

    @property
    def positions(self):
        return [None if post.lat is None else (post.lat, post.lon) for post in self.posts]

    @property
    def bad(self):
        return [(entry["line"], entry["kind"]) for entry in self.rejects]


def iso(post):
    return post.time.isoformat().replace("+00:00", "Z")


def lines(*rows):
    return "".join((row if isinstance(row, str) else json.dumps(row)) + "\n" for row in rows)


def read(content, **settings):
    """The posts of a file with this content, what the user was told, and the rejects."""
    with tempfile.TemporaryDirectory() as folder:
        path, rejects = Path(folder, "posts"), Path(folder, "rejects")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with (
            contextlib.redirect_stderr(io.StringIO()) as said,
            open_posts(str(path), InputSettings(rejects=str(rejects), **settings)) as posts,
        ):
            found = list(posts)
            assert len(found) == len(posts)
        kept = [json.loads(line) for line in rejects.read_bytes().splitlines()]
        return Read(found, said.getvalue(), kept)


def refusal(content, **settings):
    """Why a file with this content is refused."""
    with pytest.raises(UserError) as caught:
        read(content, **settings)
    return str(caught.value)


def decode(record, **settings):
    value = record if isinstance(record, bytes | None) else json.dumps(record).encode()
    return decode_record(value, InputSettings(**settings), fallback_id="posts-0-7")


def dead_letter(record, **settings):
    with pytest.raises(BadPost) as caught:
        decode(record, **settings)
    return caught.value
