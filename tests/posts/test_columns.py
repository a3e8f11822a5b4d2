"""Columns are chosen by what they hold as well as by their names."""

import json
import random
from datetime import UTC, datetime, timedelta

import pytest

from sdhp_reader.one_row import RowReader
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, decode, iso, lines, read, refusal

START = datetime(2023, 7, 14, 21, 30, tzinfo=UTC)
KINDS = ["Marsh wren", "Grey heron", "Barn owl", "Rock dove"]


def at(n, form="%Y-%m-%dT%H:%M:%SZ", **later):
    return (START + timedelta(hours=31 * n, minutes=n) + timedelta(**later)).strftime(form)


def epoch(n, **later):
    return int(datetime.fromisoformat(at(n, **later)).timestamp())


def kind(n):
    return KINDS[n % 4]


def rows(columns, count=12):
    return [{k: v(n) if callable(v) else v for k, v in columns.items()} for n in range(count)]


def table(columns, count=12):
    cells = ("\t".join(map(str, row.values())) for row in rows(columns, count))
    return lines("\t".join(columns), *cells)


@pytest.fixture(params=["table", "JSON"])
def written(request):
    return table if request.param == "table" else lambda *given: json.dumps(rows(*given))


def late(n):
    return at(n, days=3 + n % 3, minutes=n)


def day(n):
    return at(n, "%Y-%m-%d")


def clock(n):
    return at(n, "%H:%M")


