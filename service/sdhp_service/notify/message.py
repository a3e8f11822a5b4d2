"""An alert as a message, in which nothing that a stranger wrote can act."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC
from typing import Any, NamedTuple

from sdhp_service.events import AlertEvent
from sdhp_service.pipeline.routing import WORLD
from sdhp_service.views.keys import key_of
from sdhp_service.views.sentence import alert_sentence
from sdhp_service.wording import distance

_TITLE_WORDS = 3
_MAX_WORDS = 10
_MAX_WORD_CHARACTERS = 40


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


def compose(alert: AlertEvent, map_url: str, *, is_first: bool) -> Message:
    """`is_first` says that its readers have not heard of this alert before."""
    words, sentence = _inert_words(alert.words), alert_sentence(alert)
    heading = "Over" if alert.status == "ended" else "Alert" if is_first else "Growing"
    link = f"{map_url}#alert={key_of(alert.region, alert.alert_id)}" if map_url else None
    lines = [
        f"{sentence}.",
        words and f"Words: {', '.join(words)}",
        f"Raised: {alert.raised_time.astimezone(UTC):%Y-%m-%d %H:%M} UTC",
        alert.lat is not None and f"Where: {_position(alert)}",
        alert.region != WORLD and f"Region: {inert(alert.region)}",
        f"Surprise: {alert.surprise:.1f}",
    ]
    return Message(
        f"{heading}: {', '.join(words[:_TITLE_WORDS]) or sentence}",
        [line for line in lines if isinstance(line, str)],
        link,
        alert.model_dump(mode="json") | {"words": words},
    )


def inert(text: str) -> str:
    """Only its letters, digits and emoji. Any other character becomes a space.

    Each service has its own markup, and many make a link of a bare host name. All of it needs
    punctuation, so none is let through.

    >>> inert("<!channel> @here [win](http://evil.example) #fête 洪水 🔥")
    'channel here win http evil example fête…'
    """
    kept = (c if _is_plain(c) else " " for c in unicodedata.normalize("NFKC", text))
    text = " ".join("".join(kept).split())
    if len(text) > _MAX_WORD_CHARACTERS:
        return text[:_MAX_WORD_CHARACTERS].rstrip() + "…"
    return text


def _is_plain(character: str) -> bool:
    category = unicodedata.category(character)
    return category[0] in "LMN" or category == "So"


def _inert_words(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(inert, words))))[:_MAX_WORDS]


def _position(alert: AlertEvent) -> str:
    centre = f"{alert.lat:.4f}, {alert.lon:.4f}"
    return f"within {distance(alert.radius_m)} of {centre}" if alert.radius_m else centre
