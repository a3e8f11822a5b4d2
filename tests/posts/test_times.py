import pytest

from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, dead_letter, decode, iso, lines, read, refusal


def column(*times, name="time"):
    return lines(f"{name}\ttext", *(f"{time}\thello" for time in times))


@pytest.mark.parametrize(
    "written",
    [
        "2023-07-14 21:30:05",
        "2023-07-14T23:30:05+02:00",
        "2023-07-15T03:00:05+0530",
        "2023-07-14 14:30:05 -0700",
        "2023-07-14 22:30:05+01",
        "2023-07-14 21:30:05.000000000 UTC",
        "2023-07-14t21:30:05z",
        "2023-07-14T23:30:05+02:00[Europe/Paris]",
        "2023-07-14 23:30:05 Europe/Paris",
        "2023-07-14 17:30:05 EDT",
        "20230714T213005Z",
        "20230714213005",
        "2023/7/14 9:30:05 PM",
        "2023:07:14 21:30:05",
        "2023年7月14日 21:30:05",
        "Fri Jul 14 21:30:05 +0000 2023",
        "Fri Jul 14 14:30:05 PDT 2023",
        "Fri Jul 14 21:30:05 2023",
        "Fri, 14 Jul 2023 16:30:05 -0500",
        "Fri, 14 Jul 2023 21:30:05 GMT",
        "Fri Jul 14 2023 23:30:05 GMT+0200 (Central European Summer Time)",
        "July 14th, 2023 at 9:30:05\u202fp.m.",
        "2023 Jul 14 09:30:05 PM",
        "14-JUL-23 21:30:05",
        "14 juillet 2023 21:30:05",
        "14. Juli 2023, 21:30:05",
        "14 de julio de 2023 21:30:05",
        "14/Jul/2023:21:30:05 +0000",
        "14.07.2023 21:30:05",
        "14/7/23, 21.30.05",
        "07/14/2023 09:30:05 PM",
        "07/14/2023 09:30:05 PM +0000",
        "21:30:05 14/07/2023",
        1689370205,
        1689370205.0,
        1689370205000,
        1689370205000000,
        1689370205000000000,
        "1689370205",
        " 1689370205000 ",
        "1.689370205E9",
        "/Date(1689370205000)/",
    ],
)
def test_one_instant_in_every_spelling(written):
    assert iso(decode({"time": written})) == WHEN
    assert read(column(written)).each("time") == [WHEN]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2023-07-14", "2023-07-14T00:00:00Z"),
        ("2023-07-14T21Z", "2023-07-14T21:00:00Z"),
        ("20230714", "2023-07-14T00:00:00Z"),
        ("14 July 2023", "2023-07-14T00:00:00Z"),
        ("7/13/2023 24:00", "2023-07-14T00:00:00Z"),
        ("7/14/2023 12:05 AM", "2023-07-14T00:05:00Z"),
        ("7/14/2023 12:05 PM", "2023-07-14T12:05:00Z"),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"),
        ("28-APR-50 14:45:00", "1950-04-28T14:45:00Z"),
        ("2199-07-14T21:30:05.999999Z", "2199-07-14T21:30:05.999999Z"),
        (-1_000_000_000, "1938-04-24T22:13:20Z"),
    ],
)
def test_edges_of_days_and_centuries(written, meant):
    assert iso(decode({"time": written})) == meant


@pytest.mark.parametrize(
    "written",
    ["July 14", "July 2023", "21:30", "yesterday", "2023-07-14 25:00", "2023-07-14 21:30 IST"],
)
def test_a_part_that_is_missing_or_unknown_is_never_filled_in(written):
    assert dead_letter({"time": written}).kind == "bad_time"


def test_one_late_row_decides_the_order_of_a_whole_file():
    early = ["04/05/2023 10:00"] * 500
    assert read(column(*early, "13/05/2023 10:00")).each("time")[0] == "2023-05-04T10:00:00Z"
    assert read(column(*early, "05/13/2023 10:00")).each("time")[0] == "2023-04-05T10:00:00Z"


@pytest.mark.parametrize("others", [[], ["13/05/2023", "05/13/2023"]])
def test_an_ambiguous_file_stops_and_names_the_flag(others):
    content = column("04/05/2023", *others)
    assert "--date-order day-first" in refusal(content)
    assert read(content, date_order="day-first").each("time")[0] == "2023-05-04T00:00:00Z"


def test_a_date_that_is_the_same_either_way_is_not_ambiguous():
    assert read(column("05/05/2023")).each("time") == ["2023-05-05T00:00:00Z"]


def test_a_slip_against_the_files_order_is_a_bad_row():
    found = read(column(*["13/05/2023"] * 30, "04/05/2023", "05/13/2023"))
    assert (len(found.posts), found.bad) == (31, [(33, "bad_time")])


def test_an_ambiguous_record_names_the_setting():
    assert "date_order" in str(dead_letter({"time": "04/05/2023"}))
    assert decode({"time": "04/05/2023"}, date_order="month-first").time.month == 4


def test_no_zone_is_utc_with_one_notice_unless_told():
    content = column("2023-01-14 12:00", "2023-07-14 12:00", "2023-08-14 12:00Z")
    assert read(content).said.count("--timezone") == 1
    found = read(content, timezone="Europe/Paris")
    assert [post.time.hour for post in found.posts] == [11, 10, 12]
    assert "--timezone" not in found.said + read(column(WHEN)).said


def test_a_column_of_zones_is_offered_and_used_on_request():
    content = lines("BEGIN_DATE_TIME,CZ_TIMEZONE", "14-JUL-23 15:30:05,CST-6")
    assert "--timezone-field CZ_TIMEZONE" in read(content).said
    assert read(content, timezone_field="CZ_TIMEZONE").each("time") == [WHEN]


