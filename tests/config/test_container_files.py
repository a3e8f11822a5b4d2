"""What can be said of the Dockerfile and the Compose file without running anything."""

import re
import sysconfig
from pathlib import Path

import pytest

from tests.config.files import (
    IMAGE,
    ROOT,
    SCRAPE_SETTINGS,
    SERVICES,
    complaints_of,
    needs,
    read_yaml,
)


def test_hadolint_accepts_the_dockerfile():
    assert complaints_of(Path(sysconfig.get_path("scripts"), "hadolint"), "Dockerfile") is None


@needs("docker-compose")
def test_compose_accepts_its_file():
    assert complaints_of("docker-compose", "config", "--quiet") is None


def test_the_image_is_pinned_and_not_root():
    assert IMAGE["FROM"] == "${BASE}"
    assert re.fullmatch(r"BASE=python:3\.\d+\.\d+-slim-\w+", IMAGE["ARG"])
    assert int(IMAGE["USER"].partition(":")[0]) >= 1000


def test_the_build_is_sent_all_that_it_copies():
    copies = re.findall(r"^COPY (?!--from)(.*) \S+$", (ROOT / "Dockerfile").read_text(), re.M)
    sent = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)

    assert sorted(" ".join(copies).split()) == sorted(sent)
    assert all((ROOT / path).exists() for path in sent)


@pytest.mark.parametrize("service", SERVICES.values(), ids=SERVICES)
def test_a_service_is_pinned_restarts_and_stays_on_loopback(service):
    sources = [volume.partition(":")[0] for volume in service["volumes"]]

    assert service.get("build") == "." or re.search(r":v?\d+\.\d+\.\d+$", service["image"])
    assert service["restart"] == "unless-stopped"
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    assert all((ROOT / source).exists() for source in sources if source.startswith("."))


def test_workers_can_be_scaled_and_prometheus_finds_each():
    worker = SERVICES["worker"]
    (discovery,) = SCRAPE_SETTINGS["scrape_configs"][0]["dns_sd_configs"]

    assert worker.keys().isdisjoint({"container_name", "hostname", "ports"})
    assert "SDHP_INSTANCE_ID" not in worker["environment"]
    assert discovery["names"] == ["worker"]
    assert f"SDHP_HTTP_PORT={discovery['port']} " in IMAGE["ENV"]


def test_compose_has_the_kafka_that_the_tests_run():
    version = SERVICES["kafka"]["image"].partition(":")[2]

    assert f"<version>{version}</version>" in (ROOT / "tests/support/pom.xml").read_text()


def test_grafana_is_pointed_at_the_dashboard():
    grafana = SERVICES["grafana"]
    mounts = {volume.split(":")[1]: volume.split(":")[0] for volume in grafana["volumes"]}
    (provider,) = read_yaml("config/grafana/dashboards/provider.yml")["providers"]
    folder, _, name = grafana["environment"][
        "GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"
    ].rpartition("/")

    assert folder == provider["options"]["path"]
    assert (ROOT / mounts[folder] / name).is_file()
