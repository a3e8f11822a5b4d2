"""`sdhp notify` on a broker."""

import asyncio
import signal

import pytest
from aiokafka import AIOKafkaConsumer, TopicPartition

from sdhp_service.notify.destination import destinations_at
from sdhp_service.stream.embedded import embedded_broker
from tests.notify.servers import mail_server, webhook
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get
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


def test_a_refused_address_holds_up_nobody_and_shows_in_the_metrics(topics):
    with mail_server() as box:
        box.refused = {"gone@example.org": "550 no such user", "full@example.org": "452 full"}
        url = f"{box.url},gone@example.org&cc=full@example.org"
        publish(topics, "a", "b")
        with notify(topics, url, "--notify-metrics-port", 0) as running:
            port = running.wait_for(r"Metrics are on port (\d+)")[1]
            running.wait_for(r"URL 1.1 \S+ sent alert b")
            running.wait_for(r"URL 1.2 \S+ not sent .it answered 550.; gave up on alert b")
            running.wait_for(r"URL 1.3 \S+ not sent .it answered 452.; trying again")
            metrics = http_get(f"http://127.0.0.1:{port}/metrics")[1]
            assert 'sdhp_notifications_total{destination="1.2",outcome="refused"} 2' in metrics
            assert 'sdhp_notifications_failing{destination="1.3"} 1' in metrics
            del box.refused["full@example.org"]
            running.wait_for(r"URL 1.3 \S+ sent alert b")
    assert [f"{mail['To'][:4]} {mail['Subject'][-1]}" for mail in box.taken] == [
        *("desk a", "desk b", "full a", "full b")
    ]


def test_recipients_go_on_from_the_place_that_their_url_had_in_an_earlier_release(topics):
    async def keep_place(group):
        consumer = AIOKafkaConsumer(bootstrap_servers=topics.env["SDHP_BROKER"], group_id=group)
        async with consumer:
            consumer.assign([partition := TopicPartition(topics.alerts, 0)])
            await consumer.commit({partition: 1})

    topics.create(topics.alerts, partitions=1)
    publish(topics, "a", "b")
    with mail_server() as box:
        url = f"{box.url},night@example.org"
        asyncio.run(keep_place(f"sdhp-notify-{destinations_at(url, 1)[0].url_digest}"))
        with notify(topics, url) as running:
            running.wait_until(lambda: running.stderr.count("sent alert b") == 2)
    assert [mail["Subject"] for mail in box.taken] == ["Alert: b"] * 2


def test_no_broker_is_one_line():
    address = f"127.0.0.1:{free_port()}"
    assert "nothing listens" in refusal(
        run_sdhp("notify", f"json://{address}", "--broker", address)
    )
