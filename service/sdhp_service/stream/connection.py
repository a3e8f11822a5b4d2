"""One way to connect for every Kafka client, and a first call that explains its own failure."""

import asyncio
import os
import socket
import ssl
from functools import partial
from typing import Any, NoReturn

from aiokafka import AIOKafkaConsumer
from aiokafka.conn import create_conn
from aiokafka.errors import (
    IllegalSaslStateError,
    KafkaError,
    SaslAuthenticationFailed,
    UnsupportedSaslMechanismError,
)
from aiokafka.protocol.metadata import MetadataRequest

from sdhp_service.errors import UserError
from sdhp_service.logs import keep_secret
from sdhp_service.stream import client_repairs
from sdhp_service.stream.oauth import NoToken, Tokens
from sdhp_service.stream.settings import KafkaSettings

client_repairs.install()

_CHECK_TIMEOUT_S = 10.0
_STOP_PATIENCE_S = 5.0


def client_options(settings: KafkaSettings) -> dict[str, Any]:
    """Keyword arguments for aiokafka's producer, consumer and admin client."""
    return {"bootstrap_servers": settings.servers, **_security_options(settings)}


async def check_broker(settings: KafkaSettings, timeout_s: float = _CHECK_TIMEOUT_S) -> None:
    """Raise a `UserError` that names the cause, unless a broker answers and lets us in.

    aiokafka gives the same error for every failure to start, and retries others for ever.
    """
    security = _security_options(settings)
    server, metadata = await _first_answer(settings.servers, security, timeout_s, settings)
    # A client goes on to the addresses that the brokers advertise, which may not be the one given.
    advertised = [
        f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        for _, host, port, *_ in metadata.brokers
    ]
    if advertised and server not in advertised:
        try:
            await _first_answer(advertised, security, timeout_s, settings)
        except UserError as error:
            raise UserError(
                f"Kafka at {server} sends its clients to another address "
                f"(see its advertised.listeners): {error}"
            ) from None


async def stop_consumer(consumer: AIOKafkaConsumer) -> None:
    """Stop it in a task of its own, so that only our own cancellation is ever raised.

    aiokafka's `stop` raises `CancelledError`, and leaves its client open, if the broker is down or
    the consumer has only just started.
    """
    stopping = asyncio.gather(consumer.stop(), return_exceptions=True)
    await asyncio.wait([stopping], timeout=_STOP_PATIENCE_S)
    await consumer._client.close()


async def _first_answer(
    servers: list[str], security: dict[str, Any], timeout_s: float, settings: KafkaSettings
) -> tuple[str, Any]:
    async def ask(server: str) -> tuple[str, Any]:
        try:
            async with asyncio.timeout(timeout_s):
                return server, await _metadata(server, security)
        # What is not Kafka can fail aiokafka's parser in any way.
        except Exception as error:
            cause = _explain(error, settings)
            raise UserError(f"cannot connect to Kafka at {server}: {cause}") from None

    attempts = [asyncio.create_task(ask(server)) for server in servers]
    try:
        for attempt in asyncio.as_completed(attempts):
            try:
                return await attempt
            except UserError:
                continue
        return attempts[0].result()
    finally:
        for task in attempts:
            task.cancel()
        await asyncio.gather(*attempts, return_exceptions=True)


async def _metadata(server: str, security: dict[str, Any]) -> Any:
    host, _, port = server.rpartition(":")
    connection = await create_conn(host.strip("[]"), int(port), client_id="sdhp", **security)
    try:
        return await connection.send(MetadataRequest([]))
    finally:
        connection.close()


def _explain(error: Exception, settings: KafkaSettings) -> str:
    protocol = f"is its listener {settings.security_protocol}? (security_protocol)"
    match error:
        case NoToken():
            return str(error)
        case ConnectionRefusedError():
            return "nothing listens there; give --broker, or start `sdhp demo`"
        case socket.gaierror():
            return "unknown host name"
        case TimeoutError():
            return f"no answer in time; is it a Kafka broker, and {protocol}"
        case ssl.SSLCertVerificationError():
            return f"its certificate is not trusted: {error.verify_message} (ssl_ca_file)"
        case SaslAuthenticationFailed() if settings.uses_oauth:
            return "it refused the token; has it expired, or is it for another audience?"
        case SaslAuthenticationFailed():
            return f"it refused the name or password ({settings.sasl_mechanism})"
        case UnsupportedSaslMechanismError():
            return f"it does not offer {settings.sasl_mechanism} (sasl_mechanism)"
        case IllegalSaslStateError():
            return f"it expects no login; {protocol}"
        case KafkaError() | ConnectionError() | ssl.SSLError():
            if settings.uses_tls:
                protocol = f"does it want a client certificate (ssl_cert_file), or {protocol}"
            return f"it closed the connection; {protocol}"
        case OSError():
            return os.strerror(error.errno) if error.errno else str(error)
    return f"its answer makes no sense; is it a Kafka broker, and {protocol}"


def _security_options(settings: KafkaSettings) -> dict[str, Any]:
    options: dict[str, Any] = {"security_protocol": settings.security_protocol}
    if settings.uses_tls:
        options["ssl_context"] = _tls_context(settings)
    if settings.uses_sasl:
        options["sasl_mechanism"] = settings.sasl_mechanism
        if settings.uses_oauth:
            options["sasl_oauth_token_provider"] = Tokens(settings, partial(_password, settings))
        else:
            options["sasl_plain_username"] = settings.sasl_username
            options["sasl_plain_password"] = _password(settings)
    return options


def _tls_context(settings: KafkaSettings) -> ssl.SSLContext:
    def refuse_to_prompt() -> NoReturn:
        raise UserError("the client certificate's key is encrypted; give an unencrypted one")

    try:
        context = ssl.create_default_context(cafile=settings.ssl_ca_file)
    except OSError as error:
        raise _unusable(f"ssl_ca_file {settings.ssl_ca_file}", error) from None
    if settings.ssl_cert_file:
        try:
            context.load_cert_chain(settings.ssl_cert_file, settings.ssl_key_file, refuse_to_prompt)
        except OSError as error:
            raise _unusable(f"ssl_cert_file {settings.ssl_cert_file} and its key", error) from None
    return context


def _unusable(what: str, error: OSError) -> UserError:
    cause = error.strerror
    if isinstance(error, ssl.SSLError):
        mismatch = error.reason == "KEY_VALUES_MISMATCH"
        cause = "they do not belong together" if mismatch else "missing, or not in PEM format"
    return UserError(f"cannot use {what}: {cause}")


def _password(settings: KafkaSettings) -> str:
    if path := settings.sasl_password_file:
        try:
            password = path.read_text(encoding="utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            raise UserError(f"cannot use sasl_password_file {path}: not UTF-8 text") from None
        except OSError as error:
            raise _unusable(f"sasl_password_file {path}", error) from None
    else:
        password = settings.sasl_password.get_secret_value() if settings.sasl_password else ""
    if not password:
        raise UserError("the SASL password is empty")
    keep_secret(password)
    return password
