"""One step of the filter: weigh, answer, extend each particle, resample, settle, retire."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.engine import merging, retirement
from sdhp_core.engine.answer import Choice, Plausible, choose, contenders, plausible_rows, verdict
from sdhp_core.engine.clock import Clock
from sdhp_core.engine.consensus import consensus
from sdhp_core.engine.evidence import Evidence, gather_evidence
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.locator import Locator
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.proposal import Proposal
from sdhp_core.engine.summary import summarise
from sdhp_core.engine.unsettled import Unsettled, Waiting
from sdhp_core.engine.weights import Weights, stratified_uniforms, systematic_resample
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.models.base import Model, Verdict
from sdhp_core.models.paper import Paper
from sdhp_core.observation import Observation
from sdhp_core.results import Assignment, EstimatedLocation, Pattern, Step
from sdhp_core.settings import ModelSettings
from sdhp_core.statistics import Floats

_PARTS = ("model", "pool", "ledger", "unsettled", "clock", "locator")
_COUNTERS = ("number", "next_sweep", "reviewed", "resamplings", "evicted_patterns")
_POSTS_BETWEEN_REVIEWS = 100


class Prediction(NamedTuple):
    """What the filter makes of a post before it learns it."""

    evidence: Evidence
    plausible: Plausible
    choice: Choice
    proposal: Proposal | None
    """None if every particle makes that choice."""
    answer: Assignment
    verdict: Verdict


class ParticleFilter:
    """Sequential Monte Carlo over the patterns of a stream's posts. Each post has an id."""

    def __init__(self, settings: ModelSettings) -> None:
        self.settings = settings
        self.model: Model = Paper(settings) if settings.model == "paper" else Adaptive(settings)
        self.pool = Pool(len(statistics.empty(settings.time_constants_s)), settings.particles)
        self.ledger = Ledger(settings)
        self.unsettled = Unsettled(settings.particles)
        self.clock = Clock()
        self.locator = Locator()
        self.weights = Weights.uniform(settings.particles)
        self.rng = np.random.Generator(np.random.PCG64(settings.seed))
        self.number = self.next_sweep = self.reviewed = self.resamplings = self.evicted_patterns = 0

    def evidence(self, post: Observation, tolerance: float, routine: bool = True) -> Evidence:
        case = self.model.case(post, self.number, routine)
        previous_s = self.clock.previous_s(post.time_s)
        return gather_evidence(
            self.model, self.pool, self.ledger, self.unsettled, case, previous_s, tolerance
        )

    def predict(self, post: Observation) -> Prediction:
        """The most probable pattern for a post, over all particles. Changes nothing."""
        evidence = self.evidence(post, self.settings.prune_tolerance)
        plausible, proposal = plausible_rows(evidence), None
        choice = consensus(evidence, plausible, self.pool, self.model.least_share)
        if choice is None:
            proposal = Proposal(evidence, self.model, self.weights)
            by_row, founders = proposal.probabilities(), self.pool.founder[evidence.rows]
            choice = choose(by_row, founders, self.model.sharpness, proposal.founding)
        pattern_id, estimate, surprise = str(post.id), None, 0.0
        if choice.column is not None:
            row = evidence.rows[choice.column]
            record = self.ledger.records[self.pool.slot[row]]
            pattern_id, surprise = record.id, record.surprise
            if post.point is None:
                estimate = self._locate(row, choice.probability)
        answer = Assignment(
            str(post.id),
            post.time_s,
            post.lat,
            post.lon,
            pattern_id,
            choice.probability,
            choice.column is None,
            0,
            self.clock.is_late(post.time_s),
            estimate,
        )
        return Prediction(
            evidence, plausible, choice, proposal, answer, verdict(evidence, choice, surprise)
        )

    def step(
        self,
        post: Observation,
        answered: Assignment | None = None,
        *,
        late: bool = False,
        end: bool = True,
    ) -> Step:
        """Learn a post. `answered` is its first answer, if it has had one.

        `late` marks it so, whatever this filter's clock says. Without `end`, no pattern ends.
        """
        evidence, plausible, choice, proposal, answer, judged = self.predict(post)
        answer = answered or (answer._replace(late=True) if late else answer)
        case = evidence.case
        if choice.founding > 1:
            case = case._replace(founding=choice.founding)
        self.pool.set_ceilings(evidence.rows, evidence.log_intensity, post.time_s)
        choices = self._draw(evidence, choice, proposal)
        rivals = contenders(evidence, plausible, choices, self.pool, self.ledger)
        settled = self._extend(Waiting(case, post, answer, -1, rivals), evidence, choices)
        unit_s = self.model.time_unit_s
        self.model.learn(case, self.clock.gap_s(post.time_s), judged)
        if self.model.time_unit_s != unit_s:
            self.pool.forget_ceilings()
        self.clock.add(post.time_s)
        if post.point is not None:
            self.locator.add(post.point)

        threshold = self.settings.resample_below * self.settings.particles
        if self.unsettled.posts and self.weights.effective_sample_size < threshold:
            settled += self._resample(self.weights.values)
        oldest = next(iter(self.unsettled.posts.values()), None)
        if oldest and self.number - oldest.case.number >= self.settings.settle_lag:
            settled += self._resample(self._majority_on(oldest))
        ended = self._merge(settled, post.time_s) if end else []
        if end and self.number >= self.next_sweep:
            ended += self._retire()
        self.number += 1
        return Step(answer, tuple(settled), tuple(ended))

    def settle_all(self) -> list[Assignment]:
        """Keep only the most probable history, adding up the weights of identical particles."""
        if not self.unsettled.posts:
            return []
        histories = self.unsettled.slots[list(self.unsettled.posts)]
        kind = np.unique(histories, axis=1, return_inverse=True)[1].ravel()
        best = np.bincount(kind, self.weights.values).argmax()
        return self._resample(self.weights.values * (kind == best))

    def summaries(self, slots: list[int], ended_s: float | None = None) -> list[Pattern]:
        return summarise(self.model, self.ledger, self.locator, slots, ended_s)

    def finish(self) -> tuple[tuple[Assignment, ...], tuple[Pattern, ...]]:
        """Settle every post, and end every pattern. The filter is of no use after."""
        settled = tuple(self.settle_all())
        return settled, tuple(self.summaries([*self.ledger.slot_of.values()], self.clock.now_s))

    def state(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name).state() for name in _PARTS},
            **{name: getattr(self, name) for name in _COUNTERS},
            "weights": self.weights.values,
            "rng": self.rng.bit_generator.state,
        }

    def restore(self, state: dict[str, Any]) -> None:
        for name in _PARTS:
            getattr(self, name).restore(state[name])
        for name in _COUNTERS:
            setattr(self, name, state[name])
        self.weights = Weights(state["weights"])
        self.rng.bit_generator.state = state["rng"]

    def _draw(self, evidence: Evidence, choice: Choice, proposal: Proposal | None) -> list[int]:
        """Reweigh the particles, and give each one's column. One past the last is a new pattern."""
        particles = self.settings.particles
        if proposal:
            self.weights = proposal.weights
            drawn: list[int] = proposal.draw(stratified_uniforms(particles, self.rng)).tolist()
            return drawn
        if self.unsettled.posts:
            log_survival = (evidence.holders * evidence.log_survival[:, None]).sum(axis=0)
            self.weights = self.weights.times(log_survival * self.model.sharpness)
        return [len(evidence.rows) if choice.column is None else choice.column] * particles

    def _extend(self, waiting: Waiting, evidence: Evidence, choices: list[int]) -> list[Assignment]:
        """Add the post to each particle's choice. It settles at once if all chose one pattern."""
        pool, case, chosen = self.pool, waiting.case, np.array(choices)
        rows, slot_of = [], {}
        for choice in sorted(set(choices)):
            if choice == len(evidence.rows):
                own = self.ledger.open(waiting.answer.post_id, self.model.draw_kernel(self.rng))
                waiting, uses = waiting._replace(own_slot=own), [0.0] * len(evidence.term_counts)
                stats = self.ledger.records[own].stats.copy()
                case.add_to(stats, uses, self.settings.time_constants_s)
                row = pool.append(stats, self.number, own, chosen == choice)
            else:
                uses = evidence.term_counts[:, choice].tolist()
                stats = evidence.block[:, choice].tolist()
                case.add_to(stats, uses, self.settings.time_constants_s)
                row = pool.update(evidence.rows[choice], stats, chosen == choice)
            rows.append(row)
            slot_of[choice] = int(pool.slot[row])

        if len(set(slot_of.values())) == 1:
            return [self._settle(waiting, slot_of[choices[0]], 1.0)]
        for row in rows:
            pool.unsettled[row] |= np.uint64(waiting.bit)
        self.unsettled.add(waiting, np.array([slot_of[choice] for choice in choices]))
        return []

    def _majority_on(self, waiting: Waiting) -> Floats:
        """The weights, with zero for each particle that the weighted majority outvotes."""
        slots = self.unsettled.slots[waiting.line]
        support = ((slots[:, None] == slots) * self.weights.values).sum(axis=1)
        weights: Floats = self.weights.values * (slots == slots[support.argmax()])
        return weights

    def _resample(self, weights: Floats) -> list[Assignment]:
        """Resample, and settle the posts on which the particles then agree."""
        parents = systematic_resample(weights, self.rng)
        before, weights_before = self.unsettled.slots, self.weights.values
        self.unsettled.slots = before.take(parents, axis=1)
        self.pool.resample(parents)
        self.weights = Weights.uniform(len(parents))
        self.resamplings += 1

        settled = []
        for waiting in self.unsettled.agreed():
            self.unsettled.remove(waiting)
            self.pool.unsettled &= ~np.uint64(waiting.bit)
            slot = int(before[waiting.line, parents[0]])
            support = float(weights_before[before[waiting.line] == slot].sum())
            settled.append(self._settle(waiting, slot, support))
        return settled

    def _settle(self, waiting: Waiting, slot: int, support: float) -> Assignment:
        """Enter a post in the ledger, and give its last word."""
        case, post, answer, own_slot, others = waiting
        pattern_id = self.ledger.records[slot].id
        marks = ((c.log_terms, c.log_place) for c in others if c.pattern_id == pattern_id)
        self.ledger.add(slot, post, case, next(marks, (0.0, 0.0)))
        merging.note_rivals(self.ledger, slot, others)
        if own_slot not in (-1, slot):
            self.ledger.close(own_slot)
        if pattern_id == answer.pattern_id:
            return answer
        # Resampling has by now thinned out the dissenters, so `support` alone would be near 1.
        support = min(support, 1 - answer.probability / 2)
        estimate = None if post.point else self._locate(self.pool.row_of(slot, 0), support)
        return answer._replace(
            pattern_id=pattern_id,
            probability=support,
            new_pattern=slot == own_slot,
            revision=1,
            estimated_location=estimate,
        )

    def _locate(self, row: int, probability: float) -> EstimatedLocation | None:
        stats = self.pool.stats[:, row].tolist()
        return self.locator.estimate(stats, probability, self.model)

    def _merge(self, settled: list[Assignment], now_s: float) -> list[Pattern]:
        """Let the patterns that have just grown take in their rivals. Returns those absorbed."""
        model, ledger, absorbed = self.model, self.ledger, []
        if not isinstance(model, Adaptive):
            return []
        for slot in merging.due(ledger, (answer.pattern_id for answer in settled), self.number):
            for other, union in merging.merges(model, ledger, slot, self.number, now_s):
                [last] = self.summaries([other], now_s)
                absorbed.append(
                    replace(last, merged_into=ledger.records[slot].id, collective=False)
                )
                merging.absorb(ledger, self.pool, self.unsettled, slot, other, union)
        return absorbed

    def _retire(self) -> list[Pattern]:
        now_s = self.clock.now_s
        if self.number >= self.reviewed + _POSTS_BETWEEN_REVIEWS:
            # A change of priors moves every intensity, so the sweep's new ceilings must follow it.
            self.model.review(self.ledger.shared_since(self.reviewed), now_s)
            self.reviewed = self.number
        faded, evicted = retirement.sweep(self.model, self.pool, self.ledger, now_s, self.number)
        rows = np.concatenate((faded, evicted))
        slots = self.pool.slot[rows].tolist()
        ended = self.summaries(slots, now_s)
        for slot in slots:
            self.ledger.close(slot)
        self.pool.drop(rows)
        self.pool.compact()
        self.evicted_patterns += len(evicted)
        self.next_sweep = self.number + retirement.posts_until_next_sweep(len(self.ledger.records))
        return ended
