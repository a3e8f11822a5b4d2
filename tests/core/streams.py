"""Small streams of posts, and ways to look at what the model made of them."""

from collections import Counter
from functools import cache
from random import Random

from sdhp_core import SDHP
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City

HOUR, DAY, YEAR = 3_600, 86_400, 365 * 86_400
START = 1_700_000_000
_WORDS = [f"w{rank}" for rank in range(3_000)]
_ZIPF = [1 / (rank + 3) for rank in range(3_000)]


@cache
def city(count, seed=0):
    return tuple(map(as_observation, City(seed).posts(count)))


def crowd(name, count, *, start=0, lasts=HOUR, at=(0, 0), spread=20, topic="", seed=0, **fields):
    """Posts by different people around a point, given in metres from 40°N 3°W."""
    rng, topic = Random(f"{name}{seed}"), topic.split()
    return [
        {
            "id": f"{name}-{i}",
            "time": START + start + rng.random() * lasts,
            "lat": 40 + rng.gauss(at[1], spread) / 111_195,
            "lon": -3 + rng.gauss(at[0], spread) / 85_180,
            "text": " ".join(
                rng.sample(topic, min(3, len(topic))) + rng.choices(_WORDS, _ZIPF, k=4)
            ),
            "author": f"{name}-{i}",
            **fields,
        }
        for i in range(count)
    ]


def merged(*streams):
    return sorted((post for stream in streams for post in stream), key=lambda post: post["time"])


class Run:
    """A model that has learned some posts, and everything that it said. Answers follow merges."""

    def __init__(self, posts, **settings):
        self.model = SDHP(**settings)
        self.steps = [self.model.learn_one(post) for post in posts]
        self.answers = {step.assignment.post_id: step.assignment for step in self.steps}
        for answer in [*(a for step in self.steps for a in step.settled), *self.model.settle_all()]:
            self.answers[answer.post_id] = answer
        ended = [pattern for step in self.steps for pattern in step.ended]
        self.merged_into = {
            pattern.id: pattern.merged_into for pattern in ended if pattern.merged_into
        }
        self.patterns = {p.id: p for p in (*ended, *self.model.patterns()) if not p.merged_into}
        for post_id, answer in self.answers.items():
            while answer.pattern_id in self.merged_into:
                into = self.merged_into[answer.pattern_id]
                answer = self.answers[post_id] = answer._replace(pattern_id=into, new_pattern=False)

    @property
    def collective(self):
        return [pattern for pattern in self.patterns.values() if pattern.collective]

    @property
    def pattern_ids(self):
        return [answer.pattern_id for answer in self.answers.values()]

    def main_pattern(self, name):
        """The pattern that has most of a crowd's posts, and the share of them that it has."""
        ids = [a.pattern_id for a in self.answers.values() if a.post_id.startswith(f"{name}-")]
        [(pattern_id, posts)] = Counter(ids).most_common(1)
        return self.patterns[pattern_id], posts / len(ids)


def histories(model, last_words):
    """For each particle, the pattern id of every post. `last_words` has the settled posts'."""
    engine = model._filter
    unsettled, records = engine.unsettled, engine.ledger.records
    return [
        last_words
        | {w.post.id: records[unsettled.slots[line, p]].id for line, w in unsettled.posts.items()}
        for p in range(model.settings.particles)
    ]
