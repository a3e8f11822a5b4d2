import json
from contextlib import ExitStack

import pytest

from sdhp_service.cli.main import main
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from sdhp_service.stream.embedded import embedded_broker
from tests.posts.server import serving
from tests.posts.test_feeds import page
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.posts import decode_record, write_city
from tests.support.topics import Topics
from tests.support.waiting import free_port


def test_the_topic_gets_the_posts_that_run_reads_in_the_same_order(topics, tmp_path):
    path = tmp_path / "posts.jsonl"
    newest_first = write_city(path, 5000)[::-1]
    for post in newest_first[::3]:
        del post["id"]
    path.write_text("".join(json.dumps(post) + "\n" for post in newest_first))
    topics.create(topics.posts, partitions=3)

    done = run_sdhp("publish", path, env=topics.env)

    assert done.returncode == 0, done.stderr
    assert "Published 5,000 posts" in done.stderr
    records = topics.read(topics.posts)
    with open_posts(str(path), InputSettings()) as posts:
        expected = list(posts)
    assert [decode_record(r.value, InputSettings(), fallback_id="-") for r in records] == expected
    assert [record.key.decode() for record in records] == [post.id for post in expected]
    assert len({record.partition for record in records}) == 1
    assert not any(b"label" in record.value for record in records)


def test_speed_spaces_posts_out_and_the_topic_is_created(topics):
    lines = [json.dumps({"time": f"2024-06-03T12:0{minute}:00Z"}) for minute in (0, 1, 2)]

    done = run_sdhp("publish", "-", "--speed", 120, env=topics.env, input="\n".join(lines))

    assert done.returncode == 0, done.stderr
    first, _, last = topics.read(topics.posts)
    assert last.timestamp - first.timestamp > 500


@pytest.mark.apache_kafka
def test_a_post_that_kafka_refuses_fails_the_command(topics):
    topics.create(topics.posts, config={"max.message.bytes": "200"})
    post = {"time": "2024-06-03T12:00:00Z", "text": "long " * 100}

    done = run_sdhp("publish", "-", env=topics.env, input=json.dumps(post))

    assert done.returncode == 1
    last_line = done.stderr.splitlines()[-1]
    assert last_line.startswith("sdhp: Kafka took the first 0 posts, then failed: ")
    assert "TooLarge" in last_line


def test_no_broker_is_one_line(tmp_path):
    address = f"127.0.0.1:{free_port()}"

    line = refusal(run_sdhp("publish", tmp_path / "unread.jsonl", "--broker", address))

    assert f"cannot connect to Kafka at {address}: nothing listens there" in line


@pytest.mark.parametrize("speed", ["0", "-1", "nan", "inf", "fast"])
def test_an_impossible_speed_is_refused(speed, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["publish", "posts.jsonl", f"--speed={speed}"])

    assert "--speed: expected a number above 0" in capsys.readouterr().err


def test_posts_that_the_worker_will_drop_are_no_plain_success(topics):
    def publish(*texts):
        rows = [{"id": n, "time": 1_700_000_000, "text": text} for n, text in enumerate(texts)]
        done = run_sdhp("publish", "-", env=topics.env, input=json.dumps(rows))
        return done.returncode, done.stderr.splitlines()[-1]

    assert publish("a", "b")[1].startswith("Published 2 posts")
    code, line = publish("a", "b")
    assert (code, "drop 2 posts that the topic already had" in line) == (0, True)
    code, line = publish("x", "y")
    assert (code, "drop 2 posts with the id of an earlier, different post" in line) == (1, True)
    code, line = publish("a", "y", "z")
    assert (code, line.startswith("Warning: the worker will drop 1 post with the id")) == (0, True)


def test_a_followed_feed_sends_each_row_once_even_across_a_restart(topics):
    rows = page(2, 1)
    with serving(lambda _: rows) as server:
        env = topics.env | {"SDHP_FEED_TOKEN": "secret"}
        for count in (3, 4):
            with Running("publish", server.url, "--follow", "--interval", 0.05, env=env) as command:
                command.wait_for("Read ")
                rows = page(count, count - 1)
                topics.read(topics.posts, at_least=count)
                assert command.stop() == 0
                assert "secret" not in command.stderr
    assert [record.key for record in topics.read(topics.posts)] == [b"r1", b"r2", b"r3", b"r4"]


def test_a_followed_feed_outlasts_kafka_and_loses_no_row_that_left_it_meanwhile(tmp_path):
    rows, port = page(1), free_port()
    topics = Topics(f"127.0.0.1:{port}")
    with serving(lambda _: rows) as server, ExitStack() as stack:
        with embedded_broker(port, tmp_path / "before"):
            arguments = ("publish", server.url, "--follow", "--interval", 0.05)
            command = stack.enter_context(Running(*arguments, env=topics.env))
            command.wait_for("Published 1 new post")
        rows = page(2)
        command.wait_for("New posts are kept until it is back")
        rows, asked = page(3), len(server.requests)
        command.wait_until(lambda: len(server.requests) > asked + 1)
        rows = []
        with embedded_broker(port, tmp_path / "after"):
            command.wait_until(lambda: command.stderr.count("Published") == 3)
            assert [record.key for record in topics.read(topics.posts)] == [b"r2", b"r3"]
        assert command.stop() == 0


def test_only_a_url_can_be_followed(capsys):
    assert main(["publish", "posts.jsonl", "--follow"]) == 1
    assert "--follow takes a URL" in capsys.readouterr().err
