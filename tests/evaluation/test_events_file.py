import json
from datetime import date, datetime

import openpyxl
import pytest

from sdhp_core.sphere import to_point
from sdhp_service.errors import UserError
from sdhp_service.evaluation.alerts.events_file import read_events
from sdhp_service.posts.settings import InputSettings

FLOOD = {
    "name": "Crue à Lyon",
    "start": "2024-05-04T18:00:00+02:00",
    "end": "2024-05-14T00:00:00+02:00",
    "words": "crue|inond",
    "lat": 45.75,
    "lon": 4.85,
    "km": 2.5,
}
HEADER = "name,start,end,words,lat,lon,km\n"
REST = "crue|inond,45.75,4.85,2.5\n"


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        path = tmp_path / "events"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_events(str(path), "data/calls.jsonl.gz", InputSettings(**settings))

    return read


@pytest.mark.parametrize(
    "content",
    [
        json.dumps([FLOOD], indent=1),
        json.dumps(FLOOD) + "\n",
        json.dumps(FLOOD | {"words": ["crue", "inond"]}),
        json.dumps({"tweets": [{"start": 1}], "calls": [FLOOD]}).encode("utf-16"),
        json.dumps({"calls": [FLOOD]}, ensure_ascii=False).encode("cp1252"),
        "// Our events\n" + json.dumps({"calls": [FLOOD]}),
        json.dumps({"note": "ours", "events": [FLOOD]}),
        f"{HEADER}Crue à Lyon,2024-05-04T16:00Z,2024-05-13T22:00Z,{REST}".encode("utf-8-sig"),
        f"{HEADER}Crue à Lyon,2024-05-04 18:00,2024-05-13,{REST},,,,,,\n",
        f"{HEADER}Crue à Lyon,2024-05-04 18:00,2024-05-14 00:00,{REST}",
        f"Our events\n\n{HEADER}Crue à Lyon,5/4/2024 6:00 PM,5/13/2024,{REST}",
        f"{HEADER}Crue à Lyon,45416.75,45425,{REST}",
        "Event;Start date;Start time;End date;Words;Latitude;Longitude;Radius (km);Notes\r\n"
        "Crue à Lyon;04.05.2024;18:00;13.05.2024;crue|inond;45,75;4,85;2,5;x\r\n".encode("cp1252"),
    ],
)
def test_every_form_gives_the_same_event(content, read):
    (event,) = read(content, timezone="Europe/Paris")
    assert event[:3] == (FLOOD["name"], seconds(FLOOD["start"]), seconds(FLOOD["end"]))
    assert event.words.search("INONDATION") and not event.words.search("pluie")
    assert (event.centre, event.radius_m) == (to_point(45.75, 4.85), 2_500)


def test_a_workbooks_dates_are_whole_days(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Start", "End"])
    book.active.append(["Flood", datetime(2024, 5, 4, 18), date(2024, 5, 13)])
    book.save(tmp_path / "book.xlsx")
    (event,) = read((tmp_path / "book.xlsx").read_bytes())
    assert event[1:3] == (seconds("2024-05-04T18:00Z"), seconds("2024-05-14T00:00Z"))


def test_a_date_alone_is_a_local_day_even_when_the_clocks_change(read, capsys):
    short, plain = read("date,timezone\n2024-03-31,Europe/Paris\n2024-03-31,\n")
    assert short[:3] == ("2024-03-31", seconds("2024-03-30T23:00Z"), seconds("2024-03-31T22:00Z"))
    assert plain[1:3] == (seconds("2024-03-31T00:00Z"), seconds("2024-04-01T00:00Z"))
    assert "read as UTC" in capsys.readouterr().err


def test_a_guessed_encoding_and_an_unknown_column_are_told_of(read, capsys):
    korean = "name,start,wrods\n홍수,2024-05-04,홍수\n".encode("cp949")
    read(korean)
    said = capsys.readouterr().err
    assert "--encoding" in said and "Not used: wrods." in said
    for content in (korean, korean.decode("cp949")):
        assert read(content, encoding="cp949")[0].name == "홍수"


def test_the_order_of_dates_can_be_given(read):
    (event,) = read("name,start\nFair,04/05/2024\n", date_order="day-first")
    assert event.start_s == seconds("2024-05-04T00:00Z")


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "empty"),
        (HEADER, "lists no event"),
        ("[]", "lists no event"),
        ('[{"start": "2024-05-04"}, 1]', "line 1: "),
        ('{"start": "2024-05-04"}\n{"start": \n', "line 2: not JSON"),
        (json.dumps({"tweets": [FLOOD]}), "no events for 'calls', only for 'tweets'"),
        (json.dumps({"calls": [FLOOD, 3]}), "event 2 of calls: an event has a name"),
        ("Fair,2024-05-04,2024-05-05\n", "has no header, such as name,start,end"),
        ("name,when\nFair,2024-05-04\n", "line 2: there is no start"),
        ("name,start\nFair,2024-05-04 18:00\n", "there is no end"),
        (f"{HEADER}Fair,04/05/2024,05/05/2024\n", "give --date-order"),
        (f"{HEADER}Fair,13/05/2024,05/14/2024\n", "the end is '05/14/2024'"),
        (f"{HEADER}Fair,soon,2024-05-04\n", "line 2: the start is 'soon'"),
        (f"{HEADER}Fair,2024-05-05,2024-05-03\n", "the end is not after the start"),
        (f"{HEADER}Fair,2024-05-04,,(fair\n", "not a regular expression"),
        (f"{HEADER}Fair,2024-05-04,,,45,4\n", "there is no km"),
        (f"{HEADER}Fair,2024-05-04,,,145,4,1\n", "lat must be from -90 to 90"),
        (f"{HEADER}Fair,2024-05-04,,,45,4,far\n", "the km is 'far', not a number"),
        (f'{HEADER}Fair,2024-05-04,,,45,4,"1,500"\n', "could be read in two ways"),
        pytest.param(" " * 10_000_001, "too large", id="large"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause, read):
    with pytest.raises(UserError, match=cause):
        read(content)
