"""What the user is told of how rows were read, and when reading them would mislead."""

import shlex
from collections import Counter
from collections.abc import Iterator

from sdhp_reader.columns import names
from sdhp_reader.columns.position import flags
from sdhp_reader.faults import Unreadable
from sdhp_reader.one_row import RowReader
from sdhp_reader.values.positions import SMALL_BOX_M
from sdhp_reader.whole_file import STRAY_SHARE, WholeFile, leader
from sdhp_reader.wording import counted

_REMEDIES = {
    "suffix": "so their ids got a suffix",
    "number": "so it is no id, and the rows were numbered",
    "author": "so it was taken for the author, and the rows were numbered",
}


def check(file: WholeFile) -> None:
    """Stop if going on would misread the file."""
    name, reader, settings = file.name, file.reader, file.settings
    times, places = reader.times.seen, reader.positions.seen
    if settings.date_order == "auto" and _may_be_year_first(reader.times.short_dates):
        raise Unreadable(
            f"the dates of {name} are ambiguous, as the year may come first: "
            "give --date-order year-first, day-first or month-first"
        )
    if settings.date_order == "auto" and times["either order"]:
        fewer, more = sorted((times["day-first"], times["month-first"]))
        if not more or fewer > STRAY_SHARE * more:
            why = "has both day-first and month-first dates" if more else "has no day above 12"
            raise Unreadable(
                f"the dates of {name} are ambiguous, as it {why}: "
                "give --date-order day-first or --date-order month-first"
            )
    if places["list in either order"] and leader(places, "lat-lon", "lon-lat") == "auto":
        raise Unreadable(
            f"the pairs of coordinates in {name} are ambiguous: "
            "give --position-order lat-lon or --position-order lon-lat"
        )
    sound = places["peopled"] + reader.plain_positions
    if places["projected"] > sound + places["polar"]:
        raise Unreadable(
            f"the coordinates of {name} are projected or scaled, not degrees: give their "
            "system, as in --crs EPSG:27700, or name other columns with --lat-field and --lon-field"
        )
    if places["swapped"] and places["swapped"] + places["polar"] > sound:
        raise Unreadable(
            f"latitude and longitude are swapped in {name}, as it has latitudes beyond 90 degrees: "
            f"give {_unswap(reader)}"
        )


def why_none(file: WholeFile, *, is_damaged: bool = False) -> str:
    """Why a file gave no post."""
    layouts, start = file.reader.layouts, f"{file.name} has no usable row"
    if (
        file.rejects.causes
        and any(layouts)
        and not any(layout.times for layout in layouts.values())
    ):
        fields = tuple(dict.fromkeys(field for fields in layouts for field in fields))
        kind = "column" if file.rows.columns else "field"
        rows = "" if file.rows.columns else ", or the list of posts with --rows-field"
        return (
            f"{start}: no {kind} looks like a time. Name it with --time-field{rows}; "
            f"the {kind}s are {names.listing(fields)}"
        )
    causes = file.rejects.by_cause()[:3]
    if file.rejects.notices:
        causes.append(counted(file.rejects.notices, "stream notice"))
    if is_damaged:
        causes.append("it is damaged or cut short")
    if any(layouts) and "time" in "".join(causes[:1]):
        causes.append(f"{choices(file)[0]} (see --time-field and --time-format)")
    return f"{start}: {'; '.join(causes) or 'it has no rows'}"


def roles(file: WholeFile) -> dict[str, dict[tuple[str, ...], None]]:
    """For each part of a post, the fields that gave it: in several ways if the rows differ."""
    chosen: dict[str, dict[tuple[str, ...], None]] = {}
    reuse = file.lessons.reuse
    for layout in file.reader.layouts.values():
        for role, fields in layout.roles().items():
            if role == "id" and reuse and reuse.remedy != "suffix":
                if reuse.remedy == "number" or layout.author:
                    continue
                role = "author"
            chosen.setdefault(role, {})[fields] = None
    return chosen


def choices(file: WholeFile) -> list[str]:
    """Such as "time = Date + Time", for each part of a post. A part that is lacking is named."""
    chosen, found = roles(file), []
    for role, ways in chosen.items():
        joint = " or " if role == "position" else " + "
        found.append(f"{role} = {' or '.join(map(joint.join, list(ways)[:3]))}")
    if chosen.keys().isdisjoint(("latitude", "position")) or ("latitude" in chosen) != (
        "longitude" in chosen
    ):
        found.append("no position (see --lat-field and --lon-field)")
    if "text" not in chosen:
        found.append("no text (see --text-field)")
    return found


