"""The keyword subsets of Tables 1 and 2, and each method's hyperparameters for them."""

from dataclasses import asdict, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from sdhp_core import ModelSettings, tokenize
from sdhp_core.simulate import City
from sdhp_service.errors import UserError
from sdhp_service.evaluation import tuning
from sdhp_service.evaluation.baselines.bhc import BhcSettings, tuned_bhc
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.runner import Row, Trial
from sdhp_service.evaluation.study import Study

SUBSET_POSTS = 2_500
LEAST_POSTS = 100
BURN_IN = 0.2

_CITY_KEYWORDS = ("concert", "park")
_CITY_POSTS_SEARCHED = 200_000


class Subset(NamedTuple):
    """Posts that all have a position, and the words that the paper would drop from their source."""

    data: Dataset
    stop_words: tuple[str, ...]

    @property
    def burn_in(self) -> int:
        return int(BURN_IN * len(self.data))

    @property
    def filtered(self) -> Dataset:
        return self.data.without_words(self.stop_words)


def subsets(study: Study) -> list[Subset]:
    """Each keyword's first posts, from the file that has most. With no keyword, each file's."""
    size = study.posts(SUBSET_POSTS)
    if not study.files:
        return [_from_city(study, keyword, size) for keyword in study.keywords or _CITY_KEYWORDS]
    if not study.keywords:
        usable = (data for data in study.files if len(data.located) >= LEAST_POSTS)
        return [Subset(data.take(data.located[:size]), data.commonest_words) for data in usable]
    found = []
    for keyword in study.keywords:
        source = max(study.files, key=lambda data: len(_having(data, keyword)))
        data = source.take(_having(source, keyword)[:size], f"{source.name}: {keyword}")
        found.append(Subset(_checked(data, keyword), source.commonest_words))
    return found


def model_settings(study: Study, subset: Subset, model: str) -> ModelSettings:
    """`adaptive` is told nothing about the posts."""
    return paper_settings(study, subset) if model == "paper" else study.model(model)


def paper_settings(study: Study, subset: Subset, use_place: bool = True) -> ModelSettings:
    """`paper`, or the DHP, tuned by likelihood on the burn-in, which no experiment scores."""
    settings = study.model("paper", stop_words=subset.stop_words, use_place=use_place)
    trial = Trial({}, partial(_tune_paper, subset.data, settings, subset.burn_in))
    [values] = study.runner.rows(f"Tuning on {subset.data.name}", [trial])
    return replace(settings, **values)


def bhc_settings(study: Study, subset: Subset) -> BhcSettings:
    """BHC, tuned by its own evidence on the burn-in."""
    trial = Trial({}, partial(_tune_bhc, subset.filtered, subset.burn_in))
    return BhcSettings(**study.runner.rows(f"Tuning BHC on {subset.data.name}", [trial])[0])


def _tune_paper(data: Dataset, settings: ModelSettings, burn_in: int) -> list[Row]:
    first = data.take(range(burn_in))
    pace = tuning.posting_rate_per_s(data) / tuning.posting_rate_per_s(first)
    values = tuning.starting_point(data, settings)
    values["base_rate_per_s"] /= pace
    values |= tuning.search(first, replace(settings, **values))
    # The burn-in may be far busier or quieter than the rest. Times are never hidden.
    values["base_rate_per_s"] *= pace
    return [values]


def _tune_bhc(data: Dataset, burn_in: int) -> list[Row]:
    return [asdict(tuned_bhc(data.take(range(burn_in)), len(data.word_counts)))]


def _from_city(study: Study, keyword: str, size: int) -> Subset:
    city = City(study.settings.seed)
    posts = (post for post in city.posts(_CITY_POSTS_SEARCHED) if keyword in post["text"].split())
    data = _checked(Dataset.simulated(f"city: {keyword}", islice(posts, size)), keyword)
    return Subset(data, Dataset.simulated("city", city.posts(5_000)).commonest_words)


def _having(data: Dataset, keyword: str) -> list[int]:
    words = set(tokenize(keyword))
    return [at for at in data.located if words and words.issubset(data.posts[at].words)]


def _checked(data: Dataset, keyword: str) -> Dataset:
    if len(data) < LEAST_POSTS:
        raise UserError(
            f"only {len(data)} posts with a position have the keyword {keyword!r}; "
            f"a subset needs {LEAST_POSTS}"
        )
    return data
