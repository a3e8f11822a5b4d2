"""What each kind of service receives."""

import json
import re
import socket
import ssl

import pytest
import trustme
from apprise.plugins.slack import NotifySlack
from hypothesis import given
from hypothesis import strategies as st

from sdhp_service.cli.main import main
from sdhp_service.events import ExamplePost
from sdhp_service.notify.destination import destinations_at
from sdhp_service.notify.inert import inert, inert_prose
from sdhp_service.notify.message import compose
from sdhp_service.notify.refusals import NotSent
from sdhp_service.views.keys import key_of
from sdhp_service.views.sentence import alert_place
from tests.notify.servers import mail_server, webhook
from tests.views.made_up import alert, at

MAP = "http://127.0.0.1:8050/"
WORDS = ("#fire", "<!channel>", "@everyone", "<at>Ann</at>", "[x](http://evil.example)", "*火災*")
MESSAGE = compose(
    alert(
        title="Fire: <!channel> *smoke*\r\nBcc: b@c.example",
        words=(*WORDS, "a\r\nBcc: b@c.example"),
        examples=[ExamplePost(post_id="1", time=at(0), text=f"Smoke! {' '.join(WORDS)} `x` &lt;")],
        region="<b>",
    ),
    MAP,
    "first",
)
LINK = f"{MAP}#alert={key_of('<b>', 'x')}"
TITLE = "Alert: Fire: !channel smoke Bcc: b c. example"
QUOTED = "Smoke! fire !channel everyone at Ann at x (http: evil. example) 火災 x lt;"
LISTED = "fire, channel, everyone, at Ann at, x http evil example, 火災, a Bcc b c example"


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """No mistake in a test may reach a real service."""
    look_up = socket.getaddrinfo

    def guarded(host, *args, **options):
        assert host == "127.0.0.1"
        return look_up(host, *args, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")


def send(url):
    (destination,) = destinations_at(url, 1)
    destination.send(MESSAGE)


def assert_inert(text):
    assert LISTED in text and QUOTED in text and LINK in text
    assert not re.search(r"[<>@*`&\[\]]|evil\.e|#fire", text)


def test_a_webhook_gets_the_message_and_the_event_at_its_own_address():
    with webhook() as hook:
        send(f"{hook.url}?key=a%2Bb%20c&format=x")
    (request,) = hook.taken
    assert request.path == "/hook/s3cret?key=a%2Bb+c&format=x"
    assert (request.body["title"], request.body["link"]) == (TITLE, LINK)
    assert re.match(
        r"14 people in 20 minutes.* Lyon.*, where 0.3 is usual\.\n", request.body["message"]
    )
    assert_inert(request.body["message"])
    assert ", ".join(request.body["alert"]["words"]) == LISTED
    assert request.body["alert"]["examples"][0]["text"] == QUOTED
    assert request.body["alert"]["surprise"] == 6.5


def test_slack(monkeypatch):
    with webhook() as hook:
        monkeypatch.setattr(NotifySlack, "webhook_url", hook.url)
        send("https://hooks.slack.com/services/T1/B2/c3")
    (request,) = hook.taken
    assert request.path == "/hook/s3cret/T1/B2/c3"
    (part,) = request.body["attachments"]
    assert part["title"] == TITLE
    assert_inert(part["text"])
    assert json.dumps(request.body).count("://") == 1


def test_teams():
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(tls)
    with webhook(tls) as hook, pytest.warns(match="Unverified HTTPS"):
        with pytest.raises(NotSent):
            send(f"workflows://{hook.address}/flow/sig")
        send(f"workflows://{hook.address}/flow/sig?verify=no")
    (request,) = hook.taken
    card = request.body["attachments"][0]["content"]
    title, text = (block["text"] for block in card["body"])
    assert title == TITLE and "entities" not in card["msteams"]
    assert text.endswith(f"\n\n[Map]({LINK})")
    assert_inert(text.replace("[Map]", ""))


def test_the_address_that_teams_gives_a_workflow_is_taken_as_it_is():
    path = "workflows/ab12/triggers/manual/paths/invoke?api-version=2016-06-01&sig=s3cret"
    (destination,) = destinations_at(f"https://prod-1.westus.logic.azure.com:443/{path}", 1)
    assert "Workflows" in destination.name


def test_mail():
    with mail_server() as box:
        send(box.url)
        box.reply = "451 not now"
        with pytest.raises(NotSent, match="answered 451"):
            send(box.url)
    (mail,) = box.taken
    assert (mail["Subject"], mail["To"], mail["Bcc"]) == (TITLE, "desk@example.org", None)
    assert_inert(mail.get_body(("plain",)).get_content())


@given(st.text())
def test_no_punctuation_or_control_is_let_through(text):
    safe = inert(text)
    assert safe.isprintable() and not re.search(r"[!-/:-@\[-`{-~＠＃。．]", safe)


@given(st.text() | st.text("a1.:/-。．<@ "))
def test_prose_holds_no_markup_host_name_or_control(text):
    safe = inert_prose(text, 100)
    assert safe.isprintable() and not re.search(r"[#$&*+<=>@\[-`{-~＠＃。．]|:/|(?<!\w)[/-]", safe)
    assert not re.search(r"[.:][^\W\d]|\d\.\d+\.\d", safe)


def test_a_message_says_what_where_and_whether_to_get_up():
    flood = alert(
        title="Flood: basements, freeway",
        priority="high",
        words=("basements", "freeway"),
        examples=[ExamplePost(post_id="1", time=at(60), text="Water's 1.5 m deep, I-75 is shut.")],
    )
    message = compose(flood, "", "first", "Europe/Paris")
    assert message.title == "High priority: Flood: basements, freeway"
    assert message.text.splitlines() == [
        f"14 people in 20 minutes {alert_place(flood)}, where 0.3 is usual.",
        "Sat 20:01 “Water's 1.5 m deep, I-75 is shut.”",
        "Priority: high",
        "Raised: 2024-06-01 20:10 CEST",
        "Where: within 200 m of 45.7600, 4.8300",
        "Words: basements, freeway",
        "Surprise: 6.5",
    ]
    assert compose(flood, "", "risen").title.startswith("Now high priority: Flood")
    wide = compose(alert(scope="wide", priority="low"), "", "first")
    assert wide.title == "Low priority: fire, smoke"
    assert "across the area" in wide.text and "Where" not in wide.text


@pytest.mark.parametrize("status", [301, 302, 303])
def test_a_redirect_that_drops_the_message_is_not_called_sent(status, capsys):
    with webhook() as hook:
        hook.replies.append((status, {"Location": "/login"}))
        assert main(["notify", hook.url, "--test"]) == 1
    assert f"not sent (it answered {status}, a redirect" in capsys.readouterr().err


@pytest.mark.parametrize("status", [307, 308])
def test_a_redirect_that_keeps_the_message_is_followed(status):
    with webhook() as hook:
        hook.replies.append((status, {"Location": "/moved"}))
        send(hook.url)
    assert [(request.path, request.body["title"]) for request in hook.taken] == [("/moved", TITLE)]


def test_a_test_message_needs_no_kafka_and_shows_no_url(tmp_path, capsys):
    with webhook() as good, webhook() as bad:
        bad.status = 403
        (tmp_path / "urls").write_text(f"# The night desk\r\n {bad.url} \r\n", encoding="utf-16")
        assert main(["notify", good.url, "--test", "--notify-urls-file", f"{tmp_path}/urls"]) == 1
    assert len(good.taken) == 1
    assert capsys.readouterr().err.splitlines() == [
        "URL 1 (JSON): sent.",
        "URL 2 (JSON): not sent (it answered 403).",
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "nowhere to send"),
        (["s3cret"], "URL 1 is not one that Apprise can use"),
        (["json://127.0.0.1:1/", "nothing://s3cret"], "URL 2 is not one"),
        (["--notify-urls", "json://127.0.0.1:1/a,b,nothing://s3cret"], "URL 2 is not one"),
        (["http://[s3cret"], "URL 1 is not one"),
        (["--notify-urls-file", "json://127.0.0.1:1/s3cret"], "cannot read notify_urls_file"),
        (["https://acme.webhook.office.com/webhookb2/s3cret"], "address of a Teams workflow"),
        (["--notify-priority", "urgent"], "'low', 'normal' or 'high'"),
        (["--notify-bbox", "1,2,3"], "expected four numbers"),
        (["--notify-words", "house fire"], "expected single words"),
        (["--notify-min-surprise", "nan"], "finite number"),
        (["--notify-map-url", "localhost"], "expected an address"),
    ],
)
def test_a_mistake_is_one_line_without_the_secret(capsys, flags, cause):
    assert main(["notify", "--test", *flags]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and "s3cret" not in line
