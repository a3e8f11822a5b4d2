"""Records as Confluent's own client makes them, with a small registry on loopback."""

import asyncio
import json
import re
from datetime import datetime
from decimal import Decimal

import pytest
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

from sdhp_service.posts.post import Notice
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.registry import RegistryUnavailable, SchemaRegistry
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, decode
from tests.posts.server import serving
from tests.posts.test_shapes import OWN
from tests.support.waiting import free_port
from tests.support.workers import Worker


def record(name, **fields):
    fields = [{"name": field, "type": kind} for field, kind in fields.items()]
    return {"type": "record", "name": name, "fields": fields}


EXACT = {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 4}
MOMENT = {"type": "long", "logicalType": "timestamp-millis"}
POST = record(
    "Post", id="string", time=MOMENT, lat=EXACT, lon="double", text="string", author=["null", "int"]
)
TYPED = OWN | {"time": datetime.fromisoformat(WHEN), "lat": Decimal("48.8584"), "author": 7}


class Registry:
    """The part of the registry's HTTP interface that a producer and a consumer use."""

    def __init__(self):
        self.schemas, self.subjects, self.fault = [], {}, None

    def __call__(self, request):
        if self.fault:
            return self.fault
        if found := re.match(r"/subjects/([^/]+)/versions", request.path):
            if request.body:
                self.schemas.append(json.loads(request.body))
                self.subjects[found[1]] = len(self.schemas)
            number = self.subjects[found[1]]
            return self.schemas[number - 1] | {"id": number, "subject": found[1], "version": 1}
        found = re.match(r"/schemas/ids/(\d+)", request.path)
        found = found if found and 0 < int(found[1]) < 2**31 else None
        if found and int(found[1]) <= len(self.schemas):
            return self.schemas[int(found[1]) - 1]
        return 404, {}, {"error_code": 40403 if found else 404, "message": "Not found"}

    def avro(self, schema, value):
        schema = schema if isinstance(schema, Schema) else json.dumps(schema)
        return self.made(AvroSerializer(self.client, schema, conf=self.by_topic), value)

    def made(self, serializer, value):
        return serializer(value, SerializationContext("posts", MessageField.VALUE))

    @property
    def by_topic(self):
        return {"subject.name.strategy.type": "TOPIC"}


@pytest.fixture
def registry():
    with serving(state := Registry()) as server:
        state.url, state.requests = server.url, server.requests
        state.client = SchemaRegistryClient({"url": server.url})
        yield state


def read(values, url, **settings):
    """As the worker does."""
    settings = InputSettings(schema_registry_url=url, **settings)
    schemas, found = SchemaRegistry(settings), []
    for value in values:
        while schemas.lacks(value):
            asyncio.run(schemas.fetch(value))
        found += decode_posts(value, settings, fallback_id="x", registry=schemas)
    return found


def test_avro_is_read_with_one_request_for_its_schema(registry):
    value = registry.avro(POST, TYPED)
    registry.requests.clear()
    assert read([value] * 3, registry.url, schema_registry_login="me:pw") == [decode(OWN)] * 3
    assert [request.headers["Authorization"] for request in registry.requests] == ["Basic bWU6cHc="]


def test_json_needs_no_registry(registry):
    schema = json.dumps({"title": "Post", "type": "object"})
    serializer = JSONSerializer(schema, registry.client, conf=registry.by_topic)
    assert decode(registry.made(serializer, OWN)) == decode(OWN)


def test_debezium_in_avro_with_a_schema_that_refers_to_another(registry):
    registry.client.register_schema("post", Schema(json.dumps(POST), "AVRO"))
    change = record("Change", before=["null", "Post"], after=["null", "Post"], op="string")
    schema = Schema(json.dumps(change), "AVRO", [SchemaReference("Post", "post", 1)])
    created = registry.avro(schema, {"before": None, "after": TYPED, "op": "c"})
    deleted = registry.avro(schema, {"before": TYPED, "after": None, "op": "d"})
    post, notice = read([created, deleted], registry.url)
    assert (post, type(notice)) == (decode(OWN), Notice)


def debezium(name, kind):
    kind = {"type": kind} if isinstance(kind, str) else kind
    return ["null", kind | {"connect.version": 1, "connect.name": f"io.debezium.{name}"}]


