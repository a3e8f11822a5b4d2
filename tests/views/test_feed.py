"""`sdhp map` on a broker."""

import asyncio
import json
import socket

from sdhp_service.stream.topics import admin_client, partition_counts
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.waiting import free_port, http_get
from tests.views.made_up import absorbed, alert, answer, summary, with_posts


def address_of(server):
    return server.wait_for(r"Map at (http://127\.0\.0\.1:\d+/)")[1]


def changes(address):
    return json.loads(http_get(f"{address}page/changes")[1])


def sizes(address):
    return {pattern["id"]: len(pattern["gaps"]) for pattern in changes(address)["patterns"]}


async def existing(topics):
    async with admin_client(topics.settings) as admin:
        return [name for name in await partition_counts(admin) if name.startswith(topics.prefix)]


def test_it_waits_for_the_topics_and_reads_every_partition_past_garbage(topics):
    with Running("map", "--map-port", 0, env=topics.env) as server:
        address = address_of(server)
        server.wait_until(lambda: http_get(f"{address}readyz")[0] == 200, "readiness")
        assert asyncio.run(existing(topics)) == []

        topics.create(topics.assignments, partitions=3)
        answers = [answer(str(n)) for n in range(20)]
        answers += [answer("0", "b", revision=1), *answers]
        keyed = [(event.post_id.encode(), event.to_json()) for event in answers]
        topics.write(topics.assignments, [b"\xff", {"post_id": 1}, *keyed])
        server.wait_until(lambda: changes(address)["posts"] == 20, "the posts")

        keyed = [(name.encode(), summary(name).to_json()) for name in ("a", "gone", "b")]
        regional = b'["north","a"]'
        keyed += [(regional, summary("a", region="north").to_json()), (regional, None)]
        topics.write(topics.patterns, [(b"x", b"{"), *keyed, (b"gone", None)])
        server.wait_until(lambda: sizes(address) == {"a": 19, "b": 1}, "the patterns")
        server.wait_until(lambda: changes(address)["unreadable"] == 3, "the count of garbage")

        assert changes(address)["hasAlertsTopic"] is False
        assert json.loads(http_get(f"{address}alerts.geojson")[1])["features"] == []
        topics.write(topics.alerts, [b"{}", alert(pattern_ids=("b",)).to_json()])
        topics.write(topics.patterns, [(b"b", absorbed("b", "a").to_json())])
        server.wait_until(lambda: sizes(address) == {"a": 20}, "the merge")
        (raised,) = server.wait_until(lambda: changes(address)["alerts"], "the alert")
        assert raised["patterns"] == [changes(address)["patterns"][0]["key"]]
        assert server.stop() == 0
        assert server.stderr == ""


def test_a_long_topic_is_read_from_near_its_end(topics):
    pattern, *answers = with_posts(summary(count=500))
    topics.write(topics.patterns, [(b"a", pattern.to_json())])
    topics.write(topics.assignments, [b"garbage", *(event.to_json() for event in answers)])
    with Running("map", "--map-port", 0, "--map-max-posts", 40, env=topics.env) as server:
        address = address_of(server)
        server.wait_until(lambda: http_get(f"{address}readyz")[0] == 200, "readiness")
        news = changes(address)
        assert (news["posts"], news["unreadable"]) == (40, 0)
        assert news["now"] == pattern.last_time.timestamp()


def test_no_broker_is_one_line():
    done = run_sdhp("map", "--map-port", 0, "--broker", f"127.0.0.1:{free_port()}")
    assert "cannot connect to Kafka" in refusal(done)


def test_a_taken_port_is_one_line():
    host = "127.0.0.1"
    with socket.create_server((host, 0)) as taken:
        port = taken.getsockname()[1]
        line = refusal(run_sdhp("map", "--map-port", port, "--broker", f"{host}:{free_port()}"))
    assert f"port {port}: address already in use" in line
