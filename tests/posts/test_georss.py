"""RSS and Atom, with each way of giving a position."""

import pytest

from sdhp_service.posts.files import open_posts
from sdhp_service.posts.settings import InputSettings

SPACES = (
    'xmlns:georss="http://www.georss.org/georss" xmlns:gml="http://www.opengis.net/gml" '
    'xmlns:geo="http://www.w3.org/2003/01/geo/wgs84_pos#" xmlns:x="urn:example" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"'
)
WHEN = "<pubDate>Sat, 04 May 2024 20:00:00 +1000</pubDate>"


def rss(*items):
    body = "".join(f"<item>{item}</item>" for item in items)
    return f'<rss version="2.0" {SPACES}><channel><title>Fires</title>{WHEN}{body}</channel></rss>'


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (path := tmp_path / "feed").write_text(text)
        with open_posts(str(path), InputSettings(**settings)) as posts:
            return list(posts)

    return read


@pytest.mark.parametrize(
    "place",
    [
        "<georss:point>-33.5 150.5</georss:point>",
        "<georss:point>-33.5,150.5</georss:point><georss:polygon>1 1 2 2 1 1</georss:polygon>",
        "<georss:line>-33.501 150.499 -33.499 150.501</georss:line>",
        "<georss:box>-33.501 150.499 -33.499 150.501</georss:box>",
        "<georss:circle>-33.5 150.5 500</georss:circle>",
        "<georss:where><gml:Point><gml:pos>-33.5 150.5</gml:pos></gml:Point></georss:where>",
        '<georss:where><gml:Point srsName="EPSG:3857"><gml:pos>16753583.4 -3961860.2</gml:pos>'
        "</gml:Point></georss:where>",
        "<geo:lat>-33.5</geo:lat><geo:long>150.5</geo:long>",
        "<geo:Point><geo:lat>-33.5</geo:lat><geo:long>150.5</geo:long></geo:Point>",
    ],
)
def test_every_encoding_of_a_position(read, place):
    (post,) = read(rss(f"<guid>a</guid><title>Grass fire</title>{WHEN}{place}"))
    assert (post.id, post.text, post.time.hour) == ("a", "Grass fire", 10)
    assert (post.lat, post.lon) == pytest.approx((-33.5, 150.5), abs=1e-3)


def test_an_atom_entry_is_dated_by_its_publication_and_its_agency_is_no_author(read):
    entry = (
        "<entry><id>urn:a</id><title>Flood</title><updated>2024-05-05T00:00:00Z</updated>"
        "<published>2024-05-04T10:00:00Z</published><author><name>Agency</name></author>"
        '<content type="xhtml"><div><p>River</p><p>rising</p></div></content></entry>'
    )
    feed = f'<?xml version="1.0"?><feed xmlns="http://www.w3.org/2005/Atom">{entry}</feed>'
    (post,) = read(feed)
    assert (post.time.day, post.text, post.author, post.lat) == (
        4,
        "Flood\nRiver rising",
        None,
        None,
    )
    assert read(feed, author_field="author")[0].author == "Agency"


def test_an_agencys_own_time_stands_in_or_can_be_named(read):
    own = "<title>Storm</title><x:fromdate>2024-05-01T00:00:00Z</x:fromdate>"
    assert read(rss(own))[0].time.day == 1
    assert read(rss(own + WHEN))[0].time.day == 4
    assert read(rss(own + WHEN), time_field="fromdate")[0].time.day == 1


def test_rss_1_is_read(read):
    item = "<item><title>Quake</title><dc:date>2024-05-04T10:00:00Z</dc:date></item>"
    root = f'rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" {SPACES}'
    assert [post.text for post in read(f"<{root}><channel/>{item}</rdf:RDF>")] == ["Quake"]


def test_a_bad_position_or_a_cut_costs_only_its_own_items(read, capsys):
    good, bad = f"<title>Fire</title>{WHEN}", f"{WHEN}<georss:point>95 200</georss:point>"
    assert len(read(rss(good, bad, good)[:-25])) == 1
    assert "damaged from here on (item 3)" in capsys.readouterr().err
