"""Workbooks, Parquet and compression."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import zipfile
from datetime import UTC, date, datetime, time

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from tests.posts.reading import WHEN, lines, read, refusal

MOMENT = datetime(2023, 7, 14, 21, 30, 5)
CSV = lines("id,time,lat,lon,text", f"1,{WHEN},48.85,2.29,Crêpes").encode()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def zipped(*contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"folder/{number}.csv", content)
    return file.getvalue()


def test_a_workbook_with_a_title_notes_and_typed_cells():
    posts = [
        ["Sightings"],
        [],
        [None, "ID", "Date", "Time", "Lat", "Long", "Notes"],
        [None, 1, date(2023, 7, 14), time(21, 30, 5), 48.85, "2,29", "Crêpes"],
        [],
        [None, 2, "someday", None, 1, 2],
        [None, "1679966412345678901", "15/07/2023", "8:00"],
    ]
    found = read(workbook(About=[["Read me", "first"]], Posts=posts))
    assert found.posts[0] == read(CSV).posts[0]
    assert (found.posts[1].id, found.each("time")[1]) == (
        "1679966412345678901",
        "2023-07-15T08:00:00Z",
    )
    assert found.bad == [(6, "bad_time")]
    assert "Sheets not read: About" in found.said


def test_old_excel_and_opendocument_workbooks():
    row = {"id": 1, "time": MOMENT, "lat": 48.85, "lon": 2.29, "text": "Crêpes"}
    pd.DataFrame([row]).to_excel(ods := io.BytesIO(), engine="odf", index=False, startrow=2)
    sheet = (book := xlwt.Workbook()).add_sheet("Posts")
    for column, (name, value) in enumerate(row.items()):
        sheet.write(0, column, name)
        style = xlwt.easyxf(num_format_str="D-MMM-YY h:mm" if name == "time" else None)
        sheet.write(1, column, value, style)
    book.save(xls := io.BytesIO())
    assert read(ods.getvalue()).posts == read(xls.getvalue()).posts == read(CSV).posts
    assert "workbook" in refusal(xls.getvalue()[:1500])


def test_a_sheet_with_a_cell_in_its_far_corner_is_refused_at_once():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "time", 1
    book.save(file := io.BytesIO())
    assert "too large workbook" in refusal(file.getvalue())


def test_a_sheet_can_be_named():
    book = workbook(One=[["time", "text"], [MOMENT, "a"]], Two=[["time", "text"], [MOMENT, "b"]])
    assert read(book).each("text") == ["a"]
    assert read(book, sheet="two").each("text") == ["b"]
    assert "it has One, Two" in refusal(book, sheet="Three")


def test_ids_that_a_workbook_rounded_do_not_become_duplicates():
    found = read(
        workbook(S=[["id", "time"], [1.67996641234568e18, MOMENT], [1.67996641234568e18, MOMENT]])
    )
    assert len(set(found.each("id"))) == 2


def test_dates_that_a_spreadsheet_in_another_locale_swapped_get_a_warning():
    rows = [["date"], [date(2023, 11, 7)], [date(2023, 12, 7)], ["13/07/2023"]]
    assert "swapped their day and month" in read(workbook(S=rows)).said
    assert "swapped" not in read(workbook(S=[*rows, [date(2023, 7, 14)]])).said


def test_parquet_with_text_as_bytes():
    content = parquet(
        id=[b"1"], time=[WHEN.encode()], lat=[48.85], lon=[2.29], text=["Crêpes".encode()]
    )
    assert read(content).posts == read(CSV).posts


def test_parquet_with_typed_columns():
    nanoseconds = int(MOMENT.replace(tzinfo=UTC).timestamp()) * 10**9 + 7
    found = read(
        parquet(
            id=[1679966412345678901, 2],
            created_at=pa.array([nanoseconds] * 2, pa.timestamp("ns", "Europe/Paris")),
            lat=[48.85, float("nan")],
            lon=[2.29, float("nan")],
            tags=[["a", "b"], None],
        )
    )
    assert found.each("id") == ["1679966412345678901", "2"]
    assert (found.each("time"), found.each("text")) == ([WHEN, WHEN], ["a b", ""])
    assert found.positions == [(48.85, 2.29), None]


@pytest.mark.parametrize(
    "place",
    [
        {"geometry": [struct.pack("<BIdd", 1, 1, 2.29, 48.85)]},
        {"at": [{"lat": 48.85, "lng": 2.29}]},
    ],
)
def test_parquet_with_a_geometry_or_a_nested_position(place):
    assert read(parquet(id=[1], time=[MOMENT], text=["Crêpes"], **place)).posts == read(CSV).posts


def test_parquet_without_its_extra_says_what_to_install(monkeypatch):
    content = parquet(time=[MOMENT])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "parquet extra" in refusal(content)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_any_format_may_be_compressed(compress):
    row = {"id": 1, "time": MOMENT, "lat": 48.85, "lon": 2.29, "text": "Crêpes"}
    book = workbook(S=[list(row), list(row.values())])
    for content in (CSV, book, parquet(**{name: [value] for name, value in row.items()})):
        assert read(compress(content)).posts == read(CSV).posts


def test_a_gzip_file_that_is_cut_short_gives_only_whole_rows_and_warns():
    rows = [f"{n},{WHEN},48.85,2.123456" for n in range(400)]
    whole = gzip.compress(lines("id,time,lat,lon", *rows).encode(), compresslevel=0)
    found = read(whole[: whole.index(b"3456\n301,")])
    assert (len(found.posts), set(found.positions)) == (300, {(48.85, 2.123456)})
    assert found.bad == [(302, "bad_row")]
    assert "damaged or cut short" in found.said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x1f\x8b\x08", "damaged"),
        (b"PAR1....", "damaged Parquet"),
        (b"PK\x03\x04....", "damaged workbook"),
        (zipped(CSV, CSV), "archive of 2 files"),
        (b"\xd0\xcf\x11\xe0....", "damaged, locked or too large workbook"),
        (b"<!DOCTYPE html><p>Not found", "web page"),
        (b"Just some words\n", "neither JSON nor a table"),
        (b"id,time,text\n", "no rows"),
        (b"[]", "no rows"),
        (b"id,time\n1,never\n", "impossible time"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_with_no_usable_row_says_why(content, cause):
    assert cause in refusal(content)
