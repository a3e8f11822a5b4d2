"""Notice that a broker has refused a bearer token. aiokafka takes any answer for a welcome."""

from typing import Any

from aiokafka import conn
from aiokafka.conn import OAuthAuthenticator
from aiokafka.errors import SaslAuthenticationFailed


class _Authenticator(OAuthAuthenticator):  # type: ignore[misc]
    async def step(self, payload: bytes | None) -> Any:
        """A welcome is empty, and a refusal is a JSON object (RFC 7628)."""
        if payload:
            raise SaslAuthenticationFailed("the broker refused the token")
        return await super().step(payload)


def install() -> None:
    conn.OAuthAuthenticator = _Authenticator
