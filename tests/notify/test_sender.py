"""What is tried again, when, and what is given up."""

import asyncio
import time
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client import CollectorRegistry

from sdhp_service.notify.destination import destinations_at
from sdhp_service.notify.metrics import NotifyMetrics
from sdhp_service.notify.sender import Sender
from sdhp_service.notify.settings import NotifySettings
from tests.notify.servers import mail_server, webhook
from tests.views.made_up import alert


@pytest.fixture(autouse=True)
def quick_and_direct(monkeypatch):
    monkeypatch.setattr("sdhp_service.notify.sender._FIRST_RETRY_S", 0.01)
    monkeypatch.setattr("sdhp_service.notify.sender._LONGEST_RETRY_S", 0.01)
    monkeypatch.setenv("no_proxy", "*")


def tell(url, alerts=None, waited_s=0, registry=None, **settings):
    """How many were sent, refused and too old. The place must have moved past each."""
    alerts, moves = alerts or [alert("a"), alert("b")], []
    registry = registry or CollectorRegistry()
    (destination,) = destinations_at(url, 1)
    sender = Sender(destination, NotifySettings(**settings), None, NotifyMetrics(registry))

    async def move_on():
        moves.append(None)

    for each in alerts:
        asyncio.run(asyncio.wait_for(sender.tell(each, time.time() - waited_s, move_on), 60))
    assert len(moves) == len(alerts)
    return [
        registry.get_sample_value("sdhp_notifications_total", {"destination": "1", "outcome": o})
        for o in ("sent", "refused", "too_old")
    ]


def ids(hook):
    return [request.body["alert"]["alert_id"] for request in hook.taken if request.body["alert"]]


@pytest.mark.parametrize("status", [400, 413, 422])
def test_a_message_that_is_refused_for_good_holds_back_no_other(status, capsys):
    with webhook() as hook:
        hook.replies.append((status, {}))
        assert tell(hook.url) == [1, 1, 0]
    assert (ids(hook), hook.arrived) == (["b"], 2)
    assert "gave up on alert a, revision 0" in capsys.readouterr().err


def test_a_failure_that_may_pass_is_tried_again_in_order():
    with webhook() as hook:
        hook.replies += [(status, {}) for status in (408, 429, 500, 503)]
        assert tell(hook.url) == [2, 0, 0]
    assert ids(hook) == ["a", "b"]


@pytest.mark.parametrize("status", [302, 401, 403, 404, 500])
def test_alerts_wait_for_a_destination_to_be_mended(status, capsys):
    registry, failing = CollectorRegistry(), []
    with webhook() as hook:
        hook.replies += [(status, {"Location": "/"})] * 15
        hook.status_of = lambda _: failing.append(
            registry.get_sample_value("sdhp_notifications_failing", {"destination": "1"})
        )
        assert tell(hook.url, waited_s=22.5 * 3600, registry=registry)[:2] == [2, 0]
    assert ids(hook) == ["a", "b"]
    assert (failing[0], set(failing[1:-1]), failing[-1]) == (0, {1}, 0)
    assert "for up to 2 h more" in capsys.readouterr().err


@pytest.mark.parametrize("status", [403, 500])
def test_alerts_that_have_waited_for_a_day_expire_if_the_fault_lasts(status, capsys):
    registry, labels = CollectorRegistry(), {"destination": "1", "outcome": "expired"}
    with webhook() as hook:
        hook.replies += [(status, {})] * 11
        alerts = [alert("a"), alert("b"), alert("c")]
        assert tell(hook.url, alerts, waited_s=86_401, registry=registry) == [1, 0, 0]
    assert (ids(hook), registry.get_sample_value("sdhp_notifications_total", labels)) == (["c"], 2)
    assert "gave up on alert b, revision 0, which has waited for a day" in capsys.readouterr().err


@pytest.mark.parametrize("status", [429, 502, 503])
def test_no_alert_expires_while_a_server_is_away_or_busy(status):
    with webhook() as hook:
        hook.replies += [(status, {})] * 15
        assert tell(hook.url, waited_s=7 * 86_400) == [2, 0, 0]
    assert ids(hook) == ["a", "b"]


@pytest.mark.parametrize("status", [403, 500, 502])
def test_a_message_that_always_breaks_the_server_gives_way_to_a_stand_in(status, capsys):
    with webhook() as hook:
        hook.status_of = lambda body: (body["alert"] or {}).get("alert_id") == "a" and status
        assert tell(hook.url) == [1, 1, 0]
    stand_in = hook.taken[0].body
    assert stand_in["title"] == "A message could not be delivered" and "#alert=" in stand_in["link"]
    assert (ids(hook), len(hook.taken), hook.arrived) == (["b"], 2, 14)
    assert "gave up on alert a" in capsys.readouterr().err


def test_a_server_that_comes_back_in_time_for_the_stand_in_gets_the_alert_too():
    with webhook() as hook:
        hook.replies += [(500, {})] * 10
        assert tell(hook.url) == [2, 0, 0]
    assert (ids(hook), len(hook.taken)) == (["a", "b"], 3)


def test_mail_is_tried_again_if_the_server_wants_a_login(capsys, monkeypatch):
    monkeypatch.setattr("sdhp_service.notify.sender._LASTING_FAILURES", 2)
    with mail_server() as box:
        box.reply = "530 log in first"
        assert tell(box.url, [alert()], waited_s=86_401) == [0, 0, 0]
    assert capsys.readouterr().err.count("check the address and its permissions") == 1


def test_retry_after_is_obeyed():
    with webhook() as hook:
        hook.replies.append((429, {"Retry-After": "1"}))
        assert tell(hook.url) == [2, 0, 0]
    assert hook.times[1] - hook.times[0] >= 1


def test_mail_that_is_refused_for_its_content_is_given_up():
    with mail_server() as box:
        box.reply = "554 looks like spam"
        assert tell(box.url, [alert()]) == [0, 1, 0]


def test_old_alerts_are_dropped_if_asked():
    now = datetime.now(UTC)
    alerts = [alert("old", last_time=now - timedelta(hours=2)), alert("new", last_time=now)]
    with webhook() as hook:
        assert tell(hook.url, alerts, notify_max_age_s=3600) == [1, 0, 1]
    assert ids(hook) == ["new"]
