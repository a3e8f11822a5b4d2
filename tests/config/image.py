"""Build the Dockerfile with podman, and run it as Compose would: `python -m tests.config.image`.

It needs root, podman, runc, catatonit and Java, and without --base, Debian's mmdebstrap.
"""

import argparse
import json
import re
import ssl
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from packaging.requirements import Requirement

from sdhp_core.simulate import City
from tests.config.files import IMAGE, ROOT, SERVICES
from tests.faults.stream import undisturbed
from tests.support.apache_kafka import ApacheKafka
from tests.support.topics import Topics
from tests.support.waiting import free_port, http_get, wait_until
from tests.support.workers import final_answers

POSTS = 400

_PYTHON, _SUITE = re.fullmatch(r"BASE=python:(\d+\.\d+)\.\d+-slim-(\w+)", IMAGE["ARG"]).groups()
_LIMITS = "--ulimit", "nofile=1024:1024", "--ulimit", "nproc=1024:1024"


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return (done.stdout or done.stderr).strip()


class Podman:
    """With a store of its own, so that it leaves nothing behind."""

    def __init__(self, folder):
        stores = "--root", folder / "store", "--runroot", folder / "run"
        self.command = "podman", *stores, "--runtime", "runc"

    def __call__(self, *args, **options):
        return run(*self.command, *args, **options)

    def run_as(self, service, variables, *args, **options):
        """With the service's own restrictions and volumes, but on this machine's loopback."""
        spec = SERVICES[service]
        flags = ["--network", "host", "--pull", "never", *_LIMITS]
        flags += ["--init"] * spec["init"] + ["--read-only"] * spec["read_only"]
        flags += ["--read-only-tmpfs=false"]
        for flag, key in ("tmpfs",) * 2, ("cap-drop", "cap_drop"), ("security-opt", "security_opt"):
            flags += [f"--{flag}={value.removesuffix(':true')}" for value in spec[key]]
        flags += [f"--volume={re.sub(r'^[.]', str(ROOT), volume)}" for volume in spec["volumes"]]
        flags += [
            f"--env={name}={text}" for name, text in (spec["environment"] | variables).items()
        ]
        return self("run", *flags, *args, **options)

    def wait_healthy(self, container):
        def is_healthy():
            state = self("inspect", "--format", "{{.State.Status}}", container)
            assert state == "running", self("logs", container)
            check = [*map(str, self.command), "healthcheck", "run", container]
            return subprocess.run(check, capture_output=True).returncode == 0

        wait_until(is_healthy, f"the health check of {container}", every_s=1)

    def stop(self, container):
        """SIGTERM. Gives the container's log."""
        self("stop", "--time", SERVICES["worker"]["stop_grace_period"].rstrip("s"), container)
        log = self("logs", container)
        assert self("inspect", "--format", "{{.State.ExitCode}}", container) == "0", log
        return log


def make_stand_in(podman, folder):
    """The real base's Debian release with Debian's Python, from this machine's own mirror."""
    uris = run("apt-get", "indextargets", "--format", "$(REPO_URI)").split()
    mirror = next(uri for uri in uris if uri.rstrip("/").endswith("/debian"))
    # pip must trust what it trusts on this machine.
    trust = f"upload {ssl.get_default_verify_paths().cafile} /etc/ssl/certs/ca-certificates.crt"
    packages = "--include=python3-pip,python3-venv,python-is-python3,passwd"
    options = "--variant=apt", packages, f"--customize-hook={trust}"
    run("mmdebstrap", *options, _SUITE, folder / "base.tar", mirror)
    podman("import", "--change=ENV PATH=/usr/sbin:/usr/bin", folder / "base.tar", "stand-in:1")
    return "localhost/stand-in:1"


