"""Text tables as they are saved or typed."""

import pytest

from sdhp_reader import limits
from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, lines, read, refusal

HEADER = "id,time,lat,lon,text"
ROWS = [f"1,{WHEN},48.85,2.29,Crêpes près de la tour", f'2,{WHEN},48.86,2.3,"Loud, ""very"" loud"']
PLAIN = lines(HEADER, *ROWS)
EUROPEAN = lines(
    "ID;Datum;Latitude;Longitude;Nachricht",
    "1;14.07.2023 21:30:05;48,85;2,29;Crêpes près de la tour",
    '2;14.07.2023 21:30:05;48,86;2,3;"Loud, ""very"" loud"',
)
SAVED = {
    "a byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "cp1252": PLAIN.encode("cp1252"),
    "one stray byte": PLAIN.encode().replace("ê".encode(), b"\xea"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "semicolons and decimal commas": EUROPEAN,
    "Excel's hint": "sep=;\n" + EUROPEAN,
    "bars": EUROPEAN.replace(";", "|"),
    "tabs and bare quotes": EUROPEAN.replace(";", "\t").replace(
        '"Loud, ""very"" loud"', 'Loud, "very" loud'
    ),
    "backslashes": PLAIN.replace('""very""', r"\"very\""),
    "spaces": lines(" id , time , lat , lon , text ", ROWS[0].replace(",", " , "), ROWS[1] + " "),
    "a title": "Posts by date and time, July\n\n" + PLAIN,
    "a padded title": "Posts,,,,\nDate:,2023-08-01,,,\n,,,,\n" + PLAIN,
    "remarks": "# exported 2023-08-01\n# time is UTC\n" + PLAIN,
    "groups above the header": ",,Where,,What\n" + PLAIN,
    "a code fence": f"```csv\n{PLAIN}```\n",
    "empty rows": lines(HEADER, "", ROWS[0], " ", ",,,,", ROWS[1], ",,,,"),
    "an empty last column": PLAIN.replace("\n", ",\n"),
    "an index column": lines(f",{HEADER}", f"0,{ROWS[0]}", f"1,{ROWS[1]}"),
    "two files in one": lines(HEADER, ROWS[0], "\ufeff" + HEADER, ROWS[1]),
    "R's row numbers": lines(HEADER, f'"1",{ROWS[0]}', f'"2",{ROWS[1]}'),
    "ids kept from rounding": PLAIN.replace("\n1,", '\n="1",').replace("\n2,", "\n'2,"),
    "ids as floats": PLAIN.replace("\n1,", "\n1.0,"),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_posts(way):
    found = read(SAVED[way])
    assert found.each("text") == ["Crêpes près de la tour", 'Loud, "very" loud']
    assert (found.posts, found.rejects) == (read(PLAIN).posts, [])


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Сегодня вечером на площади большой концерт, приходите с друзьями"),
        ("cp1250", "Dziś wieczorem na głównym placu będzie świetny koncert, przyjdźcie wcześniej"),
        ("cp932", "今夜は広場で大きなコンサートがあります。友達と一緒に来てください"),
        ("gb18030", "今天晚上广场上有一场大型音乐会，请和朋友们一起来参加我们的活动"),
        ("cp949", "오늘 저녁 광장에서 큰 콘서트가 열립니다. 친구들과 함께 오세요"),
        ("cp1252", "it’s 20°C"),
        ("cp1252", "Ålesund på øy"),
        ("big5hkscs", "台北今天下雨了"),
        ("cp1252", "“Größer” – ¿año? ação, 5 €, 20°C, l’été"),
    ],
)
def test_a_legacy_code_page_is_found_and_named(encoding, text):
    found = read(lines("time\ttext", *[f"{WHEN}\t{text}"] * 50).encode(encoding))
    assert found.each("text") == [text] * 50
    assert f"read as {encoding}" in found.said


def test_a_legacy_byte_far_down_the_file():
    content = lines(HEADER, *[ROWS[1]] * 6000, ROWS[0]).encode("cp1252")
    found = read(content)
    assert (len(found.posts), found.posts[-1].text) == (6001, "Crêpes près de la tour")


def test_the_encoding_can_be_given():
    assert read(PLAIN.encode("cp850"), encoding="cp850").posts == read(PLAIN).posts
    assert "--encoding" in refusal(PLAIN.encode("cp850"), encoding="ascii")


def test_line_breaks_stay_in_a_text_and_are_counted_as_lines():
    found = read(lines(HEADER, f'1,{WHEN},1,2,"one\n\ntwo, a, b, c, d"', "2,never,1,2,x", ROWS[0]))
    assert (found.posts[0].text, found.bad) == ("one\n\ntwo, a, b, c, d", [(5, "bad_time")])


