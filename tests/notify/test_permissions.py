"""The readers of the alerts topic, under a login that was made before there were alerts."""

import json

import pytest
from aiokafka.protocol.admin import CreateAclsRequest

from tests.support.apache_kafka import ApacheKafka
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get, wait_until
from tests.views.made_up import alert, summary

pytestmark = [pytest.mark.apache_kafka, pytest.mark.xdist_group("alert-permissions")]

TOPIC, GROUP, LITERAL, PREFIXED, DESCRIBE, ALLOW = 2, 3, 3, 4, 8, 3


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    properties = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": "true",
    }
    with ApacheKafka(tmp_path_factory.mktemp("guarded"), properties) as kafka:
        yield kafka


def allow_only_describing(topics: Topics, kind, name, match):
    rule = CreateAclsRequest(kind, name, match, "User:ANONYMOUS", "*", DESCRIBE, ALLOW)
    assert topics.administer(lambda admin: admin._send_request(rule)).creation_responses[0][0] == 0


def refusal_of_notify(topics, *flags):
    return refusal(run_sdhp("notify", f"json://127.0.0.1:{free_port()}", *flags, env=topics.env))


def test_the_map_goes_on_without_alerts_and_notify_says_what_it_lacks(topics):
    topics.write(topics.alerts, [alert().to_json()])
    topics.write(topics.patterns, [summary().to_json()])
    allow_only_describing(topics, GROUP, "barred", PREFIXED)
    line = refusal_of_notify(topics, "--notify-group", "barred")
    assert "allow reading the groups that start with barred" in line

    allow_only_describing(topics, TOPIC, topics.alerts, LITERAL)
    assert f"read the topic {topics.alerts}" in refusal_of_notify(topics)
    with Running("map", "--map-port", 0, env=topics.env) as server:
        address = server.wait_for(r"Map at (\S+)")[1]
        server.wait_for("so it shows no alerts")
        wait_until(lambda: http_get(f"{address}readyz")[0] == 200, "readiness")
        assert len(json.loads(http_get(f"{address}patterns.geojson")[1])["features"]) == 1
