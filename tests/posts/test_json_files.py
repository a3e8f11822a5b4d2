"""The ways in which JSON holds rows, whole and broken."""

import json

import pytest

from sdhp_service.posts.formats import json_text
from sdhp_service.posts.records import decode_posts
from sdhp_service.posts.settings import InputSettings
from tests.posts.reading import WHEN, lines, read, refusal

ROWS = [{"id": name, "time": WHEN, "text": f'"{name}" \\ ]}} é'} for name in "abc"]
CELLS = [list(row.values()) for row in ROWS]
SOCRATA = [{"name": "created_at", "fieldName": ":created_at"}, *({"name": key} for key in ROWS[0])]
DOCUMENTS = {
    "array": ROWS,
    "array of pages": [{"data": ROWS[:2]}, {"data": ROWS[2:]}],
    "array of arrays": [ROWS[:2], [], ROWS[2:]],
    "data": {"links": [{"href": "x"}], "data": ROWS, "meta": {"next": "]"}},
    "statuses": {"search_metadata": {"count": 3}, "statuses": ROWS},
    "a page with its own time": {"timestamp": 1700000000, "title": "x", "results": ROWS},
    "an export with its date": {"exported_date": "2024-01-01", "messages": ROWS},
    "any other key": {"result": {"fields": [{"id": "x"}], "sightings": ROWS}},
    "CouchDB": {"total_rows": 3, "rows": [{"id": "x", "key": 1, "doc": row} for row in ROWS]},
    "Elasticsearch": {"hits": {"total": 3, "hits": [{"_source": row} for row in ROWS]}},
    "Flickr": {"photos": {"page": 1, "photo": ROWS}, "stat": "ok"},
    "keyed by id": {"posts": {row["id"]: row for row in ROWS}},
    "GeoJSON": {"features": [{"properties": row, "geometry": None} for row in ROWS]},
    "columns and data": {"columns": list(ROWS[0]), "data": CELLS},
    "pandas, by column": {key: {str(n): r[key] for n, r in enumerate(ROWS)} for key in ROWS[0]},
    "a list for each column": {key: [row[key] for row in ROWS] for key in ROWS[0]},
    "a header row": {"range": "A1:C4", "values": [list(ROWS[0]), *CELLS]},
    "Socrata": {"meta": {"view": {"columns": SOCRATA}}, "data": [[1700000000, *c] for c in CELLS]},
}


@pytest.fixture(params=["whole", "in small pieces"])
def window(request, monkeypatch):
    """A small window makes a small file take the path of one too large to hold."""
    if request.param != "whole":
        monkeypatch.setattr(json_text, "_CHUNK", 7)
        monkeypatch.setattr(json_text, "_TRIES", (40, 600))


@pytest.mark.parametrize("indent", [None, 0, 2])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_rows_are_found_in_any_wrapper(name, indent, window):
    found = read(json.dumps(DOCUMENTS[name], indent=indent) + "\n")
    assert (found.posts, found.rejects) == (read(lines(*ROWS)).posts, [])
    assert found.each("text") == [row["text"] for row in ROWS]


@pytest.mark.parametrize(
    "content",
    [
        "".join(map(json.dumps, ROWS)),
        "\n".join(json.dumps(row, indent=2) for row in ROWS),
        ",\n".join(map(json.dumps, ROWS)) + ",",
        lines(ROWS[0], json.dumps(ROWS[1], indent=1), "", [ROWS[2]]),
        lines({"data": ROWS[:1]}, {"data": []}, {"data": ROWS[1:]}),
        json.dumps(ROWS)[:-1] + ",]",
        json.dumps({"data": ROWS})[:-1] + ",}",
        "".join(f"\x1e{json.dumps(row)}\n" for row in ROWS),
        f"window.YTD.tweets.part0 = {json.dumps(ROWS, indent=2)}",
        f"jsonFlickrApi({json.dumps(DOCUMENTS['Flickr'])});",
        f"// saved today\n{lines(*ROWS)}",
        lines(*ROWS).replace("\n", "\r").encode("utf-16"),
        json.dumps(ROWS, ensure_ascii=False).encode("cp1252"),
    ],
)
def test_values_may_follow_one_another_in_any_way(content, window):
    found = read(content)
    assert (found.posts, found.rejects) == (read(lines(*ROWS)).posts, [])


def test_a_document_far_larger_than_the_window(window):
    rows = [{"id": str(n), "time": 1700000000 - n} for n in range(300)]
    found = read(json.dumps({"count": 300, "rows": rows, "last": {"x": ["]" * 2000]}}))
    assert (found.each("id"), found.rejects) == ([str(n) for n in reversed(range(300))], [])


@pytest.mark.parametrize("cut", range(1, len(json.dumps(ROWS[1]))))
def test_a_line_cut_anywhere_costs_only_itself(cut):
    broken = json.dumps(ROWS[1])[:cut]
    found = read(lines(broken, ROWS[0], broken, ROWS[2]))
    assert (found.each("id"), found.bad) == (["a", "c"], [(1, "not_json"), (3, "not_json")])
    assert found.rejects[1]["row"].strip() == broken.strip()


@pytest.mark.parametrize("junk", ["[INFO] connected", "[[[[", "}", '{"a": [{"b":', '"', "[{"])
def test_junk_between_lines_costs_only_itself(junk):
    found = read(lines(ROWS[0], junk, ROWS[1], ROWS[2]))
    assert (found.each("id"), found.rejects[0]["line"]) == (["a", "b", "c"], 2)


@pytest.mark.parametrize("indent", [None, 2])
def test_a_broken_row_in_an_array_costs_only_itself(indent, window):
    content = json.dumps({"data": ROWS}, indent=indent).replace('"id": "b"', '"id": b')
    found = read(content)
    assert (found.each("id"), found.bad) == (["a", "c"], [(8 if indent else 1, "not_json")])


@pytest.mark.parametrize("lost", [2, 12])
def test_a_document_that_is_cut_short_gives_its_whole_rows_and_says_so(lost, window):
    found = read(json.dumps({"rows": ROWS})[:-lost])
    assert (found.each("id"), found.bad) == (["a", "b", "c"][: 3 - lost // 12], [(1, "not_json")])


def test_a_table_by_column_that_is_too_large_to_hold_says_how_to_save_it(monkeypatch):
    monkeypatch.setattr(json_text, "_TRIES", (60,))
    assert 'orient="records"' in refusal(json.dumps(DOCUMENTS["pandas, by column"]))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_topic_takes_any_wrapper_too(name):
    record = json.dumps(DOCUMENTS[name]).encode()
    assert decode_posts(record, InputSettings(), fallback_id="") == read(lines(*ROWS)).posts


def test_the_list_of_rows_can_be_named():
    content = json.dumps({"a": {"data": ROWS[:1], "old": ROWS[1:]}})
    assert read(content, rows_field="a.old").each("id") == ["b", "c"]


def test_no_time_field_names_the_fields():
    assert "the fields are foo, bar.baz" in refusal(lines({"foo": 1, "bar": {"baz": 2}}))
