"""Run docker-compose.yml's services as plain processes, with their own commands and variables.

Only host names, ports and mounted paths change. Grafana is left out: Debian has no package of it.
"""

import copy
import json
import re
import shlex
import subprocess
import sys
from urllib.parse import urlencode

import yaml

from tests.config.files import IMAGE, ROOT, SCRAPE_SETTINGS, SERVICES
from tests.support.apache_kafka import ApacheKafka, run_kafka_tool
from tests.support.commands import SDHP, Running, environment
from tests.support.waiting import free_port, http_get


class Host:
    """Stands in for Compose's network and volumes."""

    def __init__(self, folder):
        self.folder = folder
        self.ports = {port: str(free_port()) for port in ("19092", "9092", "9093", "8050")}

    def local(self, service, value):
        """A value from inside a container, as it must be on this machine."""
        text = re.sub(r"\bkafka(?=:\d)|0\.0\.0\.0", "127.0.0.1", str(value))
        for volume in SERVICES[service]["volumes"]:
            source, target, *_ = volume.split(":")
            path = (ROOT if source.startswith(".") else self.folder) / source
            text = re.sub(rf"(^|=){re.escape(target)}\b", rf"\g<1>{path}", text)
        return re.sub(r"(?:^|(?<=:)|(?<=\.1/))\d+\b", lambda m: self.ports.get(m[0], m[0]), text)

    def variables(self, service):
        given = SERVICES[service]["environment"]
        if "build" in SERVICES[service]:
            given = dict(pair.split("=") for pair in shlex.split(IMAGE["ENV"])) | given
        return {name: self.local(service, v) for name, v in given.items() if name != "PATH"}

    def is_healthy(self, service, variables):
        """The verdict of the service's health check, or else the image's."""
        if check := SERVICES[service].get("healthcheck"):
            command = [self.local(service, word) for word in check["test"][1:]]
        else:
            command = [sys.executable, *json.loads(IMAGE["HEALTHCHECK"].partition("CMD")[2])[1:]]
        done = subprocess.run(command, env=environment(variables), capture_output=True, check=False)
        return done.returncode == 0

    def sdhp(self, service, variables):
        assert json.loads(IMAGE["ENTRYPOINT"]) == ["sdhp"]
        return Running(*SERVICES[service]["command"], env=variables, program=SDHP)


class ComposeKafka(ApacheKafka):
    """Set up by the program with which the apache/kafka image turns variables into properties."""

    def __init__(self, host):
        super().__init__(host.folder / "image")
        self._variables = host.variables("kafka")
        self.address = f"127.0.0.1:{host.ports['9092']}"

    def configure(self):
        options = []
        for name in ("default", "mounted", "final"):
            (self.folder / name).mkdir()
            options += [f"--{name}-configs-dir", self.folder / name]
        variables = environment(self._variables)
        run_kafka_tool("kafka.docker.KafkaDockerWrapper", "setup", *options, env=variables)
        return self.folder / "final" / "server.properties"


class Prometheus(Running):
    """With the project's settings, but quicker, and told the workers' addresses in place of DNS."""

    def __init__(self, host, worker_ports):
        settings = copy.deepcopy(SCRAPE_SETTINGS)
        settings["global"] = dict.fromkeys(settings["global"], "1s")
        settings["rule_files"] = [f"{ROOT}/config/prometheus/{f}" for f in settings["rule_files"]]
        (job,) = settings["scrape_configs"]
        del job["dns_sd_configs"]
        job["static_configs"] = [{"targets": [f"127.0.0.1:{port}" for port in worker_ports]}]
        file = host.folder / "prometheus.yml"
        file.write_text(yaml.safe_dump(settings))
        config_flag, *flags = (
            host.local("prometheus", f) for f in SERVICES["prometheus"]["command"]
        )
        assert config_flag == f"--config.file={ROOT}/config/prometheus/prometheus.yml"
        self._address = f"127.0.0.1:{free_port()}"
        flags += [f"--config.file={file}", f"--web.listen-address={self._address}"]
        super().__init__(*flags, program=["prometheus"])

    def api(self, path, **query):
        status, text = http_get(f"http://{self._address}/api/v1/{path}?{urlencode(query)}")
        assert status in (0, 200, 503), text
        return json.loads(text)["data"] if status == 200 else None

    def values(self, query):
        """The numbers that a query gives now. NaN draws nothing, so it is left out."""
        series = (self.api("query", query=query) or {"result": []})["result"]
        return [float(each["value"][1]) for each in series if each["value"][1] != "NaN"]
