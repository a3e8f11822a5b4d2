"""How fast the model is, beside the plain Algorithm 1, and how that scales.

    python -m benchmarks.model_speed [plain] [patterns] [particles] [pruning]

Times are CPU times on one core. Rivals take turns of a few posts, so that they meet the same load.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import mean, stdev
from time import process_time

from sdhp_core import SDHP, ModelSettings, Observation
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City
from sdhp_service.evaluation.scores import agreement
from tests.core.plain import Pattern, PlainFilter

Rival = tuple[Callable[[Observation], object], Iterator[Observation]]


def city(size: float = 1) -> Iterator[Observation]:
    return map(as_observation, City(size=size).posts())


def race(rivals: list[Rival], turns: int, posts: int) -> list[float]:
    """Each rival's seconds a post."""
    spent = [0.0] * len(rivals)
    for _ in range(turns):
        for number, (learn, stream) in enumerate(rivals):
            batch = list(islice(stream, posts))
            start = process_time()
            for post in batch:
                learn(post)
            spent[number] += process_time() - start
    return [seconds / turns / posts for seconds in spent]


def warmed(live: int, size: float = 1, **settings: object) -> tuple[SDHP, Iterator[Observation]]:
    """A model that keeps about `live` patterns, and the rest of its stream."""
    model, stream = SDHP(retire_below=0, max_patterns=live, **settings), city(size)
    while model.diagnostics.live_patterns < live:
        model.learn_one(next(stream))
    return model, stream


def warmed_plain(live: int, settings: ModelSettings) -> tuple[PlainFilter, Iterator[Observation]]:
    """The plain filter would take many minutes to get this far, so the engine does that."""
    model, stream, posts, members = SDHP(settings), city(), {}, defaultdict(list)
    while len(members) < live:
        post = next(stream)
        posts[post.id] = post
        for answer in model.learn_one(post).settled:
            members[answer.pattern_id].append(posts[answer.post_id])
    found = [
        Pattern(
            tuple(sorted(members[p.id], key=lambda post: post.time_s)),
            p.excitation_per_s,
            p.time_constant_s,
        )
        for p in model.patterns()
    ]
    slow = PlainFilter(settings)
    slow.particles = [list(found) for _ in slow.particles]
    return slow, stream


def plain() -> None:
    # These priors keep every pattern small. A large one would slow only the plain filter.
    paper = {"model": "paper", "vocabulary_size": 20_000, "word_prior": 5, "area_m2": 1e8}
    paper |= {"base_rate_per_s": 0.02, "spatial_scale_m": 10}
    slow, stream = warmed_plain(1_000, ModelSettings(retire_below=0, **paper))
    engines = [warmed(1_000, **paper), warmed(1_000)]
    rivals: list[Rival] = [(slow.step, stream), *((m.learn_one, s) for m, s in engines)]
    seconds = race(rivals, turns=2, posts=30)
    counts = [len(slow.particles[0]), *(m.diagnostics.live_patterns for m, _ in engines)]
    for name, each, live in zip(("plain", "paper", "adaptive"), seconds, counts, strict=True):
        print(f"{name}: {1 / each:,.0f} posts/s, {seconds[0] / each:.0f}x, {live:,} live patterns")


def patterns() -> None:
    """A city ten times as large has ten times the patterns."""
    engines = [warmed(1_000), warmed(10_000, size=10)]
    seconds = race([(m.learn_one, s) for m, s in engines], turns=20, posts=200)
    for (model, _), each in zip(engines, seconds, strict=True):
        live = model.diagnostics.live_patterns
        print(f"{live:,} live patterns: {1 / each:,.0f} posts/s, {each / seconds[0]:.2f}x the time")


def particles() -> None:
    engines = [warmed(1_000, particles=count) for count in (8, 32)]
    seconds = race([(m.learn_one, s) for m, s in engines], turns=20, posts=200)
    for (model, _), each in zip(engines, seconds, strict=True):
        count = model.settings.particles
        print(f"{count} particles: {1 / each:,.0f} posts/s, {each / seconds[0]:.2f}x the time")


def pruning(seeds: int = 20) -> None:
    posts = list(City().posts(3_000))
    for tolerance in (0, ModelSettings().prune_tolerance):
        aris, start = [], process_time()
        for seed in range(seeds):
            model, found = SDHP(seed=seed, prune_tolerance=tolerance), {}
            for step in map(model.learn_one, posts):
                found |= {a.post_id: a.pattern_id for a in (step.assignment, *step.settled)}
            aris.append(agreement([post["label"] for post in posts], list(found.values())).ari)
        speed = seeds * len(posts) / (process_time() - start)
        print(
            f"tolerance {tolerance}: ARI {mean(aris):.4f} ± {stdev(aris):.4f}, {speed:,.0f} posts/s"
        )


def main() -> None:
    parts = {part.__name__: part for part in (plain, patterns, particles, pruning)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
