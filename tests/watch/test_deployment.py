"""The systemd unit and the container's command, as far as they can be checked without either."""

import re
import shlex
from string import Template

from sdhp_service.cli.main import parse
from sdhp_service.cli.settings import load_settings
from tests.config.files import IMAGE, ROOT
from tests.test_docs import blocks

SCRIPT = "".join(blocks(ROOT / "docs/watch.md", "sh"))


def test_the_units_command_and_variables_are_understood():
    unit = (ROOT / "config/systemd/sdhp-watch.service").read_text()
    variables = dict(re.findall(r"(?m)^([A-Z_]+)=(.*)", SCRIPT))
    variables["STATE_DIRECTORY"] = "/state"
    line = re.search(r"(?m)^ExecStart=/opt/sdhp/bin/sdhp (.*)", unit)[1]
    args = parse(shlex.split(Template(line).substitute(variables)))[1]
    settings = load_settings(args, variables)
    assert (args.command, args.urls) == ("watch", [variables["FEEDS"]])
    assert str(settings.worker.data_dir) == "/state" and settings.notify.notify_urls


def test_the_container_keeps_its_data_in_the_volume_and_is_checked_on_the_maps_port():
    options, _, line = re.search(r"(?m)^docker run (.*)", SCRIPT)[1].partition(" sdhp ")
    variables = dict(re.findall(r"(SDHP_\w+)=(\S+)", f"{IMAGE['ENV']} {options}"))
    settings = load_settings(parse(shlex.split(line))[1], variables)
    port = settings.map.map_port
    assert f":{settings.worker.data_dir} " in options and f"127.0.0.1:{port}:{port}" in options
    assert (settings.worker.http_port, settings.map.map_host) == (port, "0.0.0.0")
