import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from sklearn.mixture import GaussianMixture

from sdhp_core import observe
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.baselines.bhc import BhcSettings, bhc, tuned_bhc
from sdhp_service.evaluation.baselines.density import dbscan, dbstream, tuned_dbscan, tuned_dbstream
from sdhp_service.evaluation.baselines.gmm import gmm_log_densities
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.geometry import flattened
from sdhp_service.evaluation.scores import agreement


@pytest.fixture
def bursts():
    """Six bursts of ten posts, at two places astride the antimeridian, on three days."""
    rng, rows = np.random.default_rng(0), []
    for day in range(3):
        for minute in range(10):
            for lon in (180, 179):
                lat, east = rng.normal(0, 0.001, 2)
                post = observe(
                    day * 86_400 + minute * 60, lat, (lon + east + 180) % 360 - 180, "hi"
                )
                rows.append((post, f"{day} {lon}"))
    return Dataset.of("bursts", rows)


def plain_bhc(data, settings):
    """The algorithm as its authors state it, with every marginal from a textbook density."""
    plane = dict(zip(data.located, flattened(data.points[data.located]), strict=True))
    times = {at: np.array([time_s]) for at, time_s in enumerate(data.times_s)}

    def normal(values, members, scale):
        everyone = np.array(list(values.values()))
        x = np.array([values[at] - everyone.mean(axis=0) for at in members if at in values])
        if not len(x):
            return 0
        one_axis = np.eye(len(x)) + max(1, everyone.var(axis=0).mean() / scale**2)
        shape = np.kron(np.eye(x.shape[1]), one_axis) * scale**2
        return stats.multivariate_t(shape=shape, df=2).logpdf(x.T.ravel())

    def marginal(members):
        counts, total, theta = Counter(), 0, settings.word_prior
        for word in (word for at in members for word in data.posts[at].words):
            total += math.log((counts[word] + theta) / (counts.total() + 15 * theta))
            counts[word] += 1
        return (
            total
            + normal(plane, members, settings.scale_m)
            + normal(times, members, settings.scale_s)
        )

    def joined(left, right):
        members = left["members"] + right["members"]
        d = settings.concentration * math.gamma(len(members)) + left["d"] * right["d"]
        one = math.log(settings.concentration * math.gamma(len(members)) / d) + marginal(members)
        two = math.log(left["d"] * right["d"] / d) + left["log_p"] + right["log_p"]
        cut = [members] if one > two else left["cut"] + right["cut"]
        return {
            "members": members,
            "d": d,
            "log_p": np.logaddexp(one, two),
            "odds": one - two,
            "cut": cut,
        }

    trees = [
        {"members": [at], "d": settings.concentration, "log_p": marginal([at]), "cut": [[at]]}
        for at in range(len(data))
    ]
    while len(trees) > 1:
        best = max(
            (joined(*pair) for pair in combinations(trees, 2)), key=lambda tree: tree["odds"]
        )
        trees = [best, *(tree for tree in trees if tree["members"][0] not in best["members"])]
    return trees[0]


@pytest.mark.parametrize("seed", range(3))
def test_bhc_equals_the_plain_algorithm(seed):
    process = PaperProcess(seed, spread=0.03, base_rate=2, excitation_shape=1, excitation_rate=1)
    data = Dataset.simulated("", process.posts(14)).hiding([5])
    settings = BhcSettings(15, scale_m=300, scale_s=1_000, word_prior=0.7, concentration=3)
    tree, plain = bhc(data, settings), plain_bhc(data, settings)
    assert 1 < len(plain["cut"]) < 14
    found = {frozenset(np.flatnonzero(np.equal(tree.clusters, c))) for c in tree.clusters}
    assert found == set(map(frozenset, plain["cut"]))
    bound = plain["log_p"] + math.log(plain["d"] * math.gamma(3) / math.gamma(14 + 3))
    assert tree.log_evidence == pytest.approx(bound)


def test_bhc_tuned_by_its_evidence_finds_bursts(bursts):
    assert agreement(bursts.labels, bhc(bursts, tuned_bhc(bursts, 1)).clusters).ari == 1


def test_tuned_peers_find_bursts(bursts):
    tuned = tuned_dbscan(bursts)
    assert tuned.scores.ari == tuned_dbstream(bursts, tuned.choices).scores.ari == 1
    assert agreement(bursts.labels, dbscan(bursts, **tuned.choices[0])).ari == 1


def test_noise_and_posts_without_a_position_stay_alone(bursts):
    assert len(set(dbscan(bursts, 1, 1, 2))) == len(bursts)
    hidden = bursts.hiding([0, 7])
    assert len(set(dbscan(hidden, 1_000, 3_600, 2))) == 8
    assert len(set(dbstream(hidden, 1_000, 3_600, 8))) == 8


def test_dbscan_passes_over_radii_that_would_exhaust_memory():
    data = Dataset.of("", ((observe(second, 0, 0), "a") for second in range(6_000)))
    assert dbscan(data, 1, 1e6, 2) is None


@pytest.fixture
def blobs():
    rng = np.random.default_rng(0)
    return rng.normal(0, 10, (160, 2)) + rng.choice([0, 500, 1_000], (160, 1))


def test_the_gmm_is_scikit_learns_on_the_earlier_points_and_online_em_stays_near(blobs):
    exact, online = (
        gmm_log_densities(blobs, [3] * 160, 4, score_from=130, refit_every=every, seed=0)
        for every in (1, 100)
    )
    fit = GaussianMixture(3, covariance_type="spherical", reg_covar=0, random_state=0)
    assert exact[-1] == pytest.approx(fit.fit(blobs[:-1]).score(blobs[-1:]))
    assert online == pytest.approx(exact, abs=0.01)


def test_the_gmms_least_variance_is_a_floor():
    ring = np.tile([(1.0, 0), (0, 1), (-1, 0), (0, -1)], (5, 1))
    plane = np.vstack((ring, (0, 0)))
    [found] = gmm_log_densities(plane, [1] * 21, 9, score_from=20, refit_every=1, seed=0)
    assert found == pytest.approx(-np.log(2 * np.pi * 9))


def test_the_gmm_grows_between_fits(blobs):
    blobs[140:] = 5_000
    found = gmm_log_densities(
        blobs, [3] * 141 + [4] * 19, 4, score_from=130, refit_every=99, seed=0
    )
    assert found[10] < -1_000 and found[11] > -10