@pytest.mark.parametrize("last", ["plain", 'ends in a quote"', '"quoted"'])
def test_a_stray_quote_swallows_no_row(last):
    texts = ['"never closed', "between", last]
    found = read(lines("time\ttext", *(f"{WHEN}\t{text}" for text in texts)))
    assert found.each("text") == [*texts[:2], last.strip('"') if last[0] == '"' else last]


def test_a_row_whose_cells_may_have_shifted_is_bad():
    found = read(lines(HEADER, f"1,{WHEN},48,85,2,29,x", f"2,{WHEN},2.29", f"3,{WHEN},48.85,2.29"))
    assert (found.each("id"), found.bad) == (["3"], [(2, "bad_row"), (3, "bad_row")])


def test_a_row_over_the_limit_is_bad():
    found = read(lines(HEADER, f"9,{WHEN},1,2," + "x" * 3 * limits.MAX_RECORD_BYTES, *ROWS))
    assert (found.each("id"), found.bad) == (["1", "2"], [(2, "too_large")])


def test_a_table_with_no_header_and_a_doubtful_pair_needs_its_columns_named():
    assert "--columns" in refusal(lines(*ROWS))
    assert read(lines(*ROWS), columns=HEADER.split(",")).posts == read(PLAIN).posts


def test_ids_that_a_spreadsheet_rounded_do_not_become_duplicates():
    found = read(lines(HEADER, *[f"1.67997E+18,{WHEN},1,2,x"] * 2))
    assert len(set(found.each("id"))) == 2
    assert "lost digits" in found.said


def test_made_ids_differ_between_files_but_not_between_formats():
    (one,) = read(lines("time,text", f"{WHEN},a")).each("id")
    assert read(lines({"time": WHEN, "text": "a"})).each("id") == [one]
    assert read(lines("time,text", f"{WHEN},b")).each("id") != [one]


def test_a_key_under_another_name_is_an_id_only_if_it_never_repeats():
    rows = [f"{n // 2},{100 + n},{WHEN}" for n in range(30)]
    assert read(lines("EPISODE_ID,EVENT_ID,date", *rows)).each("id")[:2] == ["100", "101"]


@pytest.mark.parametrize(
    ("header", "cells", "text"),
    [
        ("title,text,user_description", "a,b,c", "b"),
        ("caption,notes,comments", "a,x,y", "a"),
        ("event_type,notes", "a,b", "a\nb"),
        ("incidenttitle,incidentdescription", "a,b", "a\nb"),
        ("tags,title", "b,a", "a\nb"),
        ("INCIDENT TITLE,LOCATION,DESCRIPTION,CATEGORY", "a,x,b,c", "c\na\nb"),
        ("Complaint Type,Descriptor,Location Type,Resolution Description", "a,b,x,y", "a\nb"),
        ("Category,Borough", "a,x", "a"),
        ("label,mitä", "a long answer key here,kolme sanaa tässä", "kolme sanaa tässä"),
        ("label,cluster name", "a long answer key,another long answer key", ""),
    ],
)
def test_the_text_is_what_describes_the_post_and_never_a_label(header, cells, text):
    assert read(lines(f"time,{header}", f"{WHEN},{cells}")).each("text") == [text]


def test_an_extra_field_is_kept_apart_from_the_post(tmp_path):
    path = tmp_path / "posts.csv"
    path.write_text(lines("time,Category", f"{WHEN},flood", f"{WHEN},"))
    with open_posts(str(path), InputSettings(), extra=["category"]) as posts:
        found = [(post.text, extras) for post, extras in posts.with_extras()]
    assert found == [("", {"category": "flood"}), ("", {"category": None})]


def test_a_province_is_not_a_region():
    assert read(lines("date,Region", f"{WHEN},Bretagne")).each("region") == [None]
    assert read(lines("time,region", f"{WHEN},west")).each("region") == ["west"]


def test_the_choice_is_printed_and_can_be_overridden():
    content = lines("Opened,Seen At,a,b,lat,lon", f"2020-01-01,{WHEN},one,two,1,2")
    found = read(content, time_field="seen_at", text_field=["b", "a"], position_field="")
    assert (found.each("time"), found.each("text"), found.positions) == (
        [WHEN],
        ["two\none"],
        [None],
    )
    assert "time = Seen At; text = b + a" in found.said
    assert "no field 'c' (--text-field): it has Opened, Seen At" in refusal(content, text_field="c")


def test_a_guessed_id_that_repeats_far_down_the_file_is_given_up():
    rows = [f"{n},{WHEN},theft" for n in range(300)]
    found = read(lines("Case No,date,description", *rows, f"5,{WHEN},assault"))
    assert len(set(found.each("id"))) == 301
