import pytest

from sdhp_core import ModelSettings
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.fit import _adaptive_trial, matched_dhp
from sdhp_service.evaluation.replay import replay


@pytest.mark.parametrize("patterns", [40, 150])
def test_the_dhp_is_given_as_many_patterns_as_asked(patterns):
    process = PaperProcess(stable=True)
    data = Dataset.simulated("", process.posts(160))
    dhp = matched_dhp(data, process.model_settings(), patterns)
    assert not dhp.use_place
    assert len(replay(data.posts, dhp).patterns) == pytest.approx(patterns, rel=0.1)


def test_perplexity_is_by_the_words_that_adaptive_reads():
    data = Dataset.simulated("", PaperProcess(stable=True).posts(60))
    wordy = Dataset.of("", ((p._replace(words=("the", "of", *p.words)), None) for p in data.posts))
    assert _adaptive_trial(wordy, ModelSettings(), 10) == _adaptive_trial(data, ModelSettings(), 10)
