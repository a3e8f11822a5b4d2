"""TLS and SASL against Apache Kafka, with one listener for each way of securing it."""

import asyncio
import json
from contextlib import ExitStack

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.settings import KafkaSettings
from tests.support.apache_kafka import ApacheKafka
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.posts import write_city
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get

pytestmark = [pytest.mark.apache_kafka, pytest.mark.xdist_group("security")]

USER, PASSWORD = "analyst", "correct-horse-battery"
LISTENERS = {"TLS": "SSL", "MUTUAL": "SSL", "LOGIN": "SASL_SSL", "CLEAR": "SASL_PLAINTEXT"}
SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")


def pkcs8(certificate, encryption=None):
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    return key.private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        encryption or serialization.NoEncryption(),
    )


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    authority = trustme.CA()
    server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("client.example")
    files = {
        "ca.pem": authority.cert_pem.bytes(),
        "server.pem": pkcs8(server) + server.cert_chain_pems[0].bytes(),
        "client.pem": client.cert_chain_pems[0].bytes(),
        "client.key": pkcs8(client),
        "locked.key": pkcs8(client, serialization.BestAvailableEncryption(b"locked")),
        "password": f"{PASSWORD}\n".encode(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture(scope="module")
def kafka(keys, tmp_path_factory):
    modules = "org.apache.kafka.common.security"
    plain = f'{modules}.plain.PlainLoginModule required user_{USER}="{PASSWORD}";'
    scram = f"{modules}.scram.ScramLoginModule required;"
    properties = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": keys / "server.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": keys / "ca.pem",
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.login.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.login.plain.sasl.jaas.config": plain,
        "listener.name.login.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.clear.sasl.enabled.mechanisms": "SCRAM-SHA-256",
        "listener.name.clear.scram-sha-256.sasl.jaas.config": scram,
    }
    users = [f"--add-scram={name}=[name={USER},password={PASSWORD}]" for name in SCRAM]
    listeners = LISTENERS | {"ASTRAY": "PLAINTEXT"}
    folder = tmp_path_factory.mktemp("secured")
    broker = ApacheKafka(folder, properties, listeners=listeners, format_options=users)
    broker.properties["advertised.listeners"] = broker.properties["listeners"].replace(
        broker.addresses["ASTRAY"], f"127.0.0.1:{free_port()}"
    )
    with broker:
        yield broker


@pytest.fixture(scope="module")
def ways(kafka, keys):
    """Settings that work, by name."""

    def way(listener, **settings):
        protocol = LISTENERS[listener]
        if protocol.endswith("SSL"):
            settings["ssl_ca_file"] = keys / "ca.pem"
        if protocol.startswith("SASL"):
            settings["sasl_username"] = USER
        return {"broker": kafka.addresses[listener], "security_protocol": protocol, **settings}

    return {
        "tls": way("TLS"),
        "mutual": way(
            "MUTUAL", ssl_cert_file=keys / "client.pem", ssl_key_file=keys / "client.key"
        ),
        "plain": way("LOGIN", sasl_password=PASSWORD),
        "scram-512": way("LOGIN", sasl_mechanism=SCRAM[1], sasl_password_file=keys / "password"),
        "scram-256": way("CLEAR", sasl_mechanism=SCRAM[0], sasl_password=PASSWORD),
    }


def as_variables(settings):
    return {f"SDHP_{key.upper()}": value for key, value in settings.items()}


@pytest.mark.parametrize("way", ["mutual", "plain", "scram-512", "scram-256"])
def test_every_command_works_and_logs_no_secret_and_no_post(kafka, ways, way, tmp_path):
    topics = Topics(kafka.address)
    posts = write_city(tmp_path / "posts.jsonl", 150)
    env = topics.env | as_variables(ways[way])
    port = free_port()

    with ExitStack() as stack:
        chatty = env | {"SDHP_LOG_LEVEL": "debug", "SDHP_DATA_DIR": tmp_path, "SDHP_HTTP_PORT": 0}
        worker = stack.enter_context(Running("worker", env=chatty))
        live_map = stack.enter_context(Running("map", "--map-port", port, env=env))
        publish = run_sdhp("publish", tmp_path / "posts.jsonl", env=env)
        assert publish.returncode == 0, publish.stderr
        topics.write(topics.posts, [posts[0] | {"time": "never"}])
        tail = run_sdhp("tail", "--from-beginning", "--count", 1, env=env)
        assert json.loads(tail.stdout)["post_id"] == posts[0]["id"]
        url = f"http://127.0.0.1:{port}/patterns.geojson?collective=any"
        live_map.wait_until(lambda: '"Point"' in http_get(url)[1], "a pattern on the map")
        topics.read(topics.dead_letters, at_least=1)

        assert (worker.stop(), live_map.stop()) == (0, 0)
        assert {"time", "level", "message"} <= set.intersection(
            *(set(json.loads(line)) for line in worker.stderr.splitlines())
        )
        said = "".join(each.stderr for each in (worker, live_map, publish, tail)) + worker.stdout

    assert PASSWORD not in said
    assert not [
        p for p in posts if str(p["lat"]) in said or (" " in p["text"] and p["text"] in said)
    ]


@pytest.mark.parametrize("command", [["worker"], ["map"], ["tail"], ["publish", "unread.jsonl"]])
def test_a_wrong_password_is_one_line_without_the_password(ways, command, tmp_path):
    env = as_variables(ways["plain"] | {"sasl_password": "wrong-horse"})
    env |= {"SDHP_MAP_PORT": 0, "SDHP_HTTP_PORT": free_port()}

    line = refusal(run_sdhp(*command, env=env, cwd=tmp_path))

    assert "refused the name or password" in line
    assert "horse" not in line


def test_each_mistake_is_named(kafka, keys, ways):
    def at(listener):
        return {"broker": kafka.addresses[listener]}

    mistakes = [
        (ways["tls"] | {"ssl_ca_file": None}, "certificate is not trusted"),
        (
            ways["tls"] | {"broker": at("TLS")["broker"].replace("127.0.0.1", "localhost")},
            "mismatch",
        ),
        (ways["tls"] | at("MUTUAL"), "client certificate"),
        (ways["tls"] | at("PLAINTEXT"), "is its listener SSL"),
        (at("TLS"), "is its listener PLAINTEXT"),
        (at("CLEAR"), "is its listener PLAINTEXT"),
        (at("ASTRAY"), "advertised.listeners"),
        (ways["mutual"] | {"ssl_key_file": keys / "locked.key"}, "key is encrypted"),
        (ways["mutual"] | {"ssl_key_file": keys / "server.pem"}, "do not belong together"),
        (ways["plain"] | at("TLS"), "expects no login"),
        (ways["plain"] | {"sasl_mechanism": SCRAM[0]}, "does not offer SCRAM-SHA-256"),
        (ways["scram-256"] | {"sasl_password": "wrong-horse"}, "refused the name or password"),
    ]

    asyncio.run(check_broker(KafkaSettings(**ways["tls"])))
    for settings, cause in mistakes:
        with pytest.raises(UserError, match=cause):
            asyncio.run(check_broker(KafkaSettings(**settings)))
