"""`sdhp notify` on a broker."""

import signal

import pytest

from sdhp_service.stream.embedded import embedded_broker
from tests.notify.servers import mail_server, webhook
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.topics import Topics
from tests.support.waiting import free_port
from tests.views.made_up import alert


def notify(topics, urls, *flags):
    return Running("notify", *flags, env=topics.env | {"SDHP_NOTIFY_URLS": urls, "no_proxy": "*"})


def publish(topics, *names, **changes):
    records = [alert(name, words=(name,), **changes).to_json() for name in names]
    topics.write(topics.alerts, list(zip(map(str.encode, names), records, strict=True)))


def titles(hook):
    return [request.body["title"].removeprefix("Alert: ") for request in hook.taken]


def test_a_restart_skips_nothing_and_repeats_nothing_though_a_destination_is_down(topics):
    with webhook() as hook, mail_server() as box:
        urls = f"{hook.url} {box.url}"
        with notify(topics, urls) as first:
            first.wait_for("waiting for the topic")
            hook.status = 503
            publish(topics, "a", "b")
            first.wait_for(r"(?s)URL 2 \S+ sent alert b")
            first.wait_for("it answered 503.; trying again in 2 s")
            first.kill()
            assert "s3cret" not in first.stderr + first.stdout

        topics.write(topics.alerts, [b"junk"])
        publish(topics, "a", "c")
        publish(topics, "b", revision=1)
        hook.status = 200
        with notify(topics, urls, "--notify-lookback-s", 0) as second:
            second.wait_until(lambda: len(hook.taken) >= 3 and len(box.taken) >= 3)
            hook.may_answer.clear()
            arrived = hook.arrived
            publish(topics, "d")
            second.wait_until(lambda: hook.arrived > arrived)
            second.process.send_signal(signal.SIGTERM)
            hook.may_answer.set()
            assert second.process.wait(60) == 0
            assert second.stderr.count("is not an alert") == 2

        publish(topics, "d", "e")
        with notify(topics, urls) as third:
            third.wait_until(lambda: "e" in titles(hook) and len(box.taken) >= 5)
        assert titles(hook) == list("abcde")
        assert [mail["Subject"] for mail in box.taken] == [f"Alert: {name}" for name in "abcde"]


@pytest.mark.apache_kafka
def test_a_first_start_leaves_history_and_a_remade_topic_is_read_whole(topics):
    topics.create(topics.alerts, partitions=2)
    publish(topics, "old", "older")
    flags = ("--notify-lookback-s", 0, "--notify-updates")
    with webhook() as hook, notify(topics, hook.url, *flags) as running:
        running.wait_for("following the topic")
        publish(topics, "old", revision=1, status="ended")
        running.wait_for("sent alert old")

        running.process.send_signal(signal.SIGSTOP)
        topics.administer(lambda admin: admin.delete_topics([topics.alerts]))
        topics.create(topics.alerts, partitions=2)
        publish(topics, *"abcdefgh")
        running.process.send_signal(signal.SIGCONT)
        running.wait_until(lambda: len(hook.taken) >= 9)
        assert sorted(titles(hook)) == ["Over: old", *"abcdefgh"]


def test_it_sends_recent_alerts_and_outlasts_its_broker(tmp_path):
    port = free_port()
    topics = Topics(f"127.0.0.1:{port}")
    with webhook() as hook, embedded_broker(port, tmp_path / "first") as (_, broker):
        publish(topics, "a")
        with notify(topics, hook.url) as running:
            running.wait_for("sent alert a")
            broker.kill()
            running.wait_for("lost Kafka")
            with embedded_broker(port, tmp_path / "second"):
                publish(topics, "b", "a", "c")
                running.wait_for("sent alert c")
        assert titles(hook) == list("abc")


def test_no_broker_is_one_line():
    address = f"127.0.0.1:{free_port()}"
    assert "nothing listens" in refusal(
        run_sdhp("notify", f"json://{address}", "--broker", address)
    )
