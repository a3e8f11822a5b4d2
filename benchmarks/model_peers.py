"""The model's processor time a post, beside DBSCAN, HDBSCAN and DBSTREAM.

    python -m benchmarks.model_peers [FILE...] [--posts 10000] [--radius-m 200] [--radius-s 3600]

Without files it reads a simulated city. The peers cluster place and time, scaled by the two radii.
DBSCAN and HDBSCAN get all the posts at once. Splitting text into words is timed for none.
"""

import argparse
from collections.abc import Callable
from time import process_time

from sklearn.cluster import DBSCAN, HDBSCAN

from benchmarks.model_speed import name_of, read
from sdhp_core import ModelSettings, observe
from sdhp_service.evaluation.baselines import density
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay


def methods(data: Dataset, radius_m: float, radius_s: float) -> dict[str, Callable[[], object]]:
    points = density.scaled(data, radius_m, radius_s)
    return {
        "sdhp": lambda: replay(data.posts, ModelSettings()),
        "DBSCAN": lambda: DBSCAN(eps=1, min_samples=5).fit(points),
        "HDBSCAN": lambda: HDBSCAN(min_cluster_size=5, copy=True).fit(points),
        "DBSTREAM": lambda: density.dbstream(data, radius_m, radius_s, memory=64),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--posts", type=int, default=10_000, help="the first so many of each file")
    parser.add_argument("--radius-m", type=float, default=200)
    parser.add_argument("--radius-s", type=float, default=3_600)
    args = parser.parse_args()

    print("| Posts | sdhp, µs | DBSCAN | HDBSCAN | DBSTREAM |\n|---|---|---|---|---|")
    for path in args.files or [None]:
        data = Dataset.of(name_of(path), ((observe(**p), None) for p in read(path, args.posts)))
        cells = []
        for cluster in methods(data, args.radius_m, args.radius_s).values():
            start = process_time()
            cluster()
            cells.append(f"{(process_time() - start) / len(data) * 1e6:,.0f}")
        print(f"| {data.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
