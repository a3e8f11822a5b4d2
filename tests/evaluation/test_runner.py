import os
from functools import partial

from sdhp_core import ModelSettings
from sdhp_core.simulate import City
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments.hiding import hiding_trial
from sdhp_service.evaluation.runner import Runner, Trial


def stamp(*arguments):
    return [{"stamp": os.urandom(8).hex()}]


def test_resuming_reuses_only_trials_with_the_same_posts_and_settings(tmp_path):
    def run(resume, city=0, seed=0):
        data = Dataset.simulated("city", City(city).posts(5))
        trial = Trial({"tag": 1}, partial(stamp, data, ModelSettings(seed=seed)))
        return Runner(tmp_path, resume=resume).rows("", [trial])

    first = run(resume=False)
    assert first[0]["tag"] == 1
    assert run(resume=True) == first
    assert first not in (run(True, city=1), run(True, seed=1), run(resume=False))


def test_results_do_not_depend_on_the_number_of_jobs(tmp_path):
    data = Dataset.simulated("city", City().posts(100))
    trials = [Trial({}, partial(hiding_trial, data, ModelSettings(), 20, n)) for n in range(3)]
    one, two = (Runner(tmp_path, jobs).rows("", trials) for jobs in (1, 2))
    assert len(one) == 6
    assert [row | {"cpu_s": 0} for row in one] == [row | {"cpu_s": 0} for row in two]


def test_a_trial_that_two_experiments_share_runs_once(tmp_path):
    runner, trials = Runner(tmp_path), [Trial({}, partial(stamp))]
    assert runner.rows("", trials) == runner.rows("", trials)
