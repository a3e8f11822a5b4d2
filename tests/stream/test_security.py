"""An Apache Kafka like a managed one: a listener for each way to secure it, ACLs and a policy."""

import asyncio
import json
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import pytest
import trustme
from aiokafka.protocol.admin import CreateAclsRequest
from cryptography.hazmat.primitives import serialization

from sdhp_core.simulate import City
from sdhp_service.errors import UserError
from sdhp_service.stream.connection import check_broker
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import topic_config
from tests.support import apache_kafka
from tests.support.apache_kafka import ApacheKafka
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.identity_provider import AUDIENCE, IdentityProvider
from tests.support.posts import write_city
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get
from tests.support.workers import Group, Worker, final_answers

pytestmark = [pytest.mark.apache_kafka, pytest.mark.xdist_group("security")]

USER, PASSWORD = "analyst", "correct-horse-battery"
LISTENERS = {"TLS": "SSL", "MUTUAL": "SSL", "LOGIN": "SASL_SSL", "CLEAR": "SASL_PLAINTEXT"}
SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")
TOPIC, LITERAL, CREATE, DESCRIBE, DENY, ALLOW = 2, 3, 5, 8, 2, 3
VALIDATOR = "OAuthBearerValidatorCallbackHandler"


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
def provider():
    with IdentityProvider(USER, PASSWORD) as provider:
        yield provider


@pytest.fixture(scope="module")
def kafka(keys, provider, tmp_path_factory):
    """Anyone may do anything to a topic that has no ACL."""
    (keys / "jwks.json").write_text(provider.key_set())
    key_set, oauth = (keys / "jwks.json").as_uri(), "listener.name.login.oauthbearer"
    modules = "org.apache.kafka.common.security"
    plain = f'{modules}.plain.PlainLoginModule required user_{USER}="{PASSWORD}";'
    scram = f"{modules}.scram.ScramLoginModule required;"
    properties = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": keys / "server.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": keys / "ca.pem",
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.login.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512,OAUTHBEARER",
        f"{oauth}.sasl.jaas.config": f"{modules}.oauthbearer.OAuthBearerLoginModule required;",
        f"{oauth}.sasl.server.callback.handler.class": f"{modules}.oauthbearer.{VALIDATOR}",
        f"{oauth}.connections.max.reauth.ms": 3_600_000,
        # This release's default validator checks no signature.
        "sasl.oauthbearer.jwt.validator.class": f"{modules}.oauthbearer.BrokerJwtValidator",
        "sasl.oauthbearer.jwks.endpoint.url": key_set,
        "sasl.oauthbearer.expected.audience": AUDIENCE,
        "sasl.oauthbearer.clock.skew.seconds": 0,
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": "true",
        "super.users": "User:ANONYMOUS",
        "create.topic.policy.class.name": "ManagedPolicy",
        "listener.name.login.plain.sasl.jaas.config": plain,
        "listener.name.login.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.clear.sasl.enabled.mechanisms": "SCRAM-SHA-256",
        "listener.name.clear.scram-sha-256.sasl.jaas.config": scram,
    }
    users = [f"--add-scram={name}=[name={USER},password={PASSWORD}]" for name in SCRAM]
    listeners = LISTENERS | {"ASTRAY": "PLAINTEXT"}
    folder = tmp_path_factory.mktemp("secured")
    jvm = *apache_kafka.QUICK_START, f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={key_set}"
    broker = ApacheKafka(folder, properties, listeners=listeners, format_options=users, jvm=jvm)
    broker.add_plugin(Path(apache_kafka.__file__).with_name("ManagedPolicy.java"))
    broker.properties["advertised.listeners"] = broker.properties["listeners"].replace(
        broker.addresses["ASTRAY"], f"127.0.0.1:{free_port()}"
    )
    with broker:
        yield broker


@pytest.fixture(scope="module")
def ways(kafka, keys, provider):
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
        "oauth": way(
            "LOGIN",
            sasl_mechanism="OAUTHBEARER",
            sasl_password=PASSWORD,
            sasl_oauth_token_url=provider.url,
            sasl_oauth_scope=AUDIENCE,
        ),
        "scram-256": way("CLEAR", sasl_mechanism=SCRAM[0], sasl_password=PASSWORD),
    }


