import json
import logging
from typing import NamedTuple

import pytest
from aiokafka import TopicPartition
from aiokafka.errors import KafkaConnectionError

from sdhp_service.logs import configure_logging, keep_secret
from sdhp_service.posts.post import Post

OWN, LIBRARY = logging.getLogger("sdhp_service.example"), logging.getLogger("faust.example")


class Record(NamedTuple):
    text: str
    lat: float


@pytest.fixture
def written(capsys, monkeypatch):
    """Call it to start logging, and its result to read the entries."""
    monkeypatch.setattr(logging.root, "handlers", [])
    level = logging.root.level

    def start(level="info"):
        logging.root.handlers = []
        configure_logging(level)
        return lambda: [json.loads(line) for line in capsys.readouterr().err.splitlines()]

    yield start
    logging.root.setLevel(level)
    logging.getLogger("sdhp_service").setLevel(logging.NOTSET)
    logging.captureWarnings(False)


def test_an_entry_is_one_line_of_json_with_its_fields(written):
    entries = written()

    OWN.info("restored %d\nregions", 2, extra={"partitions": [TopicPartition("posts", 3)]})

    (entry,) = entries()
    assert entry.pop("time").endswith("+00:00")
    assert entry == {
        "level": "info",
        "logger": "sdhp_service.example",
        "message": "restored 2\nregions",
        "partitions": [["posts", 3]],
    }


@pytest.mark.parametrize(
    ("level", "shown"),
    [("info", "own info|warning"), ("debug", "own info|info|warning"), ("error", "")],
)
def test_libraries_are_quieter_than_sdhp(written, level, shown):
    entries = written(level)

    OWN.info("own info")
    LIBRARY.debug("raw request")
    LIBRARY.info("info")
    LIBRARY.warning("warning")

    assert "|".join(entry["message"] for entry in entries()) == shown


def test_no_post_gets_in_by_an_argument_a_field_or_an_exception(written):
    entries = written()
    post = Post(id="1", time="2024-06-03T12:00:00Z", lat=52.4812, lon=-1.9, text="private words")

    LIBRARY.error("cannot decode %r", b"private words")
    LIBRARY.error("crashed on %r, %d", [post, Record("private", 52.4812)], post)
    LIBRARY.error(post, extra={"data": "private"})
    OWN.error("failed", extra={"post": post})
    logging.getLogger("asyncio").error("Exception in callback f(b'private')\nhandle: private")
    try:
        float(post.text)
    except ValueError:
        OWN.exception("stopped")

    *_, stopped = logged = entries()
    assert len(logged) == 6
    assert "private" not in str(logged)
    assert "52.4812" not in str(logged)
    assert stopped["error"] == "ValueError"
    assert stopped["stack"][-1].startswith("tests/test_logs.py:")


def test_a_secret_is_blanked_and_the_cause_kept(written):
    entries = written()
    keep_secret('open "sesame"')

    LIBRARY.error("%s with %r", KafkaConnectionError('no open "sesame"'), 'open "sesame"')

    assert entries()[0]["message"] == "KafkaConnectionError: no *** with '***'"


def test_a_librarys_repeats_are_counted_not_written(written):
    entries = written()

    for second in range(31):
        fields = {"name": "aiokafka", "msg": "no node %d", "args": (second,), "levelno": 40}
        LIBRARY.handle(logging.makeLogRecord(fields | {"created": 1000.0 + second}))

    assert [(entry["message"], entry.get("repeats")) for entry in entries()] == [
        ("no node 0", None),
        ("no node 30", 29),
    ]
