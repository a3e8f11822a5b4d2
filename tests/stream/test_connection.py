import asyncio
import socket

import pytest
from pydantic import ValidationError

from sdhp_service.errors import UserError
from sdhp_service.stream.connection import check_broker, client_options
from sdhp_service.stream.settings import KafkaSettings
from tests.support.waiting import free_port

LOGIN = {"security_protocol": "SASL_SSL", "sasl_username": "ann"}


@pytest.mark.parametrize(
    ("given", "servers"),
    [
        ("kafka", ["kafka:9092"]),
        ("a.example:1, kafka://b_2:65535", ["a.example:1", "b_2:65535"]),
        ("[::1]:9093", ["[::1]:9093"]),
    ],
)
def test_brokers_are_read_as_people_write_them(given, servers):
    assert KafkaSettings(broker=given).servers == servers


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *[({"broker": text}, "host:port") for text in ("", "a:0", "a:70000", "a:b", "a..b", "a,")],
        ({"broker": "ann:hunter2@kafka:9092"}, "host:port"),
        ({"posts_topic": "my posts"}, "a topic's name"),
        ({"patterns_topic": "posts"}, "different names"),
        ({"ssl_ca_file": "ca.pem"}, "need security_protocol SSL"),
        ({"security_protocol": "ssl", "ssl_key_file": "key.pem"}, "needs ssl_cert_file"),
        ({"sasl_password": "hunter2"}, "need security_protocol SASL_SSL"),
        (LOGIN | {"sasl_mechanism": "oauthbearer"}, "needs sasl_oauth_token_url, or else a token"),
        (
            LOGIN | {"sasl_password": "hunter2", "sasl_oauth_scope": "a"},
            "with sasl_mechanism OAUTH",
        ),
        ({"sasl_oauth_token_url": "http://login.example/token"}, "expected an https://"),
        ({"alerts_topic": "posts"}, "a name that no other topic has"),
        (LOGIN, "either sasl_password or"),
        (LOGIN | {"sasl_password": "hunter2", "sasl_password_file": "f"}, "either sasl_password"),
    ],
)
def test_impossible_settings_are_refused_without_being_quoted(given, cause):
    with pytest.raises(ValidationError, match=cause) as caught:
        KafkaSettings(**given)

    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("key", ["ssl_ca_file", "ssl_cert_file", "sasl_password_file"])
@pytest.mark.parametrize(("content", "cause"), [(None, "No such file"), (b"\xff", "not ")])
def test_an_unusable_file_is_named(tmp_path, key, content, cause):
    path = tmp_path / "file"
    if content:
        path.write_bytes(content)
    password = {} if key == "sasl_password_file" else {"sasl_password": "hunter2"}

    with pytest.raises(UserError, match=f"cannot use {key} .*{cause}"):
        client_options(KafkaSettings(**LOGIN, **password, **{key: path}))


def test_one_live_server_among_dead_ones_is_enough(broker):
    dead = f"127.0.0.1:{free_port()}"
    with pytest.raises(UserError, match=f"{dead}: nothing listens"):
        asyncio.run(check_broker(KafkaSettings(broker=dead)))

    asyncio.run(check_broker(KafkaSettings(broker=f"{dead},{broker.address}")))


def test_a_silent_server_is_given_up_on():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings = KafkaSettings(broker=f"127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(UserError, match="no answer in time"):
            asyncio.run(check_broker(settings, timeout_s=0.2))


def test_a_web_server_is_not_taken_for_kafka():
    async def refuse(_, writer):
        writer.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")
        writer.close()

    async def check():
        async with await asyncio.start_server(refuse, "127.0.0.1", 0) as server:
            port = server.sockets[0].getsockname()[1]
            await check_broker(KafkaSettings(broker=f"127.0.0.1:{port}"))

    with pytest.raises(UserError, match="it closed the connection"):
        asyncio.run(check())