def as_variables(settings):
    return {f"SDHP_{key.upper()}": value for key, value in settings.items()}


@pytest.mark.parametrize("way", ["mutual", "plain", "scram-512", "scram-256", "oauth"])
def test_every_command_works_and_logs_no_secret_and_no_post(kafka, ways, provider, way, tmp_path):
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

    assert not [secret for secret in (PASSWORD, *provider.granted) if secret in said]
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


def test_a_worker_outlives_its_tokens(kafka, ways, provider, tmp_path):
    """The broker hangs up when a connection's token expires. A sidecar rotates the file."""
    topics, file = Topics(kafka.address), tmp_path / "token"
    file.write_text(provider.token(life_s := 12))
    expires_at = time.time() + life_s
    login = {key: ways["oauth"][key] for key in ("broker", "security_protocol", "sasl_mechanism")}
    login |= {"ssl_ca_file": ways["oauth"]["ssl_ca_file"], "sasl_password_file": file}
    with Worker(topics, tmp_path / "data", partitions=1, **login) as worker:
        while time.time() < expires_at + 1 or worker.status("/readyz") != 200:
            assert worker.process.poll() is None
            file.with_suffix(".new").write_text(provider.token(life_s))
            file.with_suffix(".new").rename(file)
            time.sleep(0.5)
        file.write_text(provider.token(600))
        topics.write(topics.posts, [{"time": 1.7e9}])
        topics.read(topics.assignments, at_least=1)
        assert worker.stop() == 0


def test_a_worker_keeps_to_the_policy_and_goes_on_without_alerts(kafka, ways, tmp_path):
    def add_acl(operation, verdict):
        rule = TOPIC, topics.alerts, LITERAL, f"User:{USER}", "*", operation, verdict
        response = topics.administer(lambda admin: admin._send_request(CreateAclsRequest(*rule)))
        assert [code for code, _ in response.creation_responses] == [0]

    topics = Topics(kafka.address)
    add_acl(CREATE, DENY)
    with Worker(topics, tmp_path, partitions=1, **ways["plain"]) as worker:
        worker.wait_ready()
        assert f"the topic {topics.alerts} cannot be had" in worker.stderr
        assert worker.stop() == 0
    dead_letters = topics.administer(lambda admin: topic_config(admin, topics.dead_letters))
    changelog = topics.administer(lambda admin: topic_config(admin, Group(topics).changelog))
    assert dead_letters["max.message.bytes"] == str(8 * 2**20)
    assert changelog["max.message.bytes"] == str(2 * 2**20)

    # Now the user can see the topic, and still not write to it.
    topics.create(topics.alerts)
    add_acl(DESCRIBE, ALLOW)
    topics.write(topics.posts, list(islice(City(0).posts(), 1800)))
    with Worker(topics, tmp_path, partitions=1, **ways["plain"]) as worker:
        worker.wait_metric("sdhp_posts_assigned_total", 1800)
        raised = worker.metric("sdhp_alerts_total")
        worker.wait_metric("sdhp_alerts_unpublished_total", raised)
        assert (raised > 0, worker.stop()) == (True, 0)
        assert worker.stderr.count("going on without a topic") == 1
    assert len(final_answers(r.value for r in topics.read(topics.assignments))) == 1800


def test_each_mistake_is_named(kafka, keys, ways, provider):
    def at(listener):
        return {"broker": kafka.addresses[listener]}

    def bearing(token):
        no_grant = {"sasl_oauth_token_url": None, "sasl_oauth_scope": None}
        return ways["oauth"] | no_grant | {"sasl_password": token}

    mistakes = [
        (bearing(provider.token(life_s=-60)), "it refused the token"),
        (bearing(provider.token(life_s=60)[:-9] + "forged"), "it refused the token"),
        (bearing("two words"), "no bearer token has"),
        (ways["oauth"] | {"sasl_password": "wrong-horse"}, "answered with status 401"),
        (ways["oauth"] | {"sasl_oauth_token_url": f"{provider.url}/moved"}, "status 302"),
        (
            ways["oauth"] | {"sasl_oauth_token_url": f"http://127.0.0.1:{free_port()}"},
            "cannot reach",
        ),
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
