"""A real Apache Kafka on loopback, from Maven's jars.

`python -m tests.support.apache_kafka` fetches the jars ahead of time.
"""

import base64
import fcntl
import hashlib
import os
import shutil
import subprocess
import uuid
from functools import cache
from pathlib import Path

from sdhp_service.processes import LOOPBACK, start_child, stop_child
from tests.support.waiting import free_port, wait_until

_POM = Path(__file__).with_name("pom.xml")
_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
QUICK_START = ("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")
_STARTED = "Kafka Server started"

_SINGLE_NODE = {
    "node.id": 1,
    "process.roles": "broker,controller",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "share.coordinator.state.topic.replication.factor": 1,
    "share.coordinator.state.topic.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "auto.create.topics.enable": "false",
    "log.cleaner.backoff.ms": 500,
    "log.cleaner.dedupe.buffer.size": 8 * 2**20,
    "log.index.size.max.bytes": 2**20,
    "num.network.threads": 2,
    "num.io.threads": 2,
}


@cache
def why_unavailable():
    """Why Apache Kafka cannot run on this machine, or None if it can."""
    if not shutil.which("java"):
        return "needs Apache Kafka, and Java is not installed"
    # The option exists from Java 17 on, which is what Kafka 4 needs.
    probe = ["java", "--enable-native-access=ALL-UNNAMED", "-version"]
    if subprocess.run(probe, capture_output=True, check=False).returncode:
        return "needs Apache Kafka, which needs Java 17 or later"
    if not _jar_folder().is_dir() and not shutil.which("mvn"):
        return "needs Apache Kafka, and Maven is not installed"
    return None


def fetch_jars():
    """The folder of jars, fetched once for each user and version."""
    folder = _jar_folder()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.is_dir():
            partial = folder.with_suffix(".partial")
            shutil.rmtree(partial, ignore_errors=True)
            options = ["-DincludeScope=runtime", f"-DoutputDirectory={partial}"]
            _run(["mvn", "--batch-mode", "--quiet", "--file", _POM, _COPY_JARS, *options])
            partial.rename(folder)
    return folder


def _jar_folder():
    cache_home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache_home / "sdhp" / f"kafka-{hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]}"


def run_kafka_tool(main_class, *args, env=None, class_path=None):
    """Run one of the programs in Kafka's jars to its end."""
    _run(["java", *QUICK_START, "-cp", class_path or f"{fetch_jars()}/*", main_class, *args], env)


def _run(command, env=None):
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


class ApacheKafka:
    """One broker in KRaft mode. Its data and its `address` survive a stop and a start.

    `properties` are added to the broker's. `listeners` maps further listeners' names to their
    security protocols, and `addresses` then holds their addresses. The listener PROXIED sends its
    clients to `proxy_address`, where a test may run a `Proxy`.
    """

    is_real = True

    def __init__(
        self, folder, properties=None, *, listeners=None, format_options=(), jvm=QUICK_START
    ):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.log = self.folder / "broker.log"
        protocols = dict.fromkeys(["PLAINTEXT", "PROXIED", "CONTROLLER"], "PLAINTEXT")
        protocols |= listeners or {}
        self.addresses = {name: f"{LOOPBACK}:{free_port()}" for name in protocols}
        self.address = self.addresses["PLAINTEXT"]
        self.proxy_address = f"{LOOPBACK}:{free_port()}"
        endpoints = ",".join(f"{name}://{address}" for name, address in self.addresses.items())
        self.properties = {
            **_SINGLE_NODE,
            "log.dirs": self.folder / "data",
            "listeners": endpoints,
            "advertised.listeners": endpoints.replace(
                self.addresses["PROXIED"], self.proxy_address
            ),
            "listener.security.protocol.map": ",".join(map(":".join, protocols.items())),
            "controller.quorum.voters": f"1@{self.addresses['CONTROLLER']}",
            **(properties or {}),
        }
        self._format_options, self._jvm = format_options, jvm
        self.cluster_id = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        self.process = None

    def configure(self):
        """Write the broker's properties, format its storage if it is new, and give the file."""
        file = self.folder / "server.properties"
        file.write_text("".join(f"{key}={value}\n" for key, value in self.properties.items()))
        if not (self.folder / "data" / "meta.properties").exists():
            options = [f"--cluster-id={self.cluster_id}", "--config", file, *self._format_options]
            run_kafka_tool(
                "kafka.tools.StorageTool", "format", *options, class_path=self._class_path
            )
        return file

    @property
    def _class_path(self):
        return f"{fetch_jars()}/*:{self.folder / 'classes'}"

    def add_plugin(self, source):
        """Compile a Java class for the broker to load."""
        options = "-proc:none", "-cp", ":".join(map(str, fetch_jars().glob("kafka-clients-*")))
        compiler = "java", *QUICK_START, "-m", "jdk.compiler/com.sun.tools.javac.Main"
        _run([*compiler, *options, "-d", self.folder / "classes", source])

    def start(self):
        """Start the broker and wait until it serves."""
        self.launch()
        return self.wait_started()

    def launch(self):
        file = self.configure()
        with self.log.open("wb") as log:
            self.process = start_child(
                ["java", *self._jvm, "-cp", self._class_path, "kafka.Kafka", str(file)],
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def wait_started(self):
        try:
            wait_until(self._has_started, "Kafka to start", timeout_s=180)
        except BaseException:
            self.kill()
            raise
        return self

    def _has_started(self):
        log = self.log.read_text(errors="replace")
        if self.process.poll() is not None:
            raise RuntimeError(f"Kafka exited:\n{log[-3000:]}")
        return _STARTED in log

    def stop(self):
        """Shut the broker down in order."""
        stop_child(self.process, patience_s=60)

    def kill(self):
        """`kill -9` the broker."""
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.stop()
        self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


if __name__ == "__main__":
    print(why_unavailable() or f"Apache Kafka's jars are in {fetch_jars()}")