def check_arm64_wheels(folder):
    """All that the Dockerfile installs from wheels has one there."""
    lines = (ROOT / "requirements/runtime.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.lstrip().startswith("#")]
    there = {"python_version": _PYTHON, "python_full_version": f"{_PYTHON}.0"}
    there |= {"sys_platform": "linux", "platform_machine": "aarch64"}
    from_source = re.search(r"--no-binary (\S+)", (ROOT / "Dockerfile").read_text())[1].split(",")
    wanted = [
        f"{pin.name}{pin.specifier}"
        for pin in pins
        if pin.name not in from_source and (not pin.marker or pin.marker.evaluate(there))
    ]
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 42))]
    options = [f"--platform={tag}_aarch64" for tag in tags]
    options += ["--python-version", _PYTHON, "--only-binary=:all:", "--no-deps", "--dest", folder]
    run(sys.executable, "-m", "pip", "download", *options, *wanted)
    return len(wanted)


def check_containers(podman, kafka):
    topics, lines = Topics(kafka.address, prefix=""), [json.dumps(p) for p in City(0).posts(POSTS)]
    local = {"SDHP_BROKER": kafka.address, "SDHP_HTTP_HOST": "127.0.0.1"}
    halves = {"first": lines[: POSTS // 2], "second": lines[POSTS // 2 :]}
    for name, half in halves.items():
        own = local | {"SDHP_HTTP_PORT": free_port(), "SDHP_INSTANCE_ID": "worker"}
        podman.run_as("worker", own, "--detach", "--name", name, "--hostname", name, "sdhp")
        podman.wait_healthy(name)
        assert podman("exec", name, "id", "-u") == IMAGE["USER"].partition(":")[0]
        assert re.search(r"^\S+ / \S+ ro,", podman("exec", name, "cat", "/proc/mounts"), re.M)
        podman.run_as("worker", local, "--rm", "-i", "sdhp", "publish", "-", input="\n".join(half))
        last = json.loads(half[-1])["id"].encode()
        topics.read(topics.assignments, until=lambda all_, last=last: last in {r.key for r in all_})
        log = podman.stop(name)
        assert {json.loads(line)["level"] for line in log.splitlines()} == {"info"}, log
        print(f"The {name} worker was healthy, answered, and exited with 0 at SIGTERM.", flush=True)
    assert '"restored_regions": 1' in log
    state = Path(podman("volume", "inspect", "--format", "{{.Mountpoint}}", "state"))
    assert [path.name for path in state.glob("*/*/worker-*")] == ["worker-0"]
    answers = final_answers(record.value for record in topics.read(topics.assignments))
    assert answers == undisturbed(line.encode() for line in lines).answers

    port = free_port()
    ports = {"SDHP_MAP_HOST": "127.0.0.1", "SDHP_MAP_PORT": port, "SDHP_HTTP_PORT": port}
    podman.run_as("map", local | ports, "--detach", "--name", "map", "sdhp", "map")
    podman.wait_healthy("map")
    url = f"http://127.0.0.1:{port}/patterns.geojson?collective=any"
    wait_until(lambda: '"Point"' in http_get(url)[1], "a pattern on the map")
    podman.stop("map")
    print("Their answers are those of an undisturbed run, and the map served them.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", metavar="IMAGE", help="(default: a stand-in, made here)")
    args = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sdhp-image-")))
        folder.chmod(0o711)
        podman = Podman(folder)
        stack.callback(subprocess.run, ["umount", "--quiet", folder / "store" / "overlay"])
        stack.callback(podman, "rm", "--all", "--force", "--time", 0)
        print(f"{check_arm64_wheels(folder / 'wheels')} packages have arm64 wheels.", flush=True)
        base = args.base or make_stand_in(podman, folder)
        options = "--isolation", "chroot", "--network", "host", "--format", "docker", *_LIMITS
        podman("build", *options, "--build-arg", f"BASE={base}", "--tag", "sdhp", ROOT)
        size = int(podman("image", "inspect", "--format", "{{.Size}}", "sdhp"))
        print(f"Built an image of {size / 1e6:.0f} MB on {base}.", flush=True)
        check_containers(podman, stack.enter_context(ApacheKafka(folder / "broker")))


if __name__ == "__main__":
    main()
