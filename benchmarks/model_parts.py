"""What each rule and short path of `adaptive` is worth: the model, with each off in turn.

    python -m benchmarks.model_parts [--labelled FILE...] [--shuffled FILE...] [--cities 2]

All the variants read the same posts with the same seed, and take short turns, to meet the same
load. The first line has the whole model's figures, and the others the change from them. For
shuffled files, every line has the share of posts in collective patterns, which should be 0.
"""

import argparse
import gc
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partialmethod
from statistics import mean
from time import process_time
from unittest.mock import patch

from sdhp_core import SDHP, Observation, Pattern
from sdhp_core.filter.consensus import consensus
from sdhp_core.merging.final_ids import final_ids
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.simulate import City
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.scores import agreement
from sdhp_service.posts.settings import InputSettings

TURN_POSTS, CITY_POSTS, SHUFFLED_POSTS = 250, 10_000, 3_500
FIRST_CITY = 200
WHOLE = "The whole model"

# For each part, the values within `sdhp_core` that switch it off.
PARTS: dict[str, dict[str, object]] = {
    WHOLE: {},
    "Merges": {"merging.rivals.due": lambda *_: []},
    "Lenience in merges": {"merging.rivals._LENIENCE": 0.0},
    "Topics": {"models.adaptive.Adaptive.case": partialmethod(Adaptive.case, routine=False)},
    "The delay of words": {"models.adaptive._FRESH_POSTS": 0},
    "The delay of topics": {"background.topics._DELAY_POSTS": 0},
    "Few new topics": {"background.topics._POSTS_A_NEW_TOPIC": 1},
    "Snapped points": {"background.spots._DISCOUNT": math.inf},
    "A landmark's own words": {"likelihood.landmarks.OWN_WORDS": 0.0},
    "A landmark's offshoots": {
        "likelihood.landmarks.OFFSHOOTS": 0.0,
        "search.adaptive._LOG_OFFSHOOTS": -math.inf,
    },
    "Heavy tails of narrow patterns": {"likelihood.place._SURE_POSTS": math.inf},
    "Learned priors": {"models.adaptive.Adaptive.review": lambda *_: False},
    "A first guess of short τ": {"models.adaptive._HASTE": 0.0},
    "The margin on chatter": {"models.adaptive._CHATTER_MARGIN": 1.0},
    "Unseen districts": {"models.adaptive._UNSEEN_POSTS": 0.0},
    "Less weight for news": {"models.adaptive._NEWS_WEIGHT": 1.0},
    "A crowd is no chatter": {"models.adaptive._CROWD_AGE_S": 0.0},
    "Tempered words": {"likelihood.words._FULL_TRUST": 100.0, "bounds.adaptive_terms._SLACK": 0.4},
    "Posts off topic": {"likelihood.words._OFF_TOPIC": 1e-9},
    "Skipping function words": {"models.adaptive.SHORT_WORDS": frozenset()},
    "Four small rules": {
        "merging.rivals._NEAR_MISS": -math.inf,
        "merging.rivals._QUIET_POSTS": (),
        "models.adaptive._LEAST_WORD_WEIGHT": 0.0,
        "filter.proposal.CLOSE": 0.0,
    },
    "Consensus": {
        "filter.algorithm.consensus": lambda found, pool: None if found else consensus(found, pool)
    },
    "Pruning more among many patterns": {"models.adaptive._MOST_PRUNED_ODDS": 0.0},
    "Giving up on hopeless merges": {
        "merging.rivals._HOPELESS": 1e9,
        "merging.odds._LOST_CAUSE": math.inf,
    },
    "Scoring few rows one at a time": {"search.adaptive._MOST_ROWS": 0},
    "Scoring many rows together": {"search.adaptive._MOST_ROWS": math.inf},
}


class Variant:
    """The model without one part, and what it has said."""

    def __init__(self, part: str, seed: int) -> None:
        self.part, self.seconds = part, 0.0
        self.pattern_ids: dict[str, str] = {}
        self.ended: list[Pattern] = []
        with self.switched_off():
            self.model = SDHP(seed=seed)

    @contextmanager
    def switched_off(self) -> Iterator[None]:
        with ExitStack() as stack:
            for name, value in PARTS[self.part].items():
                stack.enter_context(patch(f"sdhp_core.{name}", value))
            yield

    def learn(self, posts: tuple[Observation, ...]) -> None:
        with self.switched_off():
            start = process_time()
            steps = [self.model.learn_one(post) for post in posts]
            self.seconds += process_time() - start
        for step in steps:
            self.pattern_ids |= {a.post_id: a.pattern_id for a in (step.assignment, *step.settled)}
            self.ended += step.ended

    def score(self, data: Dataset) -> float:
        """The ARI, or with no labels, the share of the posts that are in collective patterns."""
        if any(data.labels):
            final = final_ids(self.ended)
            return agreement(data.labels, [final.get(p, p) for p in self.pattern_ids.values()]).ari
        patterns = *self.ended, *self.model.patterns()
        return sum(pattern.count for pattern in patterns if pattern.collective) / len(data)


def race(data: Dataset, seed: int) -> dict[str, tuple[float, float]]:
    """Each variant's score and seconds."""
    gc.collect()
    variants = [Variant(part, seed) for part in PARTS]
    for first in range(0, len(data), TURN_POSTS):
        for variant in variants:
            variant.learn(data.posts[first : first + TURN_POSTS])
    return {variant.part: (variant.score(data), variant.seconds) for variant in variants}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--labelled", nargs="*", default=[], metavar="FILE")
    parser.add_argument("--shuffled", nargs="*", default=[], metavar="FILE")
    parser.add_argument("--cities", type=int, default=2, help="each has its own seed")
    args = parser.parse_args()

    cities = map(City, range(FIRST_CITY, FIRST_CITY + args.cities))
    streams = [Dataset.simulated("city", city.posts(CITY_POSTS)) for city in cities]
    streams += [Dataset.read(path, InputSettings()) for path in args.labelled]
    for data in (Dataset.read(path, InputSettings()) for path in args.shuffled):
        streams.append(data.take(range(min(len(data), SHUFFLED_POSTS))).shuffled(0))
    gc.disable()  # A collection would be charged to whichever variant set it off.
    results = [race(data, seed) for seed, data in enumerate(streams)]

    labelled = {data.name: any(data.labels) for data in streams}
    print(f"| Without | {' | '.join(labelled)} | Time |\n|---|{'---|' * len(labelled)}---|")
    for part in PARTS:
        cells = []
        for name, has_labels in labelled.items():
            its = [found for data, found in zip(streams, results, strict=True) if data.name == name]
            score, whole = (mean(found[each][0] for found in its) for each in (part, WHOLE))
            change = f"{score:.3f}" if part == WHOLE else f"{score - whole:+.3f}"
            cells.append(change if has_labels else f"{score:.1%}")
        seconds, whole_s = (sum(found[each][1] for found in results) for each in (part, WHOLE))
        print(f"| {part} | {' | '.join(cells)} | {seconds / whole_s:.2f} |")


if __name__ == "__main__":
    main()