def remarks(file: WholeFile) -> Iterator[str]:
    """Each judgement that the user may want to overrule."""
    reader, settings, (_, habits, reuse) = file.reader, file.settings, file.lessons
    yield from [*dict.fromkeys(d for layout in reader.layouts.values() for d in layout.doubts)][:6]
    if reuse:
        yield (
            f"The id repeats on {counted(reuse.rows, 'row')} with other contents, "
            f"{_REMEDIES[reuse.remedy]}. --id-field keeps only the first row of each id."
        )
    yield from dict.fromkeys(_on_authors(file))
    for stand_in, count in reader.stand_ins.items():
        yield f"Where that time is empty, {' + '.join(stand_in)} stood in: {counted(count, 'row')}."
    if len(set(file.posts.span())) == 1 and len(file.posts) > 3:
        yield "Warning: every post has the same time. --time-field names another column."
    times, places = reader.times.seen, reader.positions.seen
    if settings.date_order == "auto" and habits.date_order != "auto":
        yield f"Dates are {habits.date_order}."
    if times["no clock"]:
        yield f"{counted(times['no clock'], 'row')} with a date but no time of day got midnight."
    if times["read as days"]:
        yield "Times such as 45416.79 were read as spreadsheet dates. --time-format overrides that."
    if times["read as small"]:
        small = counted(times["read as small"], "small number")
        yield f"Read {small} as seconds since 1970. --time-format overrides that."
    if times["rounded"]:
        rounded = counted(times["rounded"], "time")
        yield f"Warning: {rounded} had lost digits, as in 1.71485E+12, and may be hours out."
    yield from _mixed_forms(reader.times.forms)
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
    if habits.longitudes == "0-360" and settings.longitudes == "auto":
        yield "Longitudes run from 0 to 360. --longitudes overrides that."
    if places["half"]:
        yield f"{counted(places['half'], 'row')} with only one coordinate got no position."
    if places["large box"]:
        boxes = counted(places["large box"], "row")
        yield f"{boxes} with only a place over {SMALL_BOX_M / 1000:g} km wide got no position."
    if reader.rounded_ids:
        rounded = counted(reader.rounded_ids, "id")
        yield f"{rounded} had lost digits, as in 1.79E+18, so the row's number stands in."
    if (unplaced := len(file.posts) - file.placed) > 0:
        yield f"Without a position: {counted(unplaced, 'post')}."


def _on_authors(file: WholeFile) -> Iterator[str]:
    likely: list[str] = []
    for layout in file.reader.layouts.values():
        by, author = layout.authorship, layout.author
        likely += sorted(by.likely, key=layout.texts.__contains__)
        if by.is_by_conduct:
            why = "each of its values stays close in time and place"
            yield f"{author} was taken for the author, as {why}. --author-field '' takes none."
        if by.track:
            yield "The rows are one track, so they got one author. --author-field '' takes none."
        if by.nobody and author:
            yield (
                f"The author {by.nobody[:40]!r} is all over the map, and was taken for no one. "
                f"--author-field {shlex.quote(author)} keeps it."
            )
        elif author and file.lessons.profile.columns([author])[0].is_constant:
            yield (
                f"Every post has the same {author}, so none can be part of a crowd. "
                "If that is not one person, give --author-field ''."
            )
    if not file.authored and file.settings.author_field is None:
        flag = f"--author-field {shlex.quote(likely[0])}" if likely else ""
        yield (
            "No author was found, so each post counts as another person, and one person's posts "
            "can pass for a crowd."
        ) + (f" The likeliest column is {likely[0]}: {flag} takes it." if likely else "")


def _mixed_forms(forms: Counter[tuple[str, str, bool]]) -> Iterator[str]:
    """A spreadsheet converts the dates that it can read in its own order, and leaves the rest."""
    for field in dict.fromkeys(field for field, _, _ in forms):
        own = list(dict.fromkeys(form for name, form, _ in forms if name == field))
        if len(own) < 2:
            continue
        early = [f for f in own if forms[field, f, False] > 1 and not forms[field, f, True]]
        is_swapped = early and any(f.startswith("NN") and forms[field, f, True] for f in own)
        yield f"Warning: {field} mixes forms of date ({', '.join(own)})" + (
            f". Those as {early[0]} never pass the 12th, so a spreadsheet has probably swapped "
            "their day and month. Read the file that it was made from."
            if is_swapped
            else ", so check that some were not misread."
        )


def _may_be_year_first(short_dates: set[tuple[int, int]]) -> bool:
    """Whether 24-05-04 and 24-05-13 are rather nine days apart than nine years."""
    if not short_dates:
        return False
    firsts, lasts = [first for first, _ in short_dates], [last for _, last in short_dates]
    are_days = min(lasts) >= 1 and max(lasts) <= 31
    return are_days and max(firsts) - min(firsts) < max(lasts) - min(lasts) - 1


def _unswap(reader: RowReader) -> str:
    for layout in reader.layouts.values():
        north, east, _ = layout.place
        if north and east:
            return flags(east.field, north.field)
    return "--position-order lat-lon or lon-lat, whichever the file has"
