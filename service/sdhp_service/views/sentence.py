"""An alert in words, the same on the map, at a terminal and in a notification."""

from sdhp_service.events import AlertEvent
from sdhp_service.progress import counted
from sdhp_service.views.towns import town_near
from sdhp_service.wording import harmless

_WORDS_SHOWN = 5
_WIDE_M = 3_000
_UNITS = (("day", 86_400), ("hour", 3_600), ("minute", 60))


def alert_sentence(alert: AlertEvent) -> str:
    """`14 people in 20 minutes near Aston, where 0.3 is usual`. It holds no word of any post."""
    seen = counted(alert.posts, "post")
    if alert.authors:
        seen = f"{alert.authors:,} {'person' if alert.authors == 1 else 'people'}"
    span = _duration((alert.last_time - alert.first_time).total_seconds())
    return f"{seen} in {span}{_place(alert)}, where {_usual(alert.expected)} usual"


def alert_news(alert: AlertEvent) -> str:
    """What this revision tells: `raised`, `grown` or `over`."""
    return "over" if alert.status == "ended" else "grown" if alert.revision else "raised"


def alert_summary(alert: AlertEvent) -> str:
    """`flood river: 14 people in 20 minutes…`, safe for a terminal."""
    words = " ".join(alert.words[:_WORDS_SHOWN])
    return harmless(f"{words}: {alert_sentence(alert)}" if words else alert_sentence(alert))


def town_of(alert: AlertEvent) -> str | None:
    if alert.lat is None or alert.lon is None:
        return None
    # Nine in ten lie within about 2σ.
    return town_near(alert.lat, alert.lon, (alert.radius_m or 0) / 2)


def _place(alert: AlertEvent) -> str:
    if town := town_of(alert):
        return f" around {town}" if (alert.radius_m or 0) > _WIDE_M else f" near {town}"
    return " across the whole stream" if alert.kind == "stream" else ""


def _duration(seconds: float) -> str:
    for name, size in _UNITS:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {name}s"
    return "2 minutes" if seconds > 60 else "a minute"


def _usual(people: float) -> str:
    if people < 0.05:
        return "almost none is"
    figure = f"{people:.1f}".removesuffix(".0") if people < 9.95 else f"{people:,.0f}"
    return f"{figure} {'is' if round(people, 1) <= 1 else 'are'}"
