import json
import os
import subprocess
import sys
from hashlib import sha256

import pytest

from sdhp_core import SDHP, NewerStateError, StateError, snapshot
from tests.core.streams import YEAR, Run, city


def awkward_posts():
    posts = list(city(400))
    posts[50] = posts[50]._replace(time_s=posts[50].time_s + 9 * YEAR)
    posts[90] = posts[90]._replace(time_s=posts[0].time_s)
    posts[::7] = [post._replace(point=None, lat=None, lon=None) for post in posts[::7]]
    posts[::5] = [post._replace(author=None, words=post.words * 3) for post in posts[::5]]
    return posts


@pytest.mark.parametrize("name", ["adaptive", "paper"])
def test_saving_loading_and_going_on_equals_never_stopping(name):
    settings = {"model": name, "max_pattern_words": 30, "max_vocabulary": 300, "max_patterns": 90}
    steady, reloaded = SDHP(**settings), SDHP(**settings)
    for number, post in enumerate(awkward_posts()):
        if number % 3 == 0:
            reloaded = SDHP.from_bytes(reloaded.to_bytes())
        assert reloaded.learn_one(post) == steady.learn_one(post)
    assert reloaded.patterns() == steady.patterns()
    assert reloaded.diagnostics == steady.diagnostics
    assert reloaded.to_bytes() == steady.to_bytes()


def test_hash_order_has_no_say():
    code = (
        "from tests.core.streams import *; from hashlib import sha256;"
        "print(sha256(Run(city(200)).model.to_bytes()).hexdigest())"
    )
    variables = os.environ | {"PYTHONHASHSEED": "12345", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
    assert printed.strip() == sha256(Run(city(200)).model.to_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "not a saved"),
        (lambda data: json.dumps(list(data)).encode(), "not a saved"),
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:], "damaged"),
        (lambda data: snapshot.encode({"settings": {}}), "malformed"),
    ],
)
def test_spoilt_bytes_are_refused(spoil, cause):
    with pytest.raises(StateError, match=cause):
        SDHP.from_bytes(spoil(Run(city(20)).model.to_bytes()))


def test_a_newer_format_says_to_upgrade(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(snapshot.encoding, "FORMAT", snapshot.FORMAT + 1)
        data = SDHP().to_bytes()
    with pytest.raises(NewerStateError, match="upgrade sdhp"):
        SDHP.from_bytes(data)


def test_text_is_stored_unescaped_and_comes_back_even_if_it_is_broken():
    state = {"words": ["東京", "\ud83d", "\ud83d\ude00", '"\\\n']}
    data = snapshot.encode(state)
    assert "東京".encode() in data
    assert snapshot.decode(data) == state


def test_how_loose_the_bounds_are_has_no_say(monkeypatch):
    """A loaded model makes its outlines afresh, so its bounds differ a little."""
    monkeypatch.setattr("sdhp_core.search.adaptive._MOST_ROWS", 4)
    posts = [*awkward_posts(), *city(700)[400:]]
    tight = Run(posts)
    monkeypatch.setattr("sdhp_core.bounds.adaptive_terms._SLACK", 3.0)
    loose = Run(posts)
    assert loose.steps == tight.steps
    assert loose.model.to_bytes() == tight.model.to_bytes()
