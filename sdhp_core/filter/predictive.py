"""The predictive densities of a post, for judging the model's fit."""

import math

import numpy as np

from sdhp_core.filter.algorithm import ParticleFilter
from sdhp_core.likelihood import place
from sdhp_core.observation import Observation
from sdhp_core.results import Score
from sdhp_core.search.exact_odds import gather_evidence
from sdhp_core.statistics import CENTRE, Floats


def score(engine: ParticleFilter, post: Observation) -> Score:
    """Exact given the particles: no row is pruned."""
    model, pool = engine.model, engine.pool
    case = model.case(post, engine.number, routine=False)
    postings, rows = engine.ledger.words.look_up(case.terms), pool.live_rows()
    previous_s = engine.clock.previous_s(post.time_s)
    weights = engine.particles.weights_at(previous_s)
    evidence = gather_evidence(model, engine.particles, case, postings, rows, previous_s)
    holders, log_base_rate = pool.holders[rows], math.log(model.base_rate_per_s)
    gap_s = max(0.0, post.time_s - previous_s)
    log_survival = (holders * evidence.log_survival[:, None]).sum(axis=0)
    log_weights = np.log(weights.values + 1e-300) + log_survival
    log_weights -= model.base_rate_per_s * gap_s

    def log_density(log_marks: Floats | float) -> float:
        """log Σ_p w_p survival_p (λ0 + Σ_k λ_k marks_k)."""
        log_odds = (evidence.log_intensity + log_marks)[:, None] + log_weights
        terms = np.concatenate((log_odds[holders], log_base_rate + log_weights))
        return float(terms.max()) + math.log(np.exp(terms - terms.max()).sum())

    language, log_words = model.language(case), evidence.log_words
    log_place, new_place = np.zeros_like(log_words), 1.0
    if point := case.weighed_point:
        new_place, block = model.new_place_density(point), pool.block(rows)
        distances = place.squared_distances(block[CENTRE], point)
        log_place = place.log_ratio(block, distances, model.scale_prior, new_place)
    log_time = log_density(0.0)
    log_new_words, log_new_place = language.log_new(), math.log(new_place)
    return Score(
        log_time,
        log_density(log_words) + log_new_words - log_time,
        log_density(log_place) + log_new_place - log_time,
        log_density(log_words + log_place) + log_new_words + log_new_place - log_time,
    )
