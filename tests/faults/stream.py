"""Numbered posts, and the audit of what became of them."""

import json
from itertools import islice
from random import Random

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline.pipeline import Pipeline
from sdhp_service.pipeline.settings import RegionSettings
from sdhp_service.posts.records import decode_record
from sdhp_service.posts.settings import InputSettings
from tests.support.workers import final_answers

REGIONS = 16

_BAD_EVERY, _REPEAT_EVERY = 97, 89


class Stream:
    """A simulated city dealt out among regions, with some bad records and some sent twice.

    A record's key is its region, so each region's posts have one order in any number of partitions.
    """

    def __init__(self, seed):
        self._city, self._rng = enumerate(City(seed).posts()), Random(seed)
        self.posts, self.bad = [], []

    def take(self, count):
        """The records of the next `count` posts."""
        records = []
        for number, post in islice(self._city, count):
            region = f"region-{self._rng.randrange(REGIONS)}"
            self.posts.append(json.dumps({**post, "id": str(number), "region": region}).encode())
            records += [(region.encode(), self.posts[-1])] * (1 + (number % _REPEAT_EVERY == 0))
            if number % _BAD_EVERY == 0:
                self.bad.append(f"bad record {number}".encode())
                records.append((region.encode(), self.bad[-1]))
        return records


def undisturbed(values, model=None):
    """The final answers of `sdhp run`'s pipeline, by post."""
    posts = (decode_record(value, InputSettings(), fallback_id="") for value in values)
    events = Pipeline(model or ModelSettings(), RegionSettings()).last_words(posts)
    return {each.post_id: each.to_json() for each in events if isinstance(each, AssignmentEvent)}


def audit(stream, answers, dead_letters, model=None):
    """Fail unless the output topics' values are right. Returns how many answers were repeated."""
    final, expected = final_answers(answers), undisturbed(stream.posts, model)
    assert len(expected) == len(stream.posts)
    lost = sorted(expected.keys() - final.keys())
    assert not lost, f"{len(lost)} posts have no answer, such as {lost[:5]}"
    wrong = sorted(post for post in final if final[post] != expected.get(post))
    assert not wrong, f"{len(wrong)} answers differ from an undisturbed run's, such as {wrong[:5]}"
    assert set(dead_letters) == set(stream.bad), "the dead letters are not the bad records"
    return len(answers) - len(set(answers))
