"""Brokers for the tests, and the rule that CI skips nothing."""

import os
import signal
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from sdhp_service.stream.embedded import embedded_broker
from tests.support.apache_kafka import ApacheKafka, why_unavailable

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A run in the background ignores these, and so would the commands that tests send them to.
# Unlike ignoring, a handler is not inherited.
for number in (signal.SIGINT, signal.SIGHUP):
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


def pytest_runtest_setup(item):
    if item.get_closest_marker("apache_kafka") and (reason := why_unavailable()):
        pytest.skip(reason)


def _fail_a_skip_in_ci(report):
    in_ci = os.environ.get("CI", "").lower() in ("true", "1")
    if in_ci and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"CI skips nothing. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """A broker that tests share, so never stop it: Apache Kafka, or else the embedded one.

    Mark a test `apache_kafka` if the embedded broker will not do.
    """
    folder = tmp_path_factory.mktemp("broker")
    if why_unavailable():
        with embedded_broker(0, folder) as (address, _):
            yield SimpleNamespace(address=address, is_real=False)
    else:
        with ApacheKafka(folder) as kafka:
            yield kafka


@pytest.fixture
def topics(broker):
    """Topic names of this test's own on the shared broker."""
    from tests.support.topics import Topics

    return Topics(broker.address)