ANY_SCALE = record("VariableScaleDecimal", scale="int", value="bytes")
REPORT = record(
    "Value",
    report_id="int",
    date=debezium("time.Date", "int"),
    lat=debezium("data.VariableScaleDecimal", ANY_SCALE),
    lon=["null", "VariableScaleDecimal"],
    status="string",
)
CHANGE = record("Envelope", before=["null", REPORT], after=["null", "Value"], op="string")


def report(registry, status="open"):
    lat, lon = ({"scale": 4, "value": n.to_bytes(3, signed=True)} for n in (488584, -22945))
    row = {"report_id": 7, "date": 20_586, "lat": lat, "lon": lon, "status": status}
    return registry.avro(CHANGE, {"before": None, "after": row, "op": "u"})


def test_debeziums_dates_and_exact_numbers_in_avro(registry):
    (post,) = read([report(registry)], registry.url)
    assert (f"{post.time:%Y-%m-%d}", post.lat, post.lon) == ("2026-05-13", 48.8584, -2.2945)


@pytest.mark.parametrize("start", [b"\0\x80\xc8\x85\xb5", b"\0\0\0\0\0"])
def test_a_stray_record_is_a_dead_letter_even_if_the_registry_has_no_code_for_it(registry, start):
    (fault,) = read([start + b"stray"], registry.url)
    assert "not in the registry" in str(fault)


def test_a_record_that_can_never_be_read_says_why(registry):
    value = registry.avro(POST, TYPED)
    registry.schemas.append({"schemaType": "PROTOBUF", "schema": "message Post {}"})
    others = [b"\0\0\0\0" + bytes([number]) + value[5:] for number in (2, 9)]
    faults = read([value[:-3], value + b"x", *others], registry.url) + read([value], None)
    causes = ["fits its schema"] * 2 + ["not Avro", "not in the registry", "schema_registry_url"]
    assert [cause in str(fault) for cause, fault in zip(causes, faults, strict=True)] == [True] * 5


def test_a_schema_that_holds_itself_cannot_exhaust_the_stack(registry):
    start = registry.avro(record("Link", next=["null", "Link"]), {"next": None})[:5]
    (fault,) = read([start + b"\2" * 900_000 + b"\0"], registry.url)
    assert fault.kind in ("too_deep", "not_json")


@pytest.mark.parametrize("status", [200, 401, 404, 500, None])
def test_a_registry_that_gives_no_verdict_is_no_fault_of_the_record(registry, status):
    value = registry.avro(POST, TYPED)
    registry.fault = status, {}, b"<html>"
    with pytest.raises(RegistryUnavailable):
        read([value], registry.url if status else f"http://127.0.0.1:{free_port()}")


def test_the_worker_waits_for_the_registry_and_reads_keys_and_headers(registry, topics, tmp_path):
    topics.write(topics.posts, [registry.avro(POST, TYPED), OWN | {"id": "plain"}])
    registry.fault, asked = (503, {}, b""), len(registry.requests)
    with Worker(topics, tmp_path, schema_registry_url=registry.url) as worker:
        worker.wait_until(lambda: len(registry.requests) >= asked + 2, "a second request")
        worker.wait_until(lambda: worker.status("/readyz") == 503, "it not to be ready")
        assert (worker.status("/healthz"), worker.metric("sdhp_ready")) == (200, 0)
        registry.fault = None
        topics.read(topics.assignments, at_least=2)
        worker.wait_ready()

        key = registry.avro(record("Key", report_id="int"), {"report_id": 7})
        event = {"ce_specversion": b"1.0", "ce_id": b"e1", "ce_time": b"2026-06-01T00:00:00Z"}
        updates = [(key, report(registry, status)) for status in ("open", "seen", "closed")]
        topics.write(topics.posts, [*updates, (None, {"text": "hi"}, event)])
        answers = topics.read_json(topics.assignments, until=lambda found: '"e1"' in str(found))
    firsts = [answer["post_id"] for answer in answers if not answer["revision"]]
    assert firsts == [OWN["id"], "plain", "7", "e1"]
    assert topics.read(topics.dead_letters) == []
