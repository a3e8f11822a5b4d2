"""Records in Confluent's framing: a zero byte, a schema's id in four bytes, then JSON or Avro."""

import io
import json
from base64 import b64encode
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeGuard
from urllib.parse import quote

from sdhp_reader.shapes.events import typed
from sdhp_reader.shapes.platforms import dig
from sdhp_service.posts.post import BadPost
from sdhp_service.posts.settings import InputSettings

if TYPE_CHECKING:
    from aiohttp import ClientSession

_PREFIX_BYTES = 5
_UNKNOWN = "its schema is not in the registry"
_TIMEOUT_S = 10.0
_MOST_REPLY_BYTES = 5_000_000
_MOST_SCHEMAS = 1_000
_MOST_REFERENCES = 100
_NOT_FOUND = (40401, 40402, 40403)
"""The registry's own codes for no such subject, version or schema. A bare 404 is a wrong URL."""


class RegistryUnavailable(Exception):
    """The registry gave no verdict on a schema. The record is not at fault: wait, and try again."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def is_framed(value: object) -> TypeGuard[bytes]:
    """Whether a record starts with a schema's id. No JSON starts with a zero."""
    return type(value) is bytes and len(value) > _PREFIX_BYTES and value[0] == 0


def framed_json(value: bytes) -> bytes | None:
    """The JSON in a framed record, which needs no schema to be read. None if it is not JSON."""
    body = value[_PREFIX_BYTES:]
    if body.lstrip()[:1] not in (b"{", b"["):
        return None
    try:
        json.loads(body)
    except (ValueError, RecursionError):
        return None
    return body


class SchemaRegistry:
    """The schemas that records have named so far. Only `fetch` touches the network."""

    def __init__(self, settings: InputSettings) -> None:
        self._url = (settings.schema_registry_url or "").rstrip("/")
        self._login = settings.schema_registry_login
        self._schemas: dict[int, Any] = {}
        """Each Avro schema, or the `BadPost` that says why records with its id cannot be read."""

    def lacks_key(self, value: object, key: object) -> bool:
        """Only Debezium's keys are read, so no other's schema is worth waiting for."""
        schema = self._schemas.get(_schema_id(value)) if is_framed(value) else None
        fields = {field["name"] for field in dig(schema, "fields") or ()}
        return not fields.isdisjoint(("op", "__op", "__deleted")) and self.lacks(key)

    def lacks(self, value: object) -> bool:
        """Whether `fetch` must come before this record is decoded."""
        if not (self._url and is_framed(value)):
            return False
        return _schema_id(value) not in self._schemas and framed_json(value) is None

    async def fetch(self, value: bytes) -> None:
        """Get the record's schema. Raises `RegistryUnavailable`, whose message may be logged."""
        import aiohttp

        number = _schema_id(value)
        headers = {"Accept": "application/vnd.schemaregistry.v1+json, application/json"}
        if self._login:
            login = self._login.get_secret_value().encode()
            headers["Authorization"] = f"Basic {b64encode(login).decode()}"
        timeout = aiohttp.ClientTimeout(total=_TIMEOUT_S)
        try:
            async with aiohttp.ClientSession(headers=headers, timeout=timeout) as http:
                schema = await self._load_id(http, number)
        except BadPost as error:
            schema = error.with_traceback(None)
        except (aiohttp.ClientError, TimeoutError) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise RegistryUnavailable(f"the schema registry cannot be reached: {cause}") from None
        if len(self._schemas) >= _MOST_SCHEMAS:
            del self._schemas[next(iter(self._schemas))]
        self._schemas[number] = schema

    def decode(self, value: bytes) -> Any:
        """What a framed Avro record holds. Raises `BadPost`."""
        # The compiled reader overflows the stack on a deep record of a schema that holds itself.
        from fastavro._read_py import schemaless_reader

        number = _schema_id(value)
        if (schema := self._schemas.get(number)) is None:
            raise BadPost("not JSON: for Avro, set schema_registry_url", "not_json")
        if isinstance(schema, BadPost):
            # The schema may yet be registered, as when a registry is restored from a backup.
            if str(schema) == _UNKNOWN:
                del self._schemas[number]
            raise BadPost(str(schema), "not_json")
        body = io.BytesIO(value[_PREFIX_BYTES:])
        try:
            document = schemaless_reader(body, schema)
            if not body.read(1):
                return document
        except Exception:  # fastavro passes on whatever a wrong length or index brings about.
            pass
        raise BadPost("not Avro that fits its schema", "not_json")

    async def _load_id(self, http: "ClientSession", number: int) -> Any:
        """Any record that starts with a zero byte seems to name a schema, and none may hang us."""
        if number >= 2**31:
            raise BadPost(_UNKNOWN)
        try:
            return await self._load(http, f"schemas/ids/{number}", {}, set())
        except RegistryUnavailable as error:
            if error.status not in (400, 404, 422):
                raise
        # If the registry gives a verdict on another id, its URL is right and this id is at fault.
        with suppress(BadPost):
            await self._get(http, f"schemas/ids/{1 + (number == 1)}")
        raise BadPost(_UNKNOWN)

    async def _load(
        self, http: "ClientSession", path: str, named: dict[str, Any], met: set[str]
    ) -> Any:
        """The schema at `path`. The types of those that it refers to are put in `named` first."""
        from fastavro import parse_schema
        from fastavro.read import LOGICAL_READERS

        for kind in ("int", "long", "record"):
            LOGICAL_READERS[f"{kind}-debezium"] = _read_debeziums
        met.add(path)
        reply = await self._get(http, path)
        if reply.get("schemaType", "AVRO") != "AVRO":
            raise BadPost("not JSON, and its schema is not Avro")
        for other in reply.get("references") or ():
            where = f"subjects/{quote(other['subject'], safe='')}/versions/{other['version']}"
            if where not in met and len(met) < _MOST_REFERENCES:
                await self._load(http, where, named, met)
        try:
            return parse_schema(json.loads(reply["schema"], object_hook=_mark_debeziums), named)
        except Exception:  # fastavro has no one error for a bad schema.
            raise BadPost("its schema in the registry is not valid Avro") from None

    async def _get(self, http: "ClientSession", path: str) -> dict[str, Any]:
        body = bytearray()
        async with http.get(f"{self._url}/{path}") as response:
            while len(body) < _MOST_REPLY_BYTES and (part := await response.content.readany()):
                body += part
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        if isinstance(reply, dict):
            if response.ok and "schema" in reply:
                return reply
            if response.status == 404 and reply.get("error_code") in _NOT_FOUND:
                raise BadPost(_UNKNOWN)
        key = "schema_registry_login" if response.status in (401, 403) else "schema_registry_url"
        message = f"the schema registry answered {response.status}, with no schema: check {key}"
        raise RegistryUnavailable(message, response.status)


def _mark_debeziums(part: dict[str, Any]) -> dict[str, Any]:
    """Debezium names its dates and exact numbers in a way of its own, which Avro passes over."""
    is_own = str(part.get("connect.name")).startswith("io.debezium.")
    return {"logicalType": "debezium"} | part if is_own else part


def _read_debeziums(value: Any, schema: Any, _: Any) -> Any:
    return typed(value, {"name": schema["connect.name"]})


def _schema_id(value: bytes) -> int:
    return int.from_bytes(value[1:_PREFIX_BYTES])
