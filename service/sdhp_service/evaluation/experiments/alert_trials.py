"""What the experiments on alerts share: their streams, and the threshold of the scan."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from statistics import median

from sdhp_core.simulate import City
from sdhp_service.evaluation.alerts import streams
from sdhp_service.evaluation.baselines.permutation_scan import best_cylinders, peaks, threshold
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import NO_VALUE

DETECTOR, SCAN, EARS = "sdhp", "permutation scan", "EARS C2"

Samples = Mapping[int, Dataset]
"""The posts that each seed starts from."""

_CITY_POSTS = 20_000


def all_samples(study: Study) -> Iterator[Samples]:
    """Those of each file, or with no file, of the simulated city."""
    seeds = study.seeds(study.trials.labels)
    for data in study.files:
        yield dict.fromkeys(seeds, data)
    if not study.files:
        size = study.posts(_CITY_POSTS)
        yield {seed: Dataset.simulated("simulated city", City(seed).posts(size)) for seed in seeds}


def for_each_seed(
    study: Study, doing: str, samples: Samples, trial: Callable[..., list[Row]], *arguments: object
) -> list[Row]:
    """The rows of `trial(data, seed, *arguments)`."""
    trials = [
        Trial({"data": data.name, "seed": seed}, partial(trial, data, seed, *arguments))
        for seed, data in samples.items()
    ]
    return study.runner.rows(f"{doing} {trials[0].tags['data']}", trials)


def scan_threshold(study: Study, samples: Samples) -> float:
    """The lowest at which the scan keeps to the setting for false alerts, on retimed streams."""
    return threshold(*scan_by_chance(study, samples))


def scan_by_chance(study: Study, samples: Samples) -> tuple[list[float], float]:
    """The scan's highest peaks on the retimed streams, and how many alerts those may have."""
    allowed = sum(streams.allowed_false_alerts(d.stream, study.alerts) for d in samples.values())
    rows = for_each_seed(study, "Setting the scan for", samples, _peaks, int(allowed) + 1)
    return [row["score"] for row in rows], allowed


def share(hits: list[bool]) -> str:
    return f"{sum(hits) / len(hits):.0%}" if hits else NO_VALUE


def median_of(rows: list[Row], key: str) -> str:
    values = [row[key] for row in rows if row[key] is not None]
    return f"{median(values):g}" if values else NO_VALUE


def _peaks(data: Dataset, seed: int, most: int) -> list[Row]:
    posts = [post.seen for post in streams.retimed(data.stream, seed)]
    return [{"score": peak.score} for peak in peaks(best_cylinders(posts), 0, most)]
