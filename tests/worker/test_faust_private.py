"""Every unpublished name that the worker relies on is still there, and is used in one module."""

import ast
import asyncio
import inspect
from pathlib import Path
from random import Random

import faust
import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.consumer.group_coordinator import GroupCoordinator
from faust.assignor import PartitionAssignor
from faust.stores.rocksdb import Store
from faust.tables.recovery import Recovery
from faust.transport.drivers import aiokafka as driver

from sdhp_service.stream.worker.context import Lasting
from sdhp_service.stream.worker.faust_adapter import faust_private
from sdhp_service.stream.worker.faust_adapter.app import Application
from sdhp_service.stream.worker.faust_adapter.faust_private import RocksCopy
from sdhp_service.stream.worker.health.metrics import Metrics
from tests.worker.parts import make_group, make_setup

MODULE = Path(faust_private.__file__)

METHODS = {
    driver.AIOKafkaConsumerThread: {
        "_create_worker_consumer": "transport",
        "_ensure_consumer": "",
        "_fetch_records": "consumer active_partitions timeout max_records",
    },
    driver.Consumer: {
        "_is_changelog_tp": "tp",
        "_new_consumer_thread": "",
        "_to_message": "tp record",
    },
    driver.Producer: {"_new_producer": "transactional_id"},
    PartitionAssignor: {"_decompress": "", "_get_client_metadata": ""},
    GroupCoordinator: {"_do_heartbeat": ""},
    Store: {
        "_db_for_partition": "partition",
        "_open_for_partition": "partition",
        "_visible_keys": "db",
    },
    faust.Table: {"_new_store": ""},
}
ATTRIBUTES = {
    "_client": AIOKafkaConsumer,
    "_consumer": driver.AIOKafkaConsumerThread,
    "_coordinator": AIOKafkaConsumer,
    "_dbs": Store,
    "_read_offset": faust.transport.consumer.Consumer,
    "_subscription": AIOKafkaConsumer,
    "_thread": faust.transport.consumer.ThreadDelegateConsumer,
}
OUR_OWN = {
    "_assignor",
    "_changelog",
    "_commits",
    "_has_coordinator",
    "_is_current",
    "_own_url",
    "_partition",
    "_poll",
    "_reading",
    "_size",
    "_store",
    "_watches",
}


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def test_the_lists_here_are_whole():
    names = {
        node.attr if isinstance(node, ast.Attribute) else node.name
        for node in ast.walk(ast.parse(MODULE.read_text()))
        if isinstance(node, ast.Attribute | ast.FunctionDef | ast.AsyncFunctionDef)
    }
    listed = {name for methods in METHODS.values() for name in methods} | ATTRIBUTES.keys()
    assert set(filter(is_private, names)) == listed | OUR_OWN | {"_url"}
    assert isinstance(PartitionAssignor._url, property)


def test_no_other_module_reaches_into_an_object():
    for path in set(MODULE.parents[1].rglob("*.py")) - {MODULE}:
        tree = ast.parse(path.read_text())
        own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in own:
                assert ast.unparse(node.value) in ("self", "os"), (path.name, ast.unparse(node))


@pytest.mark.parametrize("owner", METHODS)
def test_methods_keep_their_parameters(owner):
    for name, parameters in METHODS[owner].items():
        assert list(inspect.signature(getattr(owner, name)).parameters)[1:] == parameters.split()


@pytest.mark.parametrize(("name", "owner"), ATTRIBUTES.items())
def test_attributes_are_still_set(name, owner):
    assert f"self.{name} = " in inspect.getsource(owner)


def test_what_is_overridden_or_called_on_the_coordinator_exists():
    assert all(map(vars(GroupCoordinator).get, ["check_errors", "close", "request_rejoin"]))
    assert "self.generation = " in inspect.getsource(GroupCoordinator)
    assert all(hasattr(driver.Consumer, name) for name in ("on_buffer_full", "verify_event_path"))


def test_faust_ends_a_rebalance_only_after_it_has_sought_and_cleared_its_queues():
    source = inspect.getsource(Recovery.on_recovery_completed)
    calls = "resume_partitions(", "perform_seek(", "flow_control.resume(", "on_rebalance_end("
    places = [source.rindex(call) for call in calls]
    assert places == sorted(places)


def test_a_recovery_that_ends_during_the_next_rebalance_does_not_hide_that_ones_end(tmp_path):
    async def rebalance_twice():
        setup, ends = make_setup(), []
        app = Application(Lasting.of(setup, make_group(setup), Metrics()), tmp_path).faust
        app.after_recovery = lambda: ends.append("recovered")
        app.on_rebalance_start()
        app.on_rebalance_start()
        app.tables.recovery.signal_recovery_start.set()
        app.on_rebalance_end()
        assert ends == [], "another recovery is due"
        app.tables.recovery.signal_recovery_start.clear()
        app.on_rebalance_end()
        assert ends == ["recovered"]

    asyncio.run(rebalance_twice())


def as_recycled(log):
    """Change the type of a log's second record to one that RocksDB would spin on."""
    place = 7 + int.from_bytes(log[4:6], "little") + 6
    return log[:place] + b"\x05" + log[place + 1 :]


@pytest.mark.parametrize(
    ("name", "damage"), [("CURRENT", lambda _: b"damaged"), ("MANIFEST-*", as_recycled)]
)
def test_the_table_is_rocksdb_and_a_damaged_copy_is_discarded(tmp_path, name, damage):
    async def use():
        setup = make_setup()
        table = Application(Lasting.of(setup, make_group(setup), Metrics()), tmp_path).faust.tables[
            "state"
        ]
        copy = RocksCopy(table, 3)
        copy.put("kept", b"\xff\x00")
        copy.put("gone", b"x")
        copy.put("gone", None)
        copy.changelog_offset = 41
        await table.data.stop()
        assert (copy.keys(), copy.get("kept"), copy.changelog_offset) == (["kept"], b"\xff\x00", 41)

        await table.data.stop()
        (path,) = tmp_path.rglob(name)
        path.write_bytes(damage(path.read_bytes()))
        assert (copy.keys(), copy.changelog_offset) == ([], -1)

    asyncio.run(use())


def test_damage_to_a_deleted_value_is_found_at_once(tmp_path):
    async def use():
        setup = make_setup()
        table = Application(Lasting.of(setup, make_group(setup), Metrics()), tmp_path).faust.tables[
            "state"
        ]
        copy = RocksCopy(table, 0)
        for key in "abc":
            copy.put(key, Random(0).randbytes(100_000))
        await table.data.stop()
        (path,) = tmp_path.rglob("*.sst")
        copy.put("c", None)
        copy.changelog_offset = 41
        await table.data.stop()

        data = path.read_bytes()
        path.write_bytes(data[:280_000] + bytes(64) + data[280_064:])
        assert (copy.keys(), copy.changelog_offset) == ([], -1)

    asyncio.run(use())