TIMES = {
    "started, not updated": {"Updated": late, "Started": at},
    "not reported": {"report_date": late, "crime_date": at},
    "earlier than its record": {"created_at": late, "FireDiscoveryDateTime": at},
    "the earlier of two unknown names": {"kirjattu": late, "tapahtui": at},
    "not a constant": {"timestamp": "2024-01-01T00:00:00Z", "off": at},
    "not a column of words": {"wazeData": "world,1,2", "date": "soon", "pubMillis": epoch},
    "numbers under no name of a time": {"CREW_ETA": late, "OUTAGE_START": epoch},
    "not a telephone": {"phone": lambda n: 4155550100 + n, "aika": at},
    "not a mostly empty one": {"occurred_at": lambda n: "" if n else late(n), "created_at": at},
    "not the start of a whole trip": {"trip_start_time": at(0, days=-2), "timestamp": at},
    "a clock with a long name": {"OBSERVATION DATE": day, "TIME OBSERVATIONS STARTED": clock},
    "a clock under an unknown name": {"date": day, "kello": clock},
    "the clock of the same event": {"end_time": "03:00", "start_date": day, "start_time": clock},
    "a clock with its own offset": {
        "date": lambda n: at(n, "%Y-%m-%dT00:00:00Z", hours=-5),
        "time": lambda n: at(n, "%H:%M:%S-05:00", hours=-5),
    },
    "a clock on the first day of 1970": {"date": day, "time": lambda n: f"1970-01-01T{clock(n)}"},
    "the start of a period": {"eventDate": lambda n: f"{at(n)}/{late(n)}"},
    "UTC, not each place's own time": {
        "created_at": at,
        "local_time": lambda n: at(n, "%Y-%m-%d %H:%M", hours=-5 - n % 4),
    },
    "one clock and two dates": {"report_date": lambda n: late(n)[:10], "date": day, "time": clock},
    "a midnight with an offset": {
        "date": lambda n: at(n, "%Y-%m-%dT00:00:00+02:00", hours=2),
        "time": lambda n: at(n, "%H:%M", hours=2),
    },
    "not a portal's stamp": {":created_at": late, "created_date": at},
    "not a stamp that batches share": {"timestamp": lambda n: at(12 + n // 6), "reported": at},
    "a clock's offset for a time with none": {
        "eventDate": lambda n: at(n, "%Y-%m-%dT%H:%M:%S", hours=-6),
        "eventTime": lambda n: at(n, "%H:%M:%S-06:00", hours=-6),
    },
    "an unnamed 0 to 2359 after the date": {"date": day, "klo": lambda n: int(at(n, "%H%M"))},
    "a day, month and year under any names": {
        "pv": lambda n: int(at(n, "%d")),
        "kk": 7,
        "vuosi": 2023,
        "klo": clock,
    },
    "local midnight in UTC": {
        "OCC_DATE": lambda n: at(n, "%Y-%m-%dT05:00:00Z", hours=-5),
        "OCC_HOUR": lambda n: int(at(n, "%H", hours=-5)),
        "OCC_MINUTE": lambda n: int(at(n, "%M")),
    },
}


@pytest.mark.parametrize("case", TIMES)
def test_the_time_is_when_it_happened(case, written):
    assert read(written(TIMES[case])).each("time") == [at(n) for n in range(12)]


@pytest.mark.parametrize("settings", [{}, {"time_field": ["date", "hour"]}])
def test_15_is_a_quarter_past_midnight_among_times_such_as_930(settings):
    def times(*hours):
        content = table({"date": "2023-07-14", "hour": hours.__getitem__}, len(hours))
        return [time[11:16] for time in read(content, **settings).each("time")]

    assert times(15, 930, 1845) == ["00:15", "09:30", "18:45"]
    assert times(15, 930, "1,845") == times(15, 930, 1845)
    assert times(9, 15, 18) == ["09:00", "15:00", "18:00"]


@pytest.mark.parametrize(
    ("column", "settings"),
    [
        (lambda n: int(at(n, "%H%M")), {}),
        (lambda n: int(at(n, "%H")), {}),
        (clock, {"time_field": "date"}),
    ],
)
def test_midnights_beside_what_looks_like_a_clock_get_a_warning(column, settings):
    found = read(table({"date": day, "laji": kind, "klo": column}, 24), **settings)
    assert (
        "every time is midnight. If klo is the time of day, give --time-field date,klo"
        in found.said
    )


def test_a_clock_that_cannot_be_read_gets_the_warning_too():
    assert "If time is" in read(table({"date": day, "time": lambda n: f"{n}00-{n}59"})).said


def test_a_count_after_a_year_and_month_is_no_day():
    columns = {"year": 2023, "month": lambda n: n % 12 + 1, "hurt": lambda n: 1 if n % 9 else 20}
    assert {time[8:10] for time in read(table(columns, 40)).each("time")} == {"01"}


def test_a_code_after_the_date_is_no_clock():
    found = read(table({"date": day, "beat": lambda n: 100 * n + 11 + n % 3}, 22))
    assert (found.each("time")[1], "midnight" in found.said) == (f"{day(1)}T00:00:00Z", False)


def test_dates_in_two_forms_get_a_warning():
    def said(*dates):
        return read(lines("date,text", *(f"{date},hi" for date in dates))).said

    assert "swapped their day and month" in said("2023-11-07", "2023-12-07", "13/07/2023")
    assert "mixes forms of date" in said("2023-07-14", "13/07/2023")
    assert "mixes" not in said("2023-07-14", "2023-07-04T10:00:00Z")


def test_a_portals_id_gives_way_to_the_rows_own():
    content = table({":id": lambda n: f"row-{n}", "unique_key": str, "date": at})
    assert read(content).posts[0].id == "0"


def test_a_close_choice_names_the_flag_that_settles_it():
    content = table({"kirjattu": late, "tapahtui": at})
    assert "--time-field kirjattu takes the other" in read(content).said
    assert "close choice" not in read(content, time_field="kirjattu").said
    assert "close choice" not in read(table({"created_at": at, "updated_at": late})).said
    assert "close choice" not in read(table({"date": day, "timestamp": at})).said


def test_the_whole_file_is_sampled_and_not_only_its_start():
    columns = {"date": lambda n: day(n // 500), "exported": at, "species": lambda n: kind(n // 400)}
    found = read(table(columns | {"title": "Seen"}, 3_000))
    assert "time = date; text = species;" in found.said


@pytest.mark.parametrize("blank", ["", "Unknown", "99:99"])
def test_a_date_with_no_clock_is_kept(blank):
    found = read(table({"date": day, "time": lambda n: clock(n) if n else blank}))
    assert found.each("time")[:2] == ["2023-07-14T00:00:00Z", at(1)]
    assert "1 row with a date but no time of day" in found.said


def test_the_date_of_the_same_event_stands_in_for_an_empty_time(written):
    columns = {"observed_on": day, "time_observed_at": lambda n: "" if n % 3 else at(n)}
    columns["created_at"] = late
    assert read(written(columns)).each("time")[:2] == [at(0), f"{day(1)}T00:00:00Z"]
    assert iso(decode(rows(columns)[1])) == f"{day(1)}T00:00:00Z"


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ({"year": lambda n: 1990 + n}, "1990-01-01"),
        ({"Date": lambda n: 1990 + n}, "1990-01-01"),
        ({"year": 1990, "month": lambda n: n + 1}, "1990-01-01"),
        ({"time": lambda n: f"2023/{n + 1:02}"}, "2023-01-01"),
        ({"Month": lambda n: f"{n + 1}/2023"}, "2023-01-01"),
    ],
)
def test_years_and_months_alone(columns, first, written):
    times = read(written(columns | {"text": "hi"})).each("time")
    assert (times[0][:10], len(set(times))) == (first, 12)


def test_a_record_on_the_topic_is_read_by_its_own_values_whatever_came_before():
    records = [{"date": "soon", "pubMillis": epoch(0)}, {"date": at(1), "pubMillis": 5}]
    reader = RowReader(InputSettings())
    assert [reader.read_record(r)[0] for r in records * 2] == [epoch(0), epoch(1)] * 2


def rarely(n):
    return "windy by the shore" if n == 5 else ""


def sentence(n):
    return f"A branch fell across line {'abcdefghijkl'[n]} today"


TEXTS = {
    "a species, not empty details": {"Common Name": kind, "Observation Details": rarely},
    "a cause, not a street": {"OFF STREET NAME": "12 OAK ROAD", "CONTRIBUTING FACTOR 1": kind},
    "not a count": {"type": kind, "nComments": lambda n: n},
    "not parts of dates": {"created_at_details.date": day, "details.day": 3, "description": kind},
    "not the reporter's profile": {"user.description": sentence, "category": kind},
    "not the crew's status": {"crewStatus": sentence, "cause": kind},
    "a category in any language": {"laji": kind},
    "not streets in any language": {"katu": lambda n: f"{n} Old Mill Road", "laji": kind},
    "not a road's number": {"tie": lambda n: f"Route {100 + 37 * n}", "laji": kind},
    "not a reference": {"viite": lambda n: f"Local unit 0099001 00{n:03}", "laji": kind},
    "not a place": {"place": lambda n: f"Near {'abcdefghijkl'[n]}ton", "species": kind},
    "not markup": {"description": lambda n: f'<p><a href="/{n}">{kind(n)}</a><br/></p>'},
    "not weekdays": {"päivä": lambda n: at(n, "%A"), "laji": kind},
}


@pytest.mark.parametrize("case", TEXTS)
def test_the_text_is_what_describes_the_thing(case, written):
    found = read(written({"date": at} | TEXTS[case]))
    assert found.each("text") == [kind(n) for n in range(12)]


def test_a_description_is_kept_beside_the_kind_however_seldom_it_is_filled(written):
    found = read(written({"date": at, "description": rarely, "species": kind}))
    assert found.each("text")[4:6] == [kind(4), f"{kind(5)}\n{rarely(5)}"]


@pytest.mark.parametrize("beside", ["Complaint Type", "Description"])
def test_comments_that_people_write_are_kept_beside_a_category(beside, written):
    columns = {"date": at, beside: kind, "Comments": lambda n: "" if n % 3 else sentence(n)}
    assert read(written(columns)).each("text")[:2] == [f"{kind(0)}\n{sentence(0)}", kind(1)]


@pytest.mark.parametrize("name", ["headline", "source_headline"])
def test_a_headline_is_kept(name, written):
    columns = {"date": at, name: sentence, "body" if name == "headline" else "type": kind}
    assert {*read(written(columns)).posts[0].text.split("\n")} == {sentence(0), kind(0)}


def test_a_places_name_is_text_where_nothing_else_varies(written):
    columns = {
        "time": at,
        "type": "earthquake",
        "place": lambda n: f"{n}km N of {'ABCDEF'[n % 6]}by",
    }
    assert read(written(columns)).posts[0].text == "earthquake\n0km N of Aby"


def test_only_html_loses_its_brackets_and_never_in_our_own_schema():
    html = "<p>Fish &amp; chips<script>x()</script></p>"
    assert decode({"date": WHEN, "body": html}).text == "Fish & chips"
    assert decode({"date": WHEN, "body": "a <b and c> d <3"}).text == "a <b and c> d <3"
    assert decode({"time": WHEN, "text": html}).text == html


def test_a_description_is_left_out_once_many_rows_show_that_it_never_changes(written):
    columns = {"date": at, "description": "From the survey", "species": kind}
    assert read(written(columns, 40)).posts[0].text == kind(0)
    assert read(written(columns, 6)).posts[0].text == f"{kind(0)}\nFrom the survey"
    assert read(written({"date": at, "notes": "checked"}, 40)).posts[0].text == ""


def test_sentences_are_found_under_any_name(written):
    assert read(written({"date": at, "mitä": sentence})).posts[0].text == sentence(0)


def test_a_district_under_an_unknown_name_is_no_text():
    chance = random.Random(1)
    columns = {"date": at, "alue": lambda n: ["Northam", "Easton", "Westby"][n % 3]}
    columns |= {"lat": lambda n: 50 + n % 3 + chance.random() / 9, "lon": 8.5}
    assert set(read(table(columns, 60)).each("text")) == {""}
    assert read(table(columns | {"lat": lambda n: chance.random()}, 60)).posts[0].text == "Northam"


@pytest.mark.parametrize("name", ["OBSERVER ID", "recordedBy", "reportBy", "reporter.name", "MMSI"])
def test_observers_reporters_and_movers_are_authors(name, written):
    columns = {"date": at, "identifiedBy": "x", name: lambda n: f"p{n % 3}"}
    assert read(written(columns)).each("author")[:4] == ["p0", "p1", "p2", "p0"]
    assert decode(rows(columns)[0]).author == "p0"


def test_a_role_is_no_author():
    columns = {"date": at, "Reported by": lambda n: ["Citizen", "Police"][n % 2]}
    assert set(read(table(columns, 40)).each("author")) == {None}


def test_an_id_that_repeats_as_a_thing_moves_is_its_author(written):
    found = read(written({"id": lambda n: n % 3, "time": at}))
    assert (len(set(found.each("id"))), found.each("author")[:4]) == (12, ["0", "1", "2", "0"])
    assert "author = id" in found.said


@pytest.mark.parametrize(
    "columns", [{"id": 0, "time": at}, {"id": lambda n: n // 4, "time": lambda n: at(n // 4)}]
)
def test_an_id_of_a_case_or_of_nothing_is_neither_id_nor_author(columns):
    found = read(table(columns | {"text": kind}))
    assert (len(set(found.each("id"))), set(found.each("author"))) == (12, {None})


def test_only_a_true_repeat_keeps_an_earlier_rows_id():
    posts = rows({"id": str, "time": at, "text": kind})
    content = lines(*posts, posts[0], posts[1] | {"text": "other"})
    ids = read(content).each("id")
    assert (ids[:3], ids[3][:2], ids[4:]) == (["0", "0", "1"], "1~", [*map(str, range(2, 12))])
    assert read(content, id_field="id").each("id")[:4] == ["0", "0", "1", "1"]


def test_a_table_with_no_header_is_read_if_its_values_leave_no_doubt():
    columns = {"a": lambda n: n % 3, "b": at, "c": -97.7, "d": 30.2, "e": sentence}
    found = read(table(columns).partition("\n")[2])
    post = found.posts[0]
    assert (iso(post), post.lat, post.lon, post.author) == (at(0), 30.2, -97.7, "0")
    assert (len(found.posts), post.text) == (12, sentence(0))
    assert "--columns 'id,time,lon,lat,column 5'" in found.said
    assert read("Walks\t\t\t\t\n" + table(columns).partition("\n")[2]).posts == found.posts
    for doubt in ({"c": 12.5}, {"e": late}, {"e": 14.5}):
        assert "--columns" in refusal(table(columns | doubt).partition("\n")[2])


def test_coordinates_whose_names_run_together():
    found = read(table({"date": at, "slat": 38.7, "slon": -90.2, "elat": 1, "elon": 2}))
    assert found.positions[0] == (38.7, -90.2)
    assert "--lat-field elat --lon-field elon" in found.said


def test_longitudes_from_0_to_360(written):
    def lons(*values, **settings):
        columns = {"time": at, "lat": 5.5, "lon": values.__getitem__}
        return read(written(columns, len(values)), **settings).each("lon")

    assert lons(179.9, 179.95, 180.03) == [179.9, 179.95, -179.97]
    assert lons(286.1, 10.5) == [-73.9, 10.5]
    assert lons(-73.9, 179.9, 200.5) == [-73.9, 179.9]
    assert lons(179.9, 180.03, longitudes="signed") == [179.9]


def test_a_record_with_a_longitude_past_180_needs_the_setting():
    record = {"time": WHEN, "lat": 5.5, "lon": 286.1}
    assert "set longitudes" in str(dead_letter(record))
    assert decode(record, longitudes="0-360").lon == -73.9


@pytest.mark.parametrize("pair", [[-37.8, 144.9], [144.9, -37.8]])
def test_a_position_added_to_a_platforms_object_is_found_in_either_order(pair):
    photo = {"created_time": "1689370205", "caption": {"text": "hi"}, "location": None}
    photo["coordinates"] = {"type": "Point", "coordinates": pair}
    assert read(lines({"doc": photo})).positions == [(-37.8, 144.9)]
    assert decode(photo).lat == -37.8


def test_posts_listed_under_their_regions():
    regions = [{"name": "North", "latitude": 1, "outages": rows({"start_time": at}, 2)}] * 2
    assert read(json.dumps({"errors": [], "regions": regions})).each("time")[::2] == [at(0), at(1)]


@pytest.mark.parametrize(
    ("record", "part", "expected"),
    [
        ({"modified_date": at(1), "call_date": at(0)}, "time", START),
        ({"review_date": at(1), "start_date": at(0)}, "time", START),
        ({"date": "2023-07-14", "response_time": 12}, "time", START.replace(hour=0, minute=0)),
        ({"timestamp": WHEN, "vessel_id": "v1"}, "author", "v1"),
        ({"timestamp": WHEN, "geocoded_column": "(45.7, 4.8)"}, "lat", 45.7),
        ({"timestamp": WHEN, "keywords": "sea", "narrative": "Adrift"}, "text", "Adrift\nsea"),
    ],
)
def test_names_decide_for_a_record_that_has_no_others_to_be_compared_with(record, part, expected):
    assert getattr(decode(record), part) == expected
