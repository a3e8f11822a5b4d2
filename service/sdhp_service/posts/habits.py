"""What a whole file shows that one row cannot: how it writes dates, and what is amiss with it."""

import shlex
from collections import Counter
from collections.abc import Iterator

from sdhp_service.errors import UserError
from sdhp_service.posts.fields import names
from sdhp_service.posts.fields.positions import SMALL_BOX_M
from sdhp_service.posts.reader import Habits, RowReader
from sdhp_service.posts.settings import InputSettings
from sdhp_service.progress import counted

_STRAY_SHARE = 0.05
"""Up to this share of the evidence may point the other way, as slips of the hand do."""


def learn(reader: RowReader, *, is_table: bool) -> Habits:
    """The habits that the rows read so far point to.

    A number in JSON is read as it is on the topic, where there is no file to learn from.
    """
    times, places = reader.times.seen, reader.positions.seen
    dates = times["days"] + times["compact"]
    # Seconds from the start of a recording pass through the range of a spreadsheet's dates too.
    are_seconds = times["small"] > _STRAY_SHARE * dates and (
        2 * (times["small"] + dates) > times["times"]
    )
    are_dates = is_table and times["small"] + dates > 0 and not are_seconds
    pair_order = _leader(places, "lat-lon", "lon-lat")
    if _STRAY_SHARE * places["text in either order"] > places["lon-lat"]:
        pair_order = "lat-lon"
    return Habits(
        date_order=_leader(times, "day-first", "month-first"),
        small_numbers="dates" if are_dates else "seconds",
        pair_order=pair_order,
    )


def check(name: str, reader: RowReader, settings: InputSettings) -> None:
    """Stop if going on would misread the file."""
    times, places = reader.times.seen, reader.positions.seen
    if settings.date_order == "auto" and _may_be_year_first(reader.times.short_dates):
        raise UserError(
            f"the dates of {name} are ambiguous, as the year may come first: "
            "give --date-order year-first, day-first or month-first"
        )
    if settings.date_order == "auto" and times["either order"]:
        fewer, more = sorted((times["day-first"], times["month-first"]))
        if not more or fewer > _STRAY_SHARE * more:
            why = "has both day-first and month-first dates" if more else "has no day above 12"
            raise UserError(
                f"the dates of {name} are ambiguous, as it {why}: "
                "give --date-order day-first or --date-order month-first"
            )
    if places["list in either order"] and _leader(places, "lat-lon", "lon-lat") == "auto":
        raise UserError(
            f"the pairs of coordinates in {name} are ambiguous: "
            "give --position-order lat-lon or --position-order lon-lat"
        )
    sound = places["peopled"] + reader.plain_positions
    if places["projected"] > sound + places["polar"]:
        raise UserError(
            f"the coordinates of {name} are projected or scaled, not degrees: convert them to "
            "WGS 84 (EPSG:4326), or name other columns with --lat-field and --lon-field"
        )
    if places["swapped"] and places["swapped"] + places["polar"] > sound:
        raise UserError(
            f"latitude and longitude are swapped in {name}, as it has latitudes beyond 90 degrees: "
            f"give {_unswap(reader)}"
        )


def remarks(reader: RowReader, habits: Habits, settings: InputSettings) -> Iterator[str]:
    """Each judgement that the user may want to overrule."""
    times, places = reader.times.seen, reader.positions.seen
    if settings.date_order == "auto" and habits.date_order != "auto":
        yield f"Dates are {habits.date_order}."
    if times["read as days"]:
        yield "Times such as 45416.79 were read as spreadsheet dates. --time-format overrides that."
    if times["read as small"]:
        small = counted(times["read as small"], "small number")
        yield f"Read {small} as seconds since 1970. --time-format overrides that."
    if times["rounded"]:
        rounded = counted(times["rounded"], "time")
        yield f"Warning: {rounded} had lost digits, as in 1.71485E+12, and may be hours out."
    are_texts_late = times["day-first"] + times["month-first"] and not times["either order"]
    if are_texts_late and times["cell to the 12th"] > 1 and not times["cell past the 12th"]:
        yield (
            "Warning: dates past the 12th are text and the others are not, so the spreadsheet "
            "has probably swapped their day and month. Read the file that it was made from."
        )
    if times["no zone"] and settings.timezone is None:
        fields = (field for fields in reader.layouts for field in fields)
        zone = next((f for f in fields if names.squash(f).endswith("timezone")), None)
        other = f", or --timezone-field {shlex.quote(zone)}" if zone else ""
        yield f"Times with no time zone were read as UTC. If they are not, give --timezone{other}."
    if habits.pair_order != "auto":
        first = "latitude" if habits.pair_order == "lat-lon" else "longitude"
        yield f"Pairs of coordinates have the {first} first. --position-order overrides that."
    sound = places["peopled"] + reader.plain_positions
    if places["polar"] > sound:
        yield (
            "Warning: most positions are near a pole. "
            f"If latitude and longitude are swapped, give {_unswap(reader)}."
        )
    if places["half"]:
        yield f"{counted(places['half'], 'row')} with only one coordinate got no position."
    if places["large box"]:
        boxes = counted(places["large box"], "row")
        yield f"{boxes} with only a place over {SMALL_BOX_M / 1000:g} km wide got no position."
    if reader.rounded_ids:
        rounded = counted(reader.rounded_ids, "id")
        yield f"{rounded} had lost digits, as in 1.79E+18, so the row's number stands in."


def _may_be_year_first(short_dates: set[tuple[int, int]]) -> bool:
    """Whether 24-05-04 and 24-05-13 are rather nine days apart than nine years."""
    if not short_dates:
        return False
    firsts, lasts = [first for first, _ in short_dates], [last for _, last in short_dates]
    are_days = min(lasts) >= 1 and max(lasts) <= 31
    return are_days and max(firsts) - min(firsts) < max(lasts) - min(lasts) - 1


def _leader(votes: Counter[str], one: str, other: str) -> str:
    return "auto" if votes[one] == votes[other] else max(one, other, key=votes.__getitem__)


def _unswap(reader: RowReader) -> str:
    for layout in reader.layouts.values():
        if layout.lat and layout.lon:
            lat, lon = shlex.quote(layout.lon.field), shlex.quote(layout.lat.field)
            return f"--lat-field {lat} --lon-field {lon}"
    return "--position-order lat-lon or lon-lat, whichever the file has"
