import math

from sdhp_core import ModelSettings
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.search import climb, ladder
from sdhp_service.evaluation.tuning import tune


def test_climbing_finds_the_top_and_asks_once_about_each_choice():
    asked = []

    def merit(choice):
        asked.append(tuple(choice.values()))
        return -abs(math.log(choice["x"] / 32)) - abs(choice["y"] - 1)

    ladders = {"x": ladder(1, 512, 2), "y": (1, 2, 3, 4)}
    assert climb(merit, ladders, {"x": 1.1, "y": 3}, strides=(3, 1)) == {"x": 32, "y": 1}
    assert len(asked) == len(set(asked))


def test_tuning_comes_near_the_true_values_of_the_papers_process():
    """The process is stable, because a sample that one pattern swallows says nothing of β_space."""
    process = PaperProcess(spread=0.03, word_prior=0.2, stable=True)
    tuning = tune(Dataset.simulated("", process.posts(400)), ModelSettings(model="paper"))
    true = process.model_settings(beta_space=0.03**2)
    assert tuning.gain > 2 * tuning.gain_error
    assert tuning.values["time_constants_s"] == true.time_constants_s
    assert tuning.values["vocabulary_size"] == 15
    for name in ("base_rate_per_s", "spatial_scale_m", "word_prior"):
        assert 1 / 2.1 < tuning.values[name] / getattr(true, name) < 2.1, name


def test_a_choice_that_loses_on_the_held_out_posts_is_dropped():
    """The words change their nature just where the held-out posts begin."""
    focused, mixed = (
        Dataset.simulated("", PaperProcess(word_prior=prior).posts(150)).posts
        for prior in (0.01, 30)
    )
    posts = list(focused[:105])
    posts += [a._replace(words=b.words) for a, b in zip(focused[105:], mixed[105:], strict=True)]
    fixed = ("time_constants_s", "spatial_scale_m", "excitation_shape", "excitation_rate_s")
    data = Dataset.of("", ((post, None) for post in posts))
    tuning = tune(data, ModelSettings(model="paper"), fixed)
    assert not tuning.helped
    assert tuning.values["word_prior"] == 1
    assert not set(fixed) & set(tuning.values)
