"""The Compose stack with two workers, outside containers, watched by a real Prometheus."""

import json
import re
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from sdhp_core.simulate import City
from tests.config.files import ALERTS, PANELS, ROOT, needs
from tests.config.uncontained import ComposeKafka, Host, Prometheus
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get, wait_until

pytestmark = [pytest.mark.apache_kafka, needs("prometheus"), pytest.mark.xdist_group("stack")]

POSTS, REGIONS = 1200, 24


def scrape(port):
    return list(text_string_to_metric_families(http_get(f"http://127.0.0.1:{port}/metrics")[1]))


def series_of(port):
    return {(s.name, *s.labels.items()) for family in scrape(port) for s in family.samples}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Running, and with all of some posts and a few bad records handled."""
    host = Host(tmp_path_factory.mktemp("compose"))
    ports = [free_port(), free_port()]
    hurried = host.variables("worker") | {"SDHP_CHECKPOINT_INTERVAL_S": 1}
    services = [("worker", hurried | {"SDHP_HTTP_PORT": port}) for port in ports]
    services.append(("map", host.variables("map")))
    checks = [("kafka", {}), *services]
    healthy_before = [host.is_healthy(*check) for check in checks]

    with ExitStack() as running:
        kafka = running.enter_context(ComposeKafka(host))
        prometheus = running.enter_context(Prometheus(host, ports))
        first, *_ = [running.enter_context(host.sdhp(*service)) for service in services]
        sharing = "count(sdhp_ready == 1 and sdhp_partitions == 4)"
        first.wait_until(lambda: prometheus.values(sharing) == [2], "two workers", timeout_s=180)
        series_before = series_of(ports[0])
        posts = [p | {"region": f"r{n % REGIONS}"} for n, p in enumerate(City(0).posts(POSTS))]
        topics = Topics(kafka.address, prefix="")
        topics.write(topics.posts, [b"not JSON", {"time": "never"}, posts[0], *posts])
        assigned = "sum(sdhp_posts_assigned_total)"
        first.wait_until(lambda: prometheus.values(assigned) == [POSTS], "every answer")
        yield SimpleNamespace(
            host=host,
            ports=ports,
            prometheus=prometheus,
            checks=checks,
            healthy_before=healthy_before,
            series_before=series_before,
        )


def test_health_checks_fail_before_the_start_and_pass_after_it(stack):
    assert stack.healthy_before == [False] * 4
    assert [stack.host.is_healthy(*check) for check in stack.checks] == [True] * 4


def test_both_workers_work_and_the_map_shows_them_both(stack):
    url = f"http://127.0.0.1:{stack.host.ports['8050']}/patterns.geojson?collective=any"

    def regions():
        return {each["properties"]["region"] for each in json.loads(http_get(url)[1])["features"]}

    assert stack.prometheus.values("count(sdhp_posts_assigned_total > 0)") == [2]
    assert wait_until(lambda: len(regions()) == REGIONS, "every region on the map")


@pytest.mark.parametrize("panel", PANELS, ids=[panel["title"] for panel in PANELS])
def test_every_query_of_a_panel_returns_data(stack, panel):
    assert panel["targets"]
    for target in panel["targets"]:
        query = re.sub(r"\$__(rate_interval|range)", "10m", target["expr"])
        wait_until(lambda query=query: stack.prometheus.values(query), query, timeout_s=30)


def test_alerts_watch_series_that_exist(stack):
    selectors = {s for rule in ALERTS for s in re.findall(r"\w+\{[^}]*\}", rule["expr"])}
    (rules,) = (g["rules"] for g in stack.prometheus.api("rules")["groups"] if g["name"] == "sdhp")

    assert [selector for selector in selectors if not stack.prometheus.values(selector)] == []
    assert [rule["health"] for rule in rules] == ["ok"] * len(ALERTS)


def test_no_post_region_or_fault_adds_a_series(stack):
    assert series_of(stack.ports[0]) == stack.series_before


def test_the_manual_lists_exactly_the_metrics(stack):
    manual = (ROOT / "docs/monitoring.md").read_text(encoding="utf-8")
    served = {
        family.name + "_total" * (family.type == "counter")
        for family in scrape(stack.ports[0])
        if family.name.startswith("sdhp_")
    }

    assert set(re.findall(r"^\| `(sdhp_\w+)", manual, re.MULTILINE)) == served
