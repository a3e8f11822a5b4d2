"""False patterns: what is left when nothing links any two posts. It needs no labels."""

from dataclasses import replace
from functools import partial

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.replay import replay
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Section, Table, average, distinct

_POSTS = 6_000


def false_patterns(study: Study) -> Section:
    size, seeds = study.posts(_POSTS), study.seeds(study.trials.labels)
    files = study.files or (Dataset.simulated("simulated city", City().posts(size)),)
    # `paper` has no settings that fit every file, so it runs only when it is asked for.
    model = study.models[-1]
    settings = study.model(model)
    trials = [
        Trial(
            {"data": data.name, "method": model, "seed": seed, "stream": stream},
            partial(_trial, data, replace(settings, seed=seed), stream == "shuffled"),
        )
        for data in (data.take(range(min(len(data), size))) for data in files)
        for stream, used in (("shuffled", seeds), ("as it is", seeds[:1]))
        for seed in used
    ]
    rows = study.runner.rows("Shuffled streams", trials)
    lines = [
        [
            name,
            *(
                f"{average(rows, key, data=name, stream=stream):.1f}"
                for stream in ("shuffled", "as it is")
                for key in ("percent_of_posts", "patterns")
            ),
        ]
        for name in distinct(rows, "data")
    ]
    method = (
        f"The first {size:,} posts keep their times. Their positions, whole texts and authors are "
        "dealt out again, each separately, so that any collective pattern is a false one. The "
        f"model is `{model}`. Seeds: {len(seeds)}, and one for the stream as it is."
    )
    header = ("Data", "Shuffled: % of posts", "Patterns", "As it is: % of posts", "Patterns")
    table = Table("Posts in collective patterns, and how many such patterns:", header, lines)
    return Section("shuffled", "False patterns", method, rows, [table])


def _trial(data: Dataset, settings: ModelSettings, shuffle: bool) -> list[Row]:
    posts = (data.shuffled(settings.seed) if shuffle else data).posts
    sizes = [pattern.count for pattern in replay(posts, settings).patterns if pattern.collective]
    return [{"percent_of_posts": 100 * sum(sizes) / len(posts), "patterns": len(sizes)}]
