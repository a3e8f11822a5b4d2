"""A long stream, with alerts on: is the time a post flat, and the memory?

    python -m benchmarks.model_long_run [--posts 3700000]

The simulator does the same work for every post, so its time is the baseline for each tenth.
"""

import argparse
import resource
from itertools import islice
from time import process_time

import psutil

from sdhp_core import SDHP, Detector
from sdhp_core.observation import as_observation
from sdhp_core.simulate import City

BATCH = 1_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--posts", type=int, default=3_700_000)
    batches = max(1, parser.parse_args().posts // (10 * BATCH))

    model, detector, stream = SDHP(), Detector(), City().posts()
    print("| Posts | µs a post | Times the simulator | Resident MB | State MB | Live patterns |")
    print("|---|---|---|---|---|---|")
    for _ in range(10):
        simulator_s = model_s = 0.0
        for _ in range(batches):
            start = process_time()
            posts = list(islice(stream, BATCH))
            simulated = process_time()
            for post in map(as_observation, posts):
                detector.learn_one(post, model.learn_one(post))
            simulator_s += simulated - start
            model_s += process_time() - simulated
        state, stored = model.diagnostics, len(model.to_bytes()) + len(detector.to_bytes())
        print(
            f"| {state.posts:,} | {model_s / batches / BATCH * 1e6:.0f} "
            f"| {model_s / simulator_s:.1f} | {psutil.Process().memory_info().rss / 1e6:.0f} "
            f"| {stored / 1e6:.1f} | {state.live_patterns:,} |",
            flush=True,
        )
    print(f"\nPeak: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:.0f} MB")
    print(f"Evicted: {model.diagnostics.evictions}")


if __name__ == "__main__":
    main()
