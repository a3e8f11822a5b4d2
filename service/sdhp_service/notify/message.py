"""An alert as a message that says what, where and how much it matters, before anything else."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sdhp_service.events import AlertEvent
from sdhp_service.notify.inert import inert, inert_prose
from sdhp_service.notify.ledger import News
from sdhp_service.pipeline.routing import WORLD
from sdhp_service.views.keys import key_of
from sdhp_service.views.sentence import alert_sentence
from sdhp_service.wording import distance, local_time

_MAX_WORDS = 10
_MAX_EXAMPLES = 3
_MAX_TITLE_CHARACTERS = 100
_MAX_EXAMPLE_CHARACTERS = 240
_HEADINGS = {"high": "High priority", "normal": "Alert", "low": "Low priority"}
_CLOCK = "%a %H:%M"


class Message(NamedTuple):
    title: str
    lines: Sequence[str]
    link: str | None = None
    alert: dict[str, Any] | None = None
    """The event, which a JSON webhook gets besides."""

    @property
    def text(self) -> str:
        return "\n".join([*self.lines, f"Map: {self.link}"] if self.link else self.lines)

    @property
    def markdown(self) -> str:
        """The lines hold no markup. Escaping the whole text instead would break the link."""
        return "\n\n".join([*self.lines, f"[Map]({self.link})"] if self.link else self.lines)


def compose(alert: AlertEvent, map_url: str, news: News, zone: str | None = None) -> Message:
    """Nothing that a stranger wrote can act in it. Its times are in `zone`."""
    link = f"{map_url}#alert={key_of(alert.region, alert.alert_id)}" if map_url else None
    alert = _made_inert(alert)
    lines = [
        f"{alert_sentence(alert)}.",
        *(f"{local_time(e.time, zone, _CLOCK)} “{e.text}”" for e in alert.examples[:_MAX_EXAMPLES]),
        f"Priority: {alert.priority}",
        f"Raised: {local_time(alert.raised_time, zone)}",
        alert.lat is not None and alert.scope == "local" and f"Where: {_position(alert)}",
        alert.region != WORLD and f"Region: {inert(alert.region)}",
        alert.words and f"Words: {', '.join(alert.words)}",
        f"Surprise: {alert.surprise:.1f}",
    ]
    return Message(
        f"{_heading(alert, news)}: {alert.title}",
        [line for line in lines if isinstance(line, str)],
        link,
        alert.model_dump(mode="json"),
    )


def _heading(alert: AlertEvent, news: News) -> str:
    if alert.status == "ended":
        return "Over"
    return {"risen": "Now high priority", "update": "Growing"}.get(news, _HEADINGS[alert.priority])


def _made_inert(alert: AlertEvent) -> AlertEvent:
    texts = (inert_prose(example.text, _MAX_EXAMPLE_CHARACTERS) for example in alert.examples)
    changes = {
        "title": inert_prose(alert.title, _MAX_TITLE_CHARACTERS) or "Unusual activity",
        "words": tuple(dict.fromkeys(filter(None, map(inert, alert.words))))[:_MAX_WORDS],
        "examples": tuple(
            example.model_copy(update={"text": text})
            for example, text in zip(alert.examples, texts, strict=True)
            if text
        ),
    }
    return alert.model_copy(update=changes)


def _position(alert: AlertEvent) -> str:
    centre = f"{alert.lat:.4f}, {alert.lon:.4f}"
    return f"within {distance(alert.radius_m)} of {centre}" if alert.radius_m else centre
