"""An author is known by what a column's values do, whatever the column is called."""

import math
import random

import pytest

from tests.posts.reading import WHEN, decode, lines, read

START_S, DAY_S = 1_689_370_200, 86_400
DEGREES_PER_M = 1 / 111_000


def table(rows):
    """Each row has a time in seconds and a place in metres, then its other columns."""
    header = ",".join(["time,lat,lon", *rows[0][3]])
    cells = (
        [START_S + round(s), 10 + north * DEGREES_PER_M, 20 + east * DEGREES_PER_M, *rest.values()]
        for s, north, east, rest in rows
    )
    return lines(header, *(",".join(map(str, row)) for row in cells))


def walk(chance, steps, stride_m, start=(0, 0)):
    (north, east), heading = start, chance.uniform(0, 6)
    for _ in range(steps):
        heading += chance.gauss(0, 0.3)
        north, east = north + stride_m * math.sin(heading), east + stride_m * math.cos(heading)
        yield north, east


def anywhere(chance, side_m=15_000):
    return chance.uniform(0, side_m), chance.uniform(0, side_m)


def reports(count, **columns):
    """Strangers all over a city. Each column is a function of the row's number and place."""
    chance = random.Random(1)
    places = enumerate(anywhere(chance) for _ in range(count))
    return [(600 * n, *at, {k: f(n, *at) for k, f in columns.items()}) for n, at in places]


def authors(rows, **settings):
    found = read(table(rows), **settings)
    return set(found.each("author")), found.said


def test_photographers_on_outings_and_not_their_places_or_licences():
    chance, rows = random.Random(1), []
    sights = [anywhere(chance) for _ in range(5)]
    for person in range(40):
        start_s = chance.uniform(0, 200 * DAY_S)
        for n, at in enumerate(walk(chance, chance.randint(1, 15), 40, chance.choice(sights))):
            columns = {"alue": int(at[0] // 2_000), "kuvaaja": f"p{person}", "lupa": person % 3}
            rows.append((start_s + 120 * n, *at, columns))
    found, said = authors(rows)
    assert found == {f"p{person}" for person in range(40)}
    assert "kuvaaja was taken for the author" in said
    assert authors(rows, author_field="")[0] == {None}


@pytest.mark.parametrize("wait_s", [1, DAY_S], ids=["together", "one after another"])
def test_each_of_several_tracks_is_an_author(wait_s):
    chance = random.Random(1)
    rows = [
        (wait_s * mover + 10 * n, *at, {"nopeus": n // 9 % 4, "kone": mover})
        for mover in range(5)
        for n, at in enumerate(walk(chance, 60, 30, anywhere(chance)))
    ]
    assert authors(rows)[0] == set("01234")


def test_one_track_is_one_author_however_its_columns_cut_it():
    path = list(enumerate(walk(random.Random(1), 300, 20)))
    found, said = authors([(5 * n, *at, {"kierros": n // 50}) for n, at in path])
    assert (len(found - {None}), "one track" in said) == (1, True)
    assert authors([(5 * n, *at, {"text": "A parade"}) for n, at in path])[0] == {None}


def test_a_district_an_address_a_day_and_a_category_are_no_authors():
    rows = reports(
        400,
        alue=lambda n, north, east: f"a{north // 5_000:.0f}{east // 5_000:.0f}",
        tontti=lambda n, north, east: f"t{north // 500:.0f}x{east // 500:.0f}",
        vuoro=lambda n, *_: n // 50,
        laji=lambda n, *_: n % 7,
    )
    assert authors(rows)[0] == {None}


def test_a_storm_is_no_author_as_it_is_in_many_places_at_once():
    chance, rows = random.Random(1), []
    for storm in range(20):
        north, east = anywhere(chance, 2e6)
        for n in range(12):
            up, across = anywhere(chance, 60_000)
            rows.append((storm * DAY_S + 120 * n, north + up, east + across, {"jakso": storm}))
    assert authors(rows)[0] == {None}


def test_with_no_author_the_user_learns_what_follows_and_the_likeliest_column():
    rows = reports(100, tila=lambda n, *_: n % 3, nimi=lambda n, *_: f"u{n % 40}")
    said = authors(rows)[1]
    assert "can pass for a crowd" in said
    assert "--author-field nimi" in said
    assert "No author" not in authors(rows, author_field="")[1]


@pytest.mark.parametrize(("shared", "every"), [("Web form", 1.5), ("0", 4)])
def test_a_value_that_strangers_share_is_no_author(shared, every):
    rows = reports(200, user=lambda n, *_: shared if n % every < 1 else f"u{n}")
    found, said = authors(rows)
    assert (shared in found, None in found, "taken for no one" in said) == (False, True, True)
    assert shared in authors(rows, author_field="user")[0]


def test_a_keen_person_or_a_lesser_bot_stays_an_author():
    assert "bot" in authors(reports(200, user=lambda n, *_: f"u{n}" if n % 4 else "bot"))[0]
    path = enumerate(walk(random.Random(1), 100, 300))
    found, said = authors([(600 * n, *at, {"user": "me"}) for n, at in path])
    assert (found, "Every post has the same user" in said) == ({"me"}, True)


def test_one_name_on_reports_that_nobody_could_travel_between_is_no_author():
    rush = [(s / 5, *rest) for s, *rest in reports(100, user=lambda *_: "web")]
    assert authors(rush)[0] == {None}
    numbered = [(s / 50, *rest) for s, *rest in reports(100, user=lambda n, *_: n % 3)]
    assert authors(numbered)[0] == set("012")


@pytest.mark.parametrize("name", ["anonymous", "Anonyme", "[deleted]", "N/A"])
def test_a_placeholder_is_no_author(name):
    record = {"time": WHEN, "author": name}
    assert read(lines(record, record)).each("author") == [None, None]
    assert decode(record).author is None


def test_an_author_beside_the_envelope():
    record = {"author": {"did": "did:a", "handle": "a.example"}, "record": {"createdAt": WHEN}}
    assert decode(record).author == "did:a"


def test_an_id_that_recurs_along_a_road_is_the_movers_and_one_that_does_not_may_be_both():
    path = list(enumerate(walk(random.Random(1), 90, 20)))
    assert authors([(5 * n, *at, {"id": n // 30}) for n, at in path])[0] == set("012")
    assert authors([(n, *at, {"observer_id": n}) for n, at in path[:3]])[0] == set("012")
