"""Many particles against the exact posterior over the 203 partitions of six posts."""

from collections import Counter
from functools import partial
from math import asinh, dist, exp, log, pi, prod

import pytest

from sdhp_core import SDHP, ModelSettings, observe
from tests.core import plain
from tests.core.streams import histories

POSTS = [
    observe(time, 40 + north / 111_195, -3 + east / 85_180, text, author=author, id=number)
    for number, (time, east, north, text, author) in enumerate(
        [
            (0, 0, 0, "jazz night", "a"),
            (300, 500, 300, "rain night", "b"),
            (700, 90, -200, "jazz band", "c"),
            (1_500, 900, 500, "wet rain", None),
            (1_600, -300, 400, "night band", "a"),
            (2_900, 200, 100, "wet", "b"),
        ]
    )
]
MANY = {"particles": 10_000, "prune_tolerance": 0, "retire_below": 0}
SEEDS = range(16)


def partitions(posts):
    """Each as the pattern id of every post."""
    if not posts:
        yield ()
        return
    for rest in partitions(posts[:-1]):
        for founder in sorted({*rest, posts[-1].id}):
            yield (*rest, founder)


def members(partition, founder, before):
    return tuple(post for post, f in zip(POSTS[:before], partition, strict=False) if f == founder)


def assert_posterior(runs, joints):
    """`runs` has models that learned the posts, each with its settled answers."""
    exact, found = Counter(), Counter()
    for joint in joints:
        masses = {partition: joint(partition) for partition in partitions(POSTS)}
        total = sum(masses.values()) * len(joints)
        exact.update({partition: mass / total for partition, mass in masses.items()})
    for model, last_words in runs:
        weights = model._filter.particles.weights.values / len(runs)
        for history, weight in zip(histories(model, last_words), weights, strict=True):
            found[tuple(history[post.id] for post in POSTS)] += weight
    assert len(exact) == 203
    assert max(exact.values()) < 0.5
    # Total variation. Exact independent draws, as many as the particles, would be 0.01 to 0.02 off.
    assert sum(abs(found[key] - mass) for key, mass in exact.items()) / 2 < 0.025


@pytest.mark.parametrize("use_place", [True, False])
def test_the_papers_model_with_fixed_kernels(use_place):
    settings = ModelSettings(
        model="paper",
        use_place=use_place,
        fixed_excitation_per_s=1.5e-3,
        time_constants_s=(1_200,),
        base_rate_per_s=1e-3,
        area_m2=4e6,
        word_prior=0.5,
        vocabulary_size=6,
        **MANY,
    )
    runs = [
        (model, {a.post_id: a.pattern_id for p in POSTS for a in model.learn_one(p).settled})
        for model in (SDHP(settings, seed=seed) for seed in SEEDS)
    ]

    def joint(partition):
        # Every post excites alike, so the survival term is the same for all partitions.
        density = 1.0
        for n, post in enumerate(POSTS):
            earlier = members(partition, partition[n], n)
            rate = plain.intensity(plain.Pattern(earlier, 1.5e-3, 1_200), post.time_s) or 1e-3
            density *= rate * plain.marks(earlier, post, settings)
        return density

    assert_posterior(runs, [joint])


def time_marginal(times, end, settings):
    """p(a pattern's later times, and silence until `end`), with α and τ integrated out."""
    a, total = settings.excitation_shape, 0.0
    for tau in settings.time_constants_s:
        b = a * tau / settings.branching_ratio
        rate = b + tau * sum(1 - exp(-(end - t) / tau) for t in times)
        kernels = [sum(exp(-(t - s) / tau) for s in times[:i]) for i, t in enumerate(times) if i]
        moments = prod(a + i for i in range(len(times) - 1)) / rate ** (len(times) - 1)
        total += tau**-0.25 * (b / rate) ** a * moments * prod(kernels)
    return total / sum(tau**-0.25 for tau in settings.time_constants_s)


def place_odds(earlier, post, background, settings):
    n = len(earlier)
    mean = [sum(axis) / n for axis in zip(*(p.point for p in earlier), strict=True)]
    scatter = max(sum(dist(p.point, mean) ** 2 for p in earlier), (n - 1) * 10**2) / 2
    if n > 5 and scatter < n * 300**2:
        n, scatter = 5, scatter * 4 / (n - 1)
    delta = n / (2 * n + 2) * dist(post.point, mean) ** 2
    betas = [scale**2 for scale in settings.spatial_scales_m]
    pairs = zip(betas, background, strict=True)
    above = sum(beta * (beta + scatter + delta) ** -(n + 1) / g for beta, g in pairs)
    return n * n / (2 * pi * (n + 1)) * above / sum(beta * (beta + scatter) ** -n for beta in betas)


def pitman_yor_odds(used, term, share, c, d):
    return (max(used[term] - d, 0) / share + c + d * len(used)) / (used.total() + c)


def term_odds(earlier, case, settings):
    """Both are cases, which hold each term's share of the background."""
    shares = dict(zip(case.terms, case.shares, strict=True))
    words, [topic, *author] = case.terms[: case.words], case.terms[case.words :]
    used = Counter(word for c in earlier for word in c.terms[: c.words])
    c, d = settings.word_concentration, settings.word_discount
    raw = sum(log(pitman_yor_odds(used, w, shares[w], c, d)) for w in words)
    topics = Counter(c.terms[c.words] for c in earlier)
    raw += log(pitman_yor_odds(topics, topic, shares[topic], 2, 0.6))
    odds = 0.07 + 0.93 * exp(6 * asinh(raw / 6))
    authors = Counter(c.terms[-1] for c in earlier if c.signed)
    return odds * prod(pitman_yor_odds(authors, name, shares[name], 2, 0.6) for name in author)


@pytest.mark.parametrize("sharpness", [1, 1.5])
def test_the_adaptive_model_given_the_background_that_it_learned(sharpness):
    settings = ModelSettings(sharpness=sharpness, **MANY)
    runs, backgrounds = [], []
    for seed in SEEDS:
        model, last_words, cases = SDHP(settings, seed=seed), {}, []
        learned = model._filter.model
        for post in POSTS:  # Otherwise one pattern is all but certain.
            learned.places.add(post.point)
        for post in POSTS:
            cases.append(learned.case(model._prepare(post), len(cases)))
            last_words |= {a.post_id: a.pattern_id for a in model.learn_one(post).settled}
        runs.append((model, last_words))
        backgrounds.append(cases)

    def joint(cases, partition):
        density = 1.0
        for n, (post, case) in enumerate(zip(POSTS, cases, strict=True)):
            if earlier := members(partition, partition[n], n):
                density *= term_odds([cases[int(p.id)] for p in earlier], case, settings)
                density *= place_odds(earlier, post, case.places, settings)
            else:
                times = [p.time_s for p in members(partition, post.id, len(POSTS))]
                density *= case.base_rate_per_s * time_marginal(times, POSTS[-1].time_s, settings)
        return density**sharpness

    assert_posterior(runs, [partial(joint, cases) for cases in backgrounds])
