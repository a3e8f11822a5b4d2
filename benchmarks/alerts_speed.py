"""What the detector adds to the model's time and state.

    python -m benchmarks.alerts_speed [FILE...]

Without files it reads a simulated city. Times are CPU times, and the two take turns at each post,
as they do in a worker.
"""

import argparse
from time import process_time

from sdhp_core import SDHP, Detector
from sdhp_core.simulate import City
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.posts.settings import InputSettings


def measure(data: Dataset) -> str:
    model, detector = SDHP(), Detector()
    model_s = detector_s = 0.0
    for post in data.posts:
        start = process_time()
        step = model.learn_one(post)
        between = process_time()
        detector.learn_one(post, step)
        detector_s += process_time() - between
        model_s += between - start
    return (
        f"{data.name}: {detector_s / len(data) * 1e6:.0f} µs a post, "
        f"{detector_s / model_s:.0%} of the model's time; {len(detector.to_bytes()) / 1e6:.1f} MB "
        f"of state, beside the model's {len(model.to_bytes()) / 1e6:.1f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE")
    files = [Dataset.read(path, InputSettings()) for path in parser.parse_args().files]
    for data in files or [Dataset.simulated("simulated city", City().posts(20_000))]:
        print(measure(data))


if __name__ == "__main__":
    main()
