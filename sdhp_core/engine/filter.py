"""One step of the filter: weigh, answer, extend each particle, resample, settle, retire."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import Case
from sdhp_core.engine import merging, retirement
from sdhp_core.engine.answer import choose, contenders, verdict
from sdhp_core.engine.clock import Clock
from sdhp_core.engine.evidence import Evidence, gather_evidence
from sdhp_core.engine.hindsight import Union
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
from sdhp_core.statistics import Floats, Integers

_PARTS = ("model", "pool", "ledger", "unsettled", "clock", "locator")
_COUNTERS = ("number", "next_sweep", "reviewed", "resamplings", "evicted_patterns")
_POSTS_BETWEEN_REVIEWS = 100


class Prediction(NamedTuple):
    """What the filter makes of a post before it learns it."""

    evidence: Evidence
    proposal: Proposal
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
        proposal = Proposal(evidence, self.model, self.weights)
        by_row = proposal.probabilities()
        choice = choose(by_row, self.pool.founder[evidence.rows], self.model.sharpness)
        pattern_id, estimate = str(post.id), None
        if choice.column is not None:
            row = evidence.rows[choice.column]
            pattern_id = self.ledger.records[self.pool.slot[row]].id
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
        return Prediction(evidence, proposal, answer, verdict(by_row, evidence, choice))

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
        evidence, proposal, answer, judged = self.predict(post)
        answer = answered or (answer._replace(late=True) if late else answer)
        self.weights = proposal.weights
        self.pool.set_ceilings(evidence.rows, evidence.log_intensity, post.time_s)
        choices = proposal.draw(stratified_uniforms(self.settings.particles, self.rng))
        settled = self._extend(post, answer, evidence, choices)
        unit_s = self.model.time_unit_s
        self.model.learn(evidence.case, self.clock.gap_s(post.time_s), judged)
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

    def _extend(
        self, post: Observation, answer: Assignment, evidence: Evidence, choices: Integers
    ) -> list[Assignment]:
        """Add the post to each particle's choice. It settles at once if all chose one pattern."""
        pool, case, own_slot = self.pool, evidence.case, -1
        others = contenders(evidence, choices, self.model.base_rate_per_s, pool, self.ledger)
        rows, slot_of = [], {}
        for choice in sorted(set(choices.tolist())):
            if choice == len(evidence.rows):
                own_slot = self.ledger.open(answer.post_id, self.model.draw_kernel(self.rng))
                uses = [0.0] * len(evidence.term_counts)
                stats = self._with_post(self.ledger.records[own_slot].stats.copy(), case, uses)
                row = pool.append(stats, self.number, own_slot, choices == choice)
            else:
                uses = evidence.term_counts[:, choice].tolist()
                stats = self._with_post(evidence.block[:, choice].tolist(), case, uses)
                stats[statistics.COHERENCE] += float(evidence.log_terms[choice])
                row = pool.update(evidence.rows[choice], stats, choices == choice)
            rows.append(row)
            slot_of[choice] = int(pool.slot[row])

        waiting = Waiting(case, post, answer, own_slot, others)
        slots = [slot_of[choice] for choice in choices.tolist()]
        if len(set(slots)) == 1:
            return [self._settle(waiting, slots[0], 1.0)]
        for row in rows:
            pool.unsettled[row] |= np.uint64(waiting.bit)
        self.unsettled.add(waiting, np.array(slots))
        return []

    def _with_post(self, stats: list[float], case: Case, uses: list[float]) -> list[float]:
        statistics.add_time(stats, case.time_s, self.settings.time_constants_s)
        statistics.add_point(stats, case.point)
        statistics.add_terms(stats, case.words, case.signed, uses)
        return stats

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
        credit = next((c.credit for c in others if c.pattern_id == pattern_id), 0.0)
        self.ledger.add(slot, post, case, credit)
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
        for answer in settled:
            slot = ledger.slot_of.get(answer.pattern_id, -1)
            if merging.is_due(ledger, slot):
                for other, union in merging.merges(model, ledger, slot, now_s):
                    absorbed.append(self._absorb(slot, other, union, now_s))
        return absorbed

    def _absorb(self, slot: int, other: int, union: Union, now_s: float) -> Pattern:
        """Make two patterns one, in the ledger and in every particle."""
        [last] = self.summaries([other], now_s)
        shared = self.ledger.merge(slot, other, union.log_excitations, union.surprise)
        gained, constants_s = union.log_excitations, self.settings.time_constants_s
        self.pool.merge(
            slot, other, lambda a, b: statistics.joined(a, b, gained, constants_s, shared)
        )
        self.unsettled.rename(other, slot, last.id, self.ledger.records[slot].id)
        return replace(last, merged_into=self.ledger.records[slot].id, collective=False)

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
