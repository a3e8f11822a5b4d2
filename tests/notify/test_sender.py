"""What is tried again, when, and what is given up."""

import asyncio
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
    monkeypatch.setenv("no_proxy", "*")


def tell(url, alerts=None, **settings):
    """How many were sent, refused and too old. The place must have moved past each."""
    alerts, registry, moves = alerts or [alert("a"), alert("b")], CollectorRegistry(), []
    (destination,) = destinations_at(url, 1)
    sender = Sender(destination, NotifySettings(**settings), None, NotifyMetrics(registry))

    async def move_on():
        moves.append(None)

    for each in alerts:
        asyncio.run(sender.tell(each, move_on))
    assert len(moves) == len(alerts)
    return [
        registry.get_sample_value("sdhp_notifications_total", {"destination": "1", "outcome": o})
        for o in ("sent", "refused", "too_old")
    ]


def ids(hook):
    return [request.body["alert"]["alert_id"] for request in hook.taken]


@pytest.mark.parametrize("status", [302, 400, 403, 413])
def test_a_message_that_is_refused_for_good_holds_back_no_other(status, capsys):
    with webhook() as hook:
        hook.replies.append((status, {"Location": "/"}))
        assert tell(hook.url) == [1, 1, 0]
    assert (ids(hook), hook.arrived) == (["b"], 2)
    assert "gave up on alert a, revision 0" in capsys.readouterr().err


def test_a_failure_that_may_pass_is_tried_again_in_order():
    with webhook() as hook:
        hook.replies += [(status, {}) for status in (408, 429, 500, 503)]
        assert tell(hook.url) == [2, 0, 0]
    assert ids(hook) == ["a", "b"]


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
