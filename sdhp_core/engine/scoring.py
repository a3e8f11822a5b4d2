"""The predictive densities of a post, for judging the model's fit."""

import math

import numpy as np

from sdhp_core.engine.filter import ParticleFilter
from sdhp_core.observation import Observation
from sdhp_core.parts import words
from sdhp_core.results import Score
from sdhp_core.statistics import Floats


def score(engine: ParticleFilter, post: Observation) -> Score:
    """Exact given the particles: no row is pruned."""
    model, evidence = engine.model, engine.evidence(post, tolerance=0)
    log_base_rate = math.log(model.base_rate_per_s)
    gap_s = max(0.0, post.time_s - engine.clock.previous_s(post.time_s))
    log_survival = (evidence.holders * evidence.log_survival[:, None]).sum(axis=0)
    log_weights = np.log(engine.weights.values + 1e-300) + log_survival
    log_weights -= model.base_rate_per_s * gap_s

    def log_density(log_marks: Floats | float) -> float:
        """log Σ_p w_p survival_p (λ0 + Σ_k λ_k marks_k)."""
        log_odds = (evidence.log_intensity + log_marks)[:, None] + log_weights
        terms = np.concatenate((log_odds[evidence.holders], log_base_rate + log_weights))
        return float(terms.max()) + math.log(np.exp(terms - terms.max()).sum())

    log_time = log_density(0.0)
    new_words = words.log_new(model.word_prior(post.words))
    new_place = model.log_new_place(post.point) if post.point and model.settings.use_place else 0.0
    return Score(
        log_time,
        log_density(evidence.log_words) + new_words - log_time,
        log_density(evidence.log_place) + new_place - log_time,
        log_density(evidence.log_words + evidence.log_place) + new_words + new_place - log_time,
    )
