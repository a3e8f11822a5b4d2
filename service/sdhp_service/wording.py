"""Events as lines for a person at a terminal."""

from datetime import UTC, datetime

from sdhp_reader.values.zones import find_zone
from sdhp_service.events import AssignmentEvent, PatternEvent

PATTERN_HEADING = f"{'':5}  {'last post (UTC)':16} {'posts':>6} {'people':>6} {'spread':>7}  words"

_WORDS_SHOWN = 5


def assignment_line(event: AssignmentEvent, zone: str | None = None) -> str:
    """`2024-06-03 19:20:05  post 42 joins pattern 17 (93%)`."""
    outcome = "starts a pattern" if event.new_pattern else f"joins pattern {event.pattern_id}"
    notes = [f"{event.probability:.0%}"]
    notes += ["correction"] * event.revision + ["late"] * event.late
    line = f"{line_time(event.time, zone)}  post {event.post_id} {outcome} ({', '.join(notes)})"
    return harmless(line)


def pattern_line(news: str, event: PatternEvent) -> str:
    """A row under `PATTERN_HEADING`. `news` is a word of up to five letters."""
    sizes = f"{event.count:>6,} {event.authors or '-':>6} {distance(event.sigma_m):>7}"
    words = " ".join(event.words[:_WORDS_SHOWN])
    return harmless(f"{news:5}  {event.last_time:%Y-%m-%d %H:%M} {sizes}  {words}")


def line_time(moment: datetime, zone: str | None) -> str:
    """To the second. The zone is named only if one is given."""
    return local_time(moment, zone, "%Y-%m-%d %H:%M:%S" + " %Z" * bool(zone))


def local_time(moment: datetime, zone: str | None, form: str = "%Y-%m-%d %H:%M %Z") -> str:
    """In the zone that the `timezone` setting names, or without one in UTC.

    >>> local_time(datetime(2024, 6, 3, 19, 20, tzinfo=UTC), "Europe/Paris")
    '2024-06-03 21:20 CEST'
    """
    try:
        return moment.astimezone((zone and find_zone(zone)) or UTC).strftime(form)
    except OverflowError:  # At either end of the calendar.
        return moment.strftime(form)


def distance(metres: float | None) -> str:
    """`40 m`, `1.2 km`, `1,200 km`."""
    if metres is None:
        return "-"
    if metres < 999.5:
        return f"{metres:.0f} m"
    return f"{metres / 1000:,.{1 if metres < 9950 else 0}f} km"


def harmless(line: str) -> str:
    """Ids and words come from strangers: a terminal must show their control codes, not obey."""
    return "".join(c if c.isprintable() or c == "\u200d" else repr(c)[1:-1] for c in line)
