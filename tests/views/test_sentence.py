import pytest

from sdhp_service.views.sentence import alert_sentence
from tests.views.made_up import alert, at

NOWHERE = {"lat": None, "lon": None, "radius_m": None}


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        (
            {"lat": 48.4047, "lon": 2.7016},
            "14 people in 20 minutes near Fontainebleau, where 0.3",
        ),
        (
            {"lat": 52.48, "lon": -1.955},
            "14 people in 20 minutes, 4 km west of central Birmingham, where 0.3",
        ),
        (
            {"radius_m": 400_000},
            "14 people in 20 minutes in a wide area around Lyon (Auvergne-Rhône-Alpes, France), "
            "where 0.3",
        ),
        (
            {"radius_m": 20_000, "scope": "wide"},
            "14 people in 20 minutes across the area, where 0.3",
        ),
        (
            {"lat": 51.0, "lon": -179.0},
            "14 people in 20 minutes, 902 km west of Dutch Harbor (Alaska, United States), "
            "where 0.3",
        ),
        (
            {"authors": 0, "posts": 90, **NOWHERE},
            "90 posts from about 14 sources in 20 minutes, where 0.3",
        ),
        ({"radius_m": 20_000}, "14 people in 20 minutes around Lyon, where 0.3"),
        ({"authors": 0, "expected": 1.02, **NOWHERE}, "16 posts in 20 minutes, where 1"),
        (
            {"last_time": at(0), "expected": 0, **NOWHERE},
            "14 people in a minute, where almost none",
        ),
        (
            {"last_time": at(5400), "expected": 2.54, **NOWHERE},
            "14 people in 90 minutes, where 2.5",
        ),
        (
            {
                "last_time": at(260_000),
                "authors": 9000,
                "expected": 1234.4,
                "kind": "stream",
                **NOWHERE,
            },
            "9,000 people in 3 days across the area, where 1,234",
        ),
    ],
)
def test_sentences(changes, sentence):
    assert alert_sentence(alert(**changes)) == f"{sentence} is usual"
