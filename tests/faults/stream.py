"""Numbered posts, and the audit of what became of them."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from random import Random

from sdhp_core.simulate import City
from sdhp_service.events import AlertEvent, AssignmentEvent
from sdhp_service.posts.settings import InputSettings
from tests.support.one_by_one import OneByOne
from tests.support.posts import decode_record
from tests.support.workers import final_answers, final_patterns

REGIONS = 16
_MAIN_SHARE = 0.6
"""Of the posts, in one region: it takes a busy one to have alerts and merges."""

_BAD_EVERY, _REPEAT_EVERY = 97, 89


class Stream:
    """A simulated city dealt out among regions, with some bad records and some sent twice.

    A record's key is its region, so each region's posts have one order in any number of partitions.
    """

    def __init__(self, seed):
        self._city, self._rng = enumerate(City(seed).posts()), Random(seed)
        self.posts, self.bad = [], []
        self._undisturbed = _Undisturbed()
        # The undisturbed run goes on beside the disturbed one.
        self._thread, self._learning = ThreadPoolExecutor(1), []

    def close(self):
        self._thread.shutdown(cancel_futures=True)

    def expected(self):
        """An undisturbed run on the posts so far."""
        for part in self._learning:
            part.result()
        return self._undisturbed

    def take(self, count):
        """The records of the next `count` posts."""
        records, start = [], len(self.posts)
        for number, post in islice(self._city, count):
            is_main = self._rng.random() < _MAIN_SHARE
            region = f"region-{0 if is_main else self._rng.randrange(REGIONS)}"
            self.posts.append(json.dumps({**post, "id": str(number), "region": region}).encode())
            records += [(region.encode(), self.posts[-1])] * (1 + (number % _REPEAT_EVERY == 0))
            if number % _BAD_EVERY == 0:
                self.bad.append(f"bad record {number}".encode())
                records.append((region.encode(), self.bad[-1]))
        self._learning.append(self._thread.submit(self._undisturbed.learn, self.posts[start:]))
        return records


class _Undisturbed:
    """The models and detectors, with no Kafka."""

    def __init__(self, model=None):
        self._pipeline = OneByOne(model)
        self.answers, self.alerts, self.merges = {}, set(), {}

    def learn(self, values):
        for value in values:
            post = decode_record(value, InputSettings(), fallback_id="")
            for event in self._pipeline.events([post]):
                if isinstance(event, AssignmentEvent):
                    self.answers[event.post_id] = event.to_json()
                elif isinstance(event, AlertEvent):
                    self.alerts.add(event.to_json())
                elif event.merged_into:
                    self.merges[event.pattern_id] = event.merged_into
        return self

    def final_pattern(self, post_id):
        pattern = json.loads(self.answers[post_id])["pattern_id"]
        while pattern in self.merges:
            pattern = self.merges[pattern]
        return pattern


def undisturbed(values, model=None):
    return _Undisturbed(model).learn(values)


def audit(stream, answers, summaries, alerts, dead_letters):
    """Fail unless the output topics' values are right. Returns how many answers were repeated."""
    final, expected = final_answers(answers), stream.expected()
    assert len(expected.answers) == len(stream.posts)
    lost = sorted(expected.answers.keys() - final.keys())
    assert not lost, f"{len(lost)} posts have no answer, such as {lost[:5]}"
    wrong = sorted(post for post in final if final[post] != expected.answers.get(post))
    assert not wrong, f"{len(wrong)} answers differ from an undisturbed run's, such as {wrong[:5]}"
    patterns = final_patterns(final, map(json.loads, summaries))
    astray = sorted(post for post in final if patterns[post] != expected.final_pattern(post))
    assert not astray, f"merges lead {len(astray)} posts to another pattern, such as {astray[:5]}"
    assert set(alerts) == expected.alerts, "the alerts are not those of an undisturbed run"
    assert set(dead_letters) == set(stream.bad), "the dead letters are not the bad records"
    return len(answers) - len(set(answers))
