"""When a worker is stuck, and what its web server tells."""

from contextlib import contextmanager

from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.health.stalls import Health
from sdhp_service.stream.worker.health.web import WebServer
from sdhp_service.stream.worker_settings import WorkerSettings
from tests.support.waiting import http_get


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@contextmanager
def serving(health):
    with WebServer(WorkerSettings().http_host, 0, Metrics(), health) as server:
        server.start()
        yield server.url
        server.shutdown()


def test_only_work_that_waits_without_progress_is_a_stall():
    health = Health(60, clock := Clock())
    for clock.now, waiting, progress, is_stalled in [
        (0, False, 0, False),
        (1000, False, 0, False),
        (1001, True, 0, False),
        (1060, True, 1, False),
        (1120, True, 1, False),
        (1121, True, 1, True),
        (1122, True, 2, False),
    ]:
        health.watch("the model agent", waiting=waiting, progress=progress)
        assert (health.complaint() is not None) == is_stalled, clock.now


def test_the_routes_answer_while_nothing_else_runs():
    health = Health(60, clock := Clock())
    with serving(health) as url:
        assert url.startswith("http://127.0.0.1:")
        assert http_get(f"{url}/readyz") == (503, "joining the group, or restoring state\n")
        assert http_get(f"{url}/healthz") == (200, "ok\n")
        health.ready = True
        health.watch("the event loop", waiting=True, progress=1)
        clock.now = 75
        assert http_get(f"{url}/readyz") == (200, "ok\n")
        assert http_get(f"{url}/healthz") == (503, "no progress in the event loop for 75 s\n")
        lines = http_get(f"{url}/metrics")[1].splitlines()
        assert {"sdhp_healthy 0.0", "sdhp_seconds_without_progress 75.0"} <= set(lines)
        assert 'sdhp_posts_dead_total{cause="not_json"} 0.0' in lines
