import asyncio
from types import SimpleNamespace

import pytest

from sdhp_service.stream import oauth
from sdhp_service.stream.settings import KafkaSettings
from tests.posts.server import serving


def test_a_token_serves_out_its_life_while_the_service_is_down(monkeypatch):
    def token_at(time_s):
        monkeypatch.setattr(oauth, "time", SimpleNamespace(time=lambda: time_s))
        return asyncio.run(oauth.Tokens(settings, lambda: "secret").token())

    reply = {"access_token": "first", "expires_in": 600}
    with serving(lambda _: reply) as service:
        settings = KafkaSettings(
            security_protocol="SASL_SSL",
            sasl_mechanism="OAUTHBEARER",
            sasl_username="sdhp",
            sasl_password="secret",
            sasl_oauth_token_url=service.url,
        )
        assert token_at(0) == "first"
        reply = 503, {}, b""
        assert [token_at(time_s) for time_s in (299, 301, 302, 599)] == ["first"] * 4
        assert len(service.requests) == 3
        with pytest.raises(oauth.NoToken, match="503"):
            token_at(600)
        reply = {"access_token": "second"}
        assert token_at(601) == "second"
