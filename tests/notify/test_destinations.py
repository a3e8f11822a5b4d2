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
from sdhp_service.notify.destination import Destination, NotSent
from sdhp_service.notify.message import compose, inert
from sdhp_service.views.keys import key_of
from tests.notify.servers import mail_server, webhook
from tests.views.made_up import alert

MAP = "http://127.0.0.1:8050/"
WORDS = ("#fire", "<!channel>", "@everyone", "<at>Ann</at>", "[x](http://evil.example)", "*火災*")
MESSAGE = compose(alert(words=(*WORDS, "a\r\nBcc: b@c.example"), region="<b>"), MAP, is_first=True)
LINK = f"{MAP}#alert={key_of('<b>', 'x')}"
TITLE = "Alert: fire, channel, everyone"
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


def assert_inert(text):
    assert LISTED in text and LINK in text
    assert not re.search(r"[<>@*\[\]]|evil\.|#fire", text)


def test_a_webhook_gets_the_message_and_the_event_at_its_own_address():
    with webhook() as hook:
        Destination(f"{hook.url}?key=a%2Bb%20c&format=x", 1).send(MESSAGE)
    (request,) = hook.taken
    assert request.path == "/hook/s3cret?key=a%2Bb+c&format=x"
    assert (request.body["title"], request.body["link"]) == (TITLE, LINK)
    assert re.match(
        r"14 people in 20 minutes.* Lyon.*, where 0.3 is usual\.\n", request.body["message"]
    )
    assert_inert(request.body["message"])
    assert ", ".join(request.body["alert"]["words"]) == LISTED
    assert request.body["alert"]["surprise"] == 6.5


def test_slack(monkeypatch):
    with webhook() as hook:
        monkeypatch.setattr(NotifySlack, "webhook_url", hook.url)
        Destination("https://hooks.slack.com/services/T1/B2/c3", 1).send(MESSAGE)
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
            Destination(f"workflows://{hook.address}/flow/sig", 1).send(MESSAGE)
        Destination(f"workflows://{hook.address}/flow/sig?verify=no", 1).send(MESSAGE)
    (request,) = hook.taken
    card = request.body["attachments"][0]["content"]
    title, text = (block["text"] for block in card["body"])
    assert title == TITLE and "entities" not in card["msteams"]
    assert text.endswith(f"\n\n[Map]({LINK})")
    assert_inert(text.replace("[Map]", ""))


def test_mail():
    with mail_server() as box:
        Destination(box.url, 1).send(MESSAGE)
        box.reply = "451 not now"
        with pytest.raises(NotSent, match="a refusal"):
            Destination(box.url, 1).send(MESSAGE)
    (mail,) = box.taken
    assert (mail["Subject"], mail["To"], mail["Bcc"]) == (TITLE, "desk@example.org", None)
    assert_inert(mail.get_body(("plain",)).get_content())


@given(st.text())
def test_no_punctuation_or_control_is_let_through(text):
    safe = inert(text)
    assert safe.isprintable() and not re.search(r"[!-/:-@\[-`{-~＠＃。．]", safe)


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
