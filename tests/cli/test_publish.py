import json

import pytest

from sdhp_service.cli.main import main
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.records import decode_record
from sdhp_service.posts.settings import InputSettings
from tests.support.commands import refusal, run_sdhp
from tests.support.posts import write_city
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
