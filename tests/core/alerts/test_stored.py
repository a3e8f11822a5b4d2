"""Detectors that a release saved still open, with their alerts and their past.

`python -m tests.core.alerts.test_stored` records today's format, unless that is there already.
"""

import gzip
from pathlib import Path

import pytest

from sdhp_core import Detector, observe
from sdhp_core.alerts.detector import FORMAT
from tests.core.alerts.town import EAST, HOUR, START, WEST, event, quiet, revisions, together

STORED = Path(__file__).parent.parent / "stored"
SAVED_AT = START + 4 * 24 * HOUR + 5 * HOUR


def stream():
    """Ferries come each morning. A march is half over when the detector is saved."""
    ferries = [event("ferries", WEST, hour=24 * day + 8, name=f"day{day}-") for day in range(5)]
    march = event("marching", EAST, people=30, hour=4 * 24 + 4.5, minutes=60)
    parade = event("parade", WEST, hour=4 * 24 + 16, name="parade")
    return together(quiet(days=5, an_hour=15), *ferries, march, parade)


def opened(number):
    return Detector.from_bytes(
        gzip.decompress((STORED / f"detector-{number}.sdhp.gz").read_bytes())
    )


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_an_active_alert_goes_on_and_the_usual_is_still_known(number):
    detector = opened(number)
    (active,) = detector.alerts()
    assert (active.words, active.authors, active.title) == (("marching",), 15, "Marching")

    later = revisions([post for post in stream() if post.time_s > SAVED_AT], detector)

    march = [alert for alert in later if alert.id == active.id]
    assert [alert.revision - active.revision for alert in march] == [*range(1, len(march) + 1)]
    assert (march[-1].status, march[-1].raised_time_s) == ("ended", active.raised_time_s)
    assert march[-1].authors >= 29
    assert {alert.words for alert in later} == {("marching",), ("parade",)}


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_an_opened_detector_replays_exactly(number):
    one = opened(number)
    other = Detector.from_bytes(one.to_bytes())
    posts = [post for post in stream() if post.time_s > SAVED_AT]
    assert revisions(posts, one) == revisions(posts, other) != []
    assert one.learn_one(observe(START)) == ()


if __name__ == "__main__":
    saved = Detector()
    revisions([post for post in stream() if post.time_s <= SAVED_AT], saved)
    with (STORED / f"detector-{FORMAT}.sdhp.gz").open("xb") as file:
        file.write(gzip.compress(saved.to_bytes(), mtime=0))
