"""From a post to its most probable pattern, by the shortest path that the settings allow."""

from typing import NamedTuple

from sdhp_core.case import Case
from sdhp_core.filter.consensus import consensus
from sdhp_core.filter.proposal import Proposal
from sdhp_core.filter.short_proposal import ShortProposal
from sdhp_core.filter.verdict import PLAUSIBLE_ODDS
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.models.base import Model
from sdhp_core.models.paper import Paper
from sdhp_core.particles.histories import Particles
from sdhp_core.search.adaptive import shortlist
from sdhp_core.search.candidate import Candidate, Choice
from sdhp_core.search.exact_odds import gather_evidence
from sdhp_core.search.paper import screen


class Weighed(NamedTuple):
    """What the particles make of a post before they learn it."""

    candidates: list[Candidate]
    log_intensities: dict[int, float]
    """By row, wherever it was worked out."""
    choice: Choice
    proposal: Proposal | ShortProposal | None
    """None if every particle makes that choice."""


def weigh(model: Model, particles: Particles, case: Case) -> Weighed:
    """Changes nothing."""
    pool = particles.pool
    if model.least_odds and isinstance(model, Adaptive):
        found = shortlist(model, particles, case)
        candidates, log_intensities = found.candidates, found.log_intensities
        if choice := consensus(candidates, pool, model.least_share):
            return Weighed(candidates, log_intensities, choice, None)
        short = ShortProposal(candidates, pool, model, particles.weights)
        return Weighed(candidates, log_intensities, short.choice(), short)

    postings = particles.ledger.words.look_up(case.terms)
    if model.least_odds and isinstance(model, Paper):
        rows = screen(model, particles, case, postings)
    else:
        rows = pool.live_rows()
    evidence = gather_evidence(model, particles, case, postings, rows, particles.weighed_s)
    proposal = Proposal(evidence, pool, model, particles.survived(rows, evidence.log_survival))
    candidates = evidence.candidates(PLAUSIBLE_ODDS)
    return Weighed(candidates, evidence.log_intensities(), proposal.choice(candidates), proposal)
