"""The detector's formulas and indexes, each against a plain version."""

import math
from random import Random

import numpy as np
import pytest
from scipy import stats

from sdhp_core.alerts.bursts.calibration import Calibration
from sdhp_core.alerts.bursts.significance import evidence, rough_evidence
from sdhp_core.alerts.counting.places import (
    cell_size_m,
    cells_of,
    circle_round,
    snapped_spots,
    spot_of,
)
from sdhp_core.alerts.usual.baseline import Usual
from sdhp_core.alerts.usual.clumps import Clump
from sdhp_core.alerts.usual.earlier_days import Counts
from sdhp_core.alerts.usual.term_index import TermIndex
from sdhp_core.sphere import to_point
from sdhp_core.text import tokenize
from sdhp_core.text.word_forms import WordForms
from tests.core.alerts.town import DAY, EAST, WEST, near


@pytest.mark.parametrize(("people", "mean", "shape"), [(2, 0.01, 1), (9, 3, 5), (60, 20, 30)])
def test_the_evidence_is_the_negative_binomial_tail(people, mean, shape):
    tail = stats.nbinom.sf(people - 1, shape, shape / (shape + mean))
    assert evidence(people, Usual(mean, shape), Clump()) == pytest.approx(-math.log(tail))


def test_a_tail_too_small_for_a_float_goes_on_growing():
    found = [evidence(people, Usual(0.01, 1), Clump()) for people in range(100, 200)]
    assert found[0] < 690 < found[-1]
    assert np.diff(found) == pytest.approx(math.log(101), abs=0.02)


def test_a_clump_bounds_what_each_person_adds_however_rare_the_key():
    clump = Clump(0.3, 0.3)
    steps = [
        evidence(21, Usual(m, 1), clump) - evidence(20, Usual(m, 1), clump) for m in (1e-3, 1e-9)
    ]
    assert steps == pytest.approx([math.log(2)] * 2, abs=0.05)


@pytest.mark.parametrize(("people", "mean"), [(2, 0.01), (9, 2), (150, 60)])
def test_the_rough_evidence_is_a_little_under_the_exact(people, mean):
    assert 0 < evidence(people, Usual(mean, 20), Clump()) - rough_evidence(people, mean) < 3


def test_an_event_is_cut_down_and_what_comes_on_most_days_is_not():
    assert Counts([4, 90, 4, 4], [4, 4, 4, 4]).ordinary(1) == [4, 9, 4, 4]
    assert Counts([90, 90, 4, 90], [4, 4, 4, 4]).ordinary(1) == [90, 90, 4, 90]


def test_the_index_gives_the_rows_that_used_a_term():
    rng, index, plain = Random(0), TermIndex(), []
    for _ in range(5):
        posts = [rng.sample("abcdefg", rng.randrange(4)) for _ in range(30)]
        kept = np.array([rng.random() < 0.8 for _ in range(len(plain) + 30)])
        index = index.joined(posts, len(plain)).keeping(kept)
        plain = [terms for terms, keep in zip(plain + posts, kept, strict=True) if keep]
    for term in "abcdefgh":
        assert index.rows(term).tolist() == [at for at, terms in enumerate(plain) if term in terms]


@pytest.mark.parametrize("place", [EAST, (-33.9, 151.2), (71.0, -156.0)])
def test_points_that_share_a_cell_are_about_as_close_as_it_is_wide(place):
    rng = Random(0)
    points = [to_point(*near(rng, place, 10 ** rng.uniform(1, 5))) for _ in range(300)]
    shared = [
        math.dist(points[0], point) / cell_size_m(cell)
        for point in points
        for cell in set(cells_of(point)) & set(cells_of(points[0]))
    ]
    assert len(shared) > 300
    assert max(shared) < 4


def test_a_circle_is_not_drawn_aside_by_strays():
    rng = Random(0)
    points = [to_point(*near(rng, EAST, 50)) for _ in range(19)] + [to_point(-30, 0)]
    circle = circle_round(points, 0.9)
    assert math.dist(circle[:3], to_point(*EAST)) < 40 < circle.radius_m < 160
    assert sum(map(circle.holds_one, points)) == 18


def test_a_spot_is_snapped_if_it_has_a_hundredth_of_most_stretches():
    rng = Random(0)
    points = np.array([to_point(*near(rng, EAST, 30_000)) for _ in range(5_000)]).reshape(5, -1, 3)
    points[:3, :10], points[:, 10:19] = to_point(*EAST), to_point(*WEST)
    points[:2, 20:500] = to_point(0, 0)
    assert snapped_spots(points.reshape(-1, 3).T) == {spot_of(to_point(*EAST))}


def test_alerts_that_fizzle_ask_more_of_their_sort_for_a_while():
    calibration = Calibration()
    local, wide = (calibration.discount(sort, 0, 0.03) for sort in ("local other", "wide other"))
    for _ in range(3):
        calibration.add("local other", 0, 0.03)
    assert calibration.discount("local other", 0, 0.03) == local + 4.5
    assert calibration.discount("wide other", 0, 0.03) == wide
    assert local < calibration.discount("local other", 60 * DAY, 0.03) < local + 3
    assert calibration.discount("local other", 30 * DAY, 1.0) == local


@pytest.mark.parametrize(
    "texts",
    [
        ("the flood", "it flooded", "Flooding", "#floods", "#cityflood", "#floodwatch"),
        ("una inundación en el centro", "hay inundaciones", "#inundacion en los barrios"),
        ("les inondations", "une inondation"),
        ("der Brand ist aus", "die Brände sind nicht aus"),
        ("пожар в доме", "на пожаре"),
    ],
)
def test_the_forms_of_a_word_are_one_term(texts):
    forms = WordForms()
    first = forms.terms(tokenize(texts[0]), ())
    assert set.intersection(*(set(forms.terms(tokenize(text), first)) for text in texts))


def test_a_post_that_shows_no_language_is_taken_to_be_in_the_streams():
    forms = WordForms()
    (spanish,) = forms.terms(tokenize("es una inundación"), ())
    assert forms.terms(["inundaciones"], ()) == [spanish]


def test_dates_clock_times_and_references_are_no_terms():
    text = "Fire 2016-01-22 @ 19:30:05 Fri Jan 22nd, 7pm EDT ref A1234-77 2016年1月22日 #covid19"
    assert WordForms().terms(tokenize(text), ()) == ["fire", "ref", "covid"]
