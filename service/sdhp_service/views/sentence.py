"""An alert in words, the same on the map, at a terminal and in a notification."""

from sdhp_service.events import AlertEvent
from sdhp_service.progress import counted
from sdhp_service.towns import Town, nearest_town, town_near
from sdhp_service.wording import harmless

_NEAR_M = 1_500
_WIDE_M = 3_000
_REGION_M = 100_000
_WIDEST_NAMED_M = 1_000_000
_FEW_SOURCES = 0.8
_CITY_PEOPLE = 100_000
_UNITS = (("day", 86_400), ("hour", 3_600), ("minute", 60))


def alert_summary(alert: AlertEvent) -> str:
    """`Flood: basements — 14 people in 20 minutes…`, safe for a terminal."""
    return harmless(f"{alert.title} — {alert_sentence(alert)}")


def alert_sentence(alert: AlertEvent) -> str:
    """`14 people in 20 minutes near Aston, where 0.3 is usual`. It holds no word of any post."""
    span, place = (
        duration((alert.last_time - alert.first_time).total_seconds()),
        alert_place(alert),
    )
    joint = ", " if place[:1].isdigit() else " " if place else ""
    return f"{_seen(alert)} in {span}{joint}{place}, where {_usual(alert.expected)} is usual"


def alert_place(alert: AlertEvent) -> str:
    """`near Aston`, `4 km west of Aston` or `across the area`. Empty if it has no position."""
    if alert.lat is None or alert.lon is None:
        return "across the area" if alert.kind == "stream" else ""
    if alert.scope == "wide":
        return "across the area"
    if (radius_m := alert.radius_m or 0) > _WIDEST_NAMED_M:
        return "across a very wide area"
    # Nine in ten lie within about 2σ.
    town = town_near(alert.lat, alert.lon, min(radius_m / 2, _REGION_M))
    if town is None:
        town = nearest_town(alert.lat, alert.lon)
        return f"{_way_from(town)} {town.name} ({town.region})"
    if radius_m > _REGION_M:
        return f"in a wide area around {town.name} ({town.region})"
    if radius_m > max(_WIDE_M, town.distance_m):
        return f"around {town.name}"
    # A city reaches well beyond the point that stands for it.
    centre = f"central {town.name}" if town.population >= _CITY_PEOPLE else town.name
    is_near = town.distance_m < max(_NEAR_M, radius_m)
    return f"{'near' if is_near else _way_from(town)} {centre}"


def alert_news(alert: AlertEvent) -> str:
    """What this revision tells: `raised`, `grown` or `over`."""
    return "over" if alert.status == "ended" else "grown" if alert.revision else "raised"


def _way_from(town: Town) -> str:
    return f"{town.distance_m / 1000:,.0f} km {town.direction} of"


def _seen(alert: AlertEvent) -> str:
    """Without authors, the usual figure counts sources: a roll of photos is one."""
    if alert.authors:
        return f"{alert.authors:,} {'person' if alert.authors == 1 else 'people'}"
    posts, start, step_s = counted(alert.posts, "post"), alert.history_start, alert.history_step_s
    if not (start and step_s and start <= alert.first_time):
        return posts
    calm_s = (alert.first_time - start).total_seconds()
    sources = sum(seen for n, seen in enumerate(alert.history_seen, 1) if n * step_s > calm_s)
    are_few = 0 < sources < _FEW_SOURCES * alert.posts
    return f"{posts} from about {counted(sources, 'source')}" if are_few else posts


def duration(seconds: float) -> str:
    """`20 minutes`, `3 days`."""
    for name, size in _UNITS:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {name}s"
    return "2 minutes" if seconds > 60 else "a minute"


def _usual(people: float) -> str:
    if people < 0.05:
        return "almost none"
    return f"{people:.1f}".removesuffix(".0") if people < 9.95 else f"{people:,.0f}"
