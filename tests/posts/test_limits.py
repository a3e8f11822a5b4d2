"""Input far past the limits costs only its own row, in a process with little memory."""

import gzip
import json
import sys

import pytest

from sdhp_reader import limits
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, lines
from tests.support.commands import run_sdhp

HEADROOM_MB = 50
UNDER_A_CAP = f"""
import resource, sys
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + ({HEADROOM_MB} << 20),) * 2)
with open_posts(sys.argv[1], InputSettings()) as posts:
    print(*(post.id for post in posts))
"""
FIRST, LAST = (json.dumps({"id": name, "time": WHEN}) for name in "ab")
# What comes before, what is repeated, what comes after, and the cause.
HUGE = {
    "a text": (f'{FIRST}\n{{"text": "', "x", f'"}}\n{LAST}', "too large"),
    "a text in an array": (f'[{FIRST}, {{"text": "', "x", f'"}}, {LAST}]', "too large"),
    "a line of words": (f"{FIRST}\n", "x", f"\n{LAST}", "too large"),
    "nesting": (f'{FIRST}\n{{"x": ', "[", f"\n{LAST}", "nested more than 64 deep"),
    "a cell": (lines("id,time", f"a,{WHEN}"), "x", f"\nb,{WHEN}", "too large"),
    "cells": (lines("id,time", f"a,{WHEN}"), ",", f"\nb,{WHEN}", "too large"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("case", HUGE)
def test_a_row_larger_than_memory_is_a_bad_row(tmp_path, case):
    before, repeated, after, cause = HUGE[case]
    megabyte = gzip.compress(repeated.encode() * 2**20)
    parts = [
        gzip.compress(before.encode()),
        megabyte * (HEADROOM_MB + 10),
        gzip.compress(after.encode()),
    ]
    (path := tmp_path / "posts.gz").write_bytes(b"".join(parts))
    done = run_sdhp(path, program=(sys.executable, "-c", UNDER_A_CAP))
    assert done.stdout == "a b\n", done.stderr
    assert cause in done.stderr


def test_a_record_may_hold_only_so_many_rows():
    rows = [{"time": WHEN}] * limits.MAX_RECORD_ROWS
    posts = decode_posts(json.dumps(rows).encode(), InputSettings(), fallback_id="r")
    assert len({post.id for post in posts}) == len(rows)
    assert dead_letter([*rows, {}]).kind == "too_large"