def test_spreadsheet_dates():
    found = read(column("45121,8958912037", "45122"))
    assert found.each("time") == [WHEN, "2023-07-15T00:00:00Z"]
    assert "spreadsheet dates" in found.said
    assert iso(decode({"time": 45121.8958912037}, time_format="spreadsheet")) == WHEN


def test_seconds_from_the_start_of_a_recording_are_not_spreadsheet_dates():
    found = read(column(*range(0, 90_000, 3_600)))
    assert [post.time.timestamp() for post in found.posts] == list(range(0, 90_000, 3_600))
    assert "25 small numbers as seconds since 1970" in found.said


@pytest.mark.parametrize("number", [201905, 190504, 13052024])
def test_a_small_number_under_the_name_of_a_date_is_never_seconds(number):
    assert "--time-format" in refusal(column(number, name="Date"))


def test_times_that_a_spreadsheet_rounded_get_a_warning():
    assert "1 time had lost digits" in read(column("1.68937E+12", 1689370205000)).said


def test_two_digit_years_that_may_come_first_stop():
    content = column("23-07-04", "23-07-14", "23-08-01")
    assert "--date-order year-first" in refusal(content)
    assert read(content, date_order="year-first").each("time")[1] == "2023-07-14T00:00:00Z"
    assert read(column("31-12-22", "01-01-23")).each("time")[0] == "2022-12-31T00:00:00Z"


@pytest.mark.parametrize(
    ("name", "written", "zone"),
    [
        ("time", "2023-07-15 05:30:05 CST", "Asia/Shanghai"),
        ("time", "Sat Jul 15 03:00:05 IST 2023", "Asia/Kolkata"),
        ("time", "2023-07-14 21:30:05 GMT", "Europe/London"),
        ("time_utc", "2023-07-14 21:30:05", "America/New_York"),
    ],
)
def test_the_users_zone_explains_an_abbreviation_but_never_overrules_utc(name, written, zone):
    assert read(column(written, name=name), timezone=zone).each("time") == [WHEN]


def test_a_zero_among_real_times_is_a_bad_row():
    assert read(column(1689370205, 0, 1689370206)).bad == [(3, "bad_time")]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,time", "2023-07-14,21:30:00"),
        ("Time,Date", "9:30 PM,07/14/2023"),
        ("CRASH DATE,CRASH TIME", "2023-07-14T00:00:00.000,21:30"),
        ("Date Rptd,DATE OCC,TIME OCC", "08/20/2023 12:00:00 AM,07/14/2023 12:00:00 AM,2130"),
        (
            "CMPLNT_FR_DT,CMPLNT_FR_TM,CMPLNT_TO_DT,CMPLNT_TO_TM",
            "7/14/2023,21:30:00,7/15/2023,1:00",
        ),
        ("acq_date,acq_time,daynight", "2023-07-14,2130,N"),
        ("Datum,Uhrzeit", "14.07.2023,21:30 Uhr"),
        ("Date,Time", "45121,0.8958333333"),
        ("date,time", "20230714,213000"),
        ("year,month,day,hour,minute", "2023,7,14,21,30"),
        ("Year,Month,Day,Time of day", "2023,July,14,21:30"),
        ("yr,mo,dy,time", "2023,7,14,21:30"),
        (
            "upload_year,upload_month,upload_day,minutes_taken,hour_taken,day_taken,month_taken,"
            "year_taken",
            "2024,1,1,30,21,14,7,2023",
        ),
        (
            "date_taken_minute, date_taken_hour, date_taken_day, date_taken_month, date_taken_year",
            "30,21,14,7,2023",
        ),
        ("Closed Date,Created Date,Due Date", "2024-01-01,2023-07-14 21:30,2024-01-01"),
        ("user_created,tweet_created", "2011-01-01 10:00,2023-07-14 21:30"),
        ("date,timestamp,Response Time", "2023-07-14,1689370200,12"),
        ("dateupload,datetaken", "1700000000,2023-07-14 21:30"),
        ("timestamp,event_date", "1700000000,2023-07-14 21:30"),
        ("created_at,time_observed_at", "2024-01-01 10:00,2023-07-14 21:30"),
        ("event_date,time", "2024-01-01 10:00,2023-07-14 21:30"),
    ],
)
def test_the_time_is_found_in_one_column_or_several(header, row):
    assert read(lines(header, row)).each("time") == ["2023-07-14T21:30:00Z"]
    record = dict(zip(header.split(","), row.split(","), strict=True))
    if "45121" not in row:
        assert iso(decode(record)) == "2023-07-14T21:30:00Z"


def test_a_number_is_an_hour_only_under_that_name():
    assert read(lines("date,hour", "2023-07-14,14")).posts[0].time.hour == 14
    assert read(lines("date,time", "2023-07-14,14")).posts[0].time.minute == 14


def test_a_column_of_dates_is_found_under_any_name():
    assert read(lines("aika,viesti", f"{WHEN},hei")).each("time") == [WHEN]
    assert "--time-field" in refusal(lines("numero,viesti", "12,hei"))


def test_a_pattern_reads_any_other_form():
    found = read(
        lines("d,t", "230714,21h30m05"), time_field=["d", "t"], time_format="%y%m%d %Hh%Mm%S"
    )
    assert found.each("time") == [WHEN]


@pytest.mark.parametrize(
    "setting",
    [
        {"timezone": "Mars/Olympus"},
        {"timezone": "../../x"},
        {"time_format": "%H:%M"},
        {"time_format": "%Y%Y"},
        {"encoding": "base64"},
        {"delimiter": "ab"},
        {"time_field": []},
    ],
)
def test_a_setting_that_cannot_work_is_refused(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        InputSettings(**setting)
