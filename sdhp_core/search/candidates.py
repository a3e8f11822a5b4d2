"""A post's candidates, by whichever search the model and its settings allow."""

import math
from typing import NamedTuple

from sdhp_core.case import Case
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.models.base import Model
from sdhp_core.models.paper import Paper
from sdhp_core.particles.histories import Particles
from sdhp_core.search.adaptive import shortlist
from sdhp_core.search.exact_odds import Candidate, Evidence, gather_evidence
from sdhp_core.search.paper import screen

PLAUSIBLE_LOG_ODDS = -5.0


class Found(NamedTuple):
    """The patterns that a post may join."""

    candidates: list[Candidate]
    log_intensities: dict[int, float]
    """By row, wherever it was worked out."""
    evidence: Evidence | None = None
    """Of every row that bears on the weights. None if the search looked only for candidates."""


def find_candidates(model: Model, particles: Particles, case: Case) -> Found:
    """With a `prune_tolerance` of 0, every row is scored. Changes nothing."""
    if model.least_odds and isinstance(model, Adaptive):
        found = shortlist(model, particles, case)
        return Found(found.candidates, found.log_intensities)
    postings = particles.ledger.words.look_up(case.terms)
    if model.least_odds and isinstance(model, Paper):
        rows = screen(model, particles, case, postings)
    else:
        rows = particles.pool.live_rows()
    evidence = gather_evidence(model, particles, case, postings, rows, particles.weighed_s)
    candidates = evidence.candidates(math.exp(PLAUSIBLE_LOG_ODDS))
    return Found(candidates, evidence.log_intensities(), evidence)
