import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdhp_core.redaction import MAX_LENGTH, redacted

HANDLES = [
    "@ann",
    "@ann_lee99",
    "@ann.lee",
    "@José",
    "@小明同学",
    "@राहुल",
    "＠tanaka",
    "@ann@social.example",
    "@ann.bsky.social",
    "@a\u200bnn",
    "&#64;ann",
]
LINKS = [
    "https://example.org/a?b=c#d",
    "HTTP://EXAMPLE.ORG",
    "https://user:secret@example.org/é",
    "www.example.photography",
    "example.org",
    "Example.COM",
    "ann-lee.example.co.uk",
    "example.museum/ann",
    "t.co/Ab3",
    "example.com:8080/x",
    "ｅｘａｍｐｌｅ．ｃｏｍ",
]
ADDRESSES = [
    "ann@example.org",
    "ann.o'lee+x@mail.my-example.org",
    "josé@exämple.de",
    "ann＠example.jp",
    "mailto:ann@example.org",
]
PHONES = [
    "555-0199",
    "555-010-0199",
    "555.010.0199",
    "(555) 010-0199",
    "5550100199",
    "+1 555 010 0199",
    "1-800-555-0199",
    "+44 (0)20 7946 0958",
    "020 7946 0958",
    "06 39 98 12 34",
    "06.39.98.12.34",
    "+33 6 39 98 12 34",
    "030/23125000",
    "612 34 56 78",
    "(11) 91234-5678",
    "5555-5555",
    "20 12 34 56",
    "01/23/45/67/89",
    "138 0013 8000",
    "０９０－１２３４－５６７８",
    "（０３）１２３４ー５６７８",
    "٠٥٠١٢٣٤٥٦٧",
]


@pytest.mark.parametrize("private", HANDLES + LINKS + ADDRESSES + PHONES)
def test_what_leads_to_a_person_is_taken_out(private):
    assert redacted(f"Flood here {private} please help") == "Flood here please help"
    assert redacted(private) == ""


@pytest.mark.parametrize(
    "text",
    [
        "M6.1 quake at 03:20:44 on 2014-08-24, 11.3 km deep",
        "21.12.2026 19:30, or 12/21/2026 7:30",
        "2026-12-21T04:05:33Z",
        "Fire at 12345 Elm St, 1200-1300 block of 5th Ave",
        "Call 911 or 112",
        "1,500,000 homes and 2.000.000 people, $25000000, winter 2019-2020",
        "At 37.774929, -122.419416 or (18.488037, -72.6)",
        "20261221 from 9.30-10.30, at 4512-4530 Elm St",
        "Dinner @ Joe's, I-95 exit 12, #flood",
        "It shook.It was loud, e.g. at 5 p.m. in the U.S. and St.Louis",
        "合肥下雪了，好冷！",
        "👩\u200d🚒 می\u200cروم",
        "<b>bold</b> & more",
    ],
)
def test_the_rest_stays(text):
    assert redacted(text) == text


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("着火了请打13800138000谢谢", "着火了请打 谢谢"),
        ("着火了https://example.org/x大家小心", "着火了 大家小心"),
        ("着火了请写信给ann@example.org谢谢", "着火了请写信给 谢谢"),
        ("RT @ann: help", "RT : help"),
        ("since 19:30 555-010-0199", "since 19:30"),
        ("555-010-0199 19:30", "19:30"),
        ("a\x1b[2J\x00\u202eb\r\n\t c\u2028d\ud800", "a[2Jb c d"),
    ],
)
def test_the_words_around_it_stay(text, left):
    assert redacted(text) == left


def test_a_long_text_is_cut_between_words():
    assert redacted("water " * 100) == "water " * 45 + "water…"
    assert redacted("水" * 300) == "水" * 279 + "…"


@pytest.mark.parametrize("private", ["ann.lee@example.org", "+1 555 010 0199"])
def test_no_cut_leaves_half_an_address(private):
    for length in (*range(255, 285), *range(1_970, 2_005)):
        for filler in ("水", " "):
            assert set(redacted(f"{filler * length} {private}")) <= set("水 …")


@pytest.mark.parametrize("piece", ["a", "a.", "a@", "@", "1", "1 ", "1.", "(", "a-", "&amp;", "é"])
def test_a_huge_text_is_no_trouble(piece):
    assert len(redacted(piece * 2_000_000)) <= MAX_LENGTH


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text(max_size=400))
def test_any_text_becomes_one_short_line(text):
    line = redacted(text)
    assert len(line) <= MAX_LENGTH
    assert line == " ".join(line.split())
    hidden = {c for c in line if unicodedata.category(c) in ("Cc", "Cf")}
    assert hidden <= {"\u200c", "\u200d"}
