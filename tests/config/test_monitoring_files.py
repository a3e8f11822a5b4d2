from itertools import combinations

from tests.config.files import (
    ALERTS,
    DASHBOARD,
    PANELS,
    ROOT,
    SCRAPE_SETTINGS,
    WATCH_ALERTS,
    complaints_of,
    needs,
    read_yaml,
)


@needs("promtool")
def test_promtool_accepts_the_settings_and_passes_the_alerts_tests():
    folder = "config/prometheus"

    assert complaints_of("promtool", "check", "config", f"{folder}/prometheus.yml") is None
    assert complaints_of("promtool", "test", "rules", f"{folder}/alerts.test.yml") is None


def test_every_alert_is_seen_to_fire_and_is_explained():
    tests = read_yaml("config/prometheus/alerts.test.yml")["tests"]
    fired = {c["alertname"] for test in tests for c in test["alert_rule_test"] if "exp_alerts" in c}
    manual = (ROOT / "docs/monitoring.md").read_text(encoding="utf-8")

    assert fired == {rule["alert"] for rule in ALERTS + WATCH_ALERTS}
    assert [name for name in fired if f"`{name}`" not in manual] == []


def test_panels_use_the_provisioned_data_source():
    (source,) = read_yaml("config/grafana/datasources/prometheus.yml")["datasources"]

    assert {panel["datasource"]["uid"] for panel in PANELS} == {source["uid"]}
    assert source["jsonData"]["timeInterval"] == SCRAPE_SETTINGS["global"]["scrape_interval"]


def test_panels_have_their_own_ids_and_places():
    def cells(panel):
        x, y, w, h = (panel["gridPos"][key] for key in "xywh")
        return {(column, row) for column in range(x, x + w) for row in range(y, y + h)}

    for one, other in combinations(DASHBOARD["panels"], 2):
        assert one["id"] != other["id"]
        assert cells(one).isdisjoint(cells(other)), (one["title"], other["title"])
