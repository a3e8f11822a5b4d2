"""The paper's Algorithm 1: sequential Monte Carlo over the patterns of a stream's posts.

`ParticleFilter.step` is the body of its loop over posts, and each stage is a method below it. The
loop over particles is an array's axis. α and τ are never updated as a stage: a pattern's statistics
give them whenever they are needed, which comes to the same.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sdhp_core.case import Case
from sdhp_core.filter import retirement
from sdhp_core.filter.clock import Clock
from sdhp_core.filter.consensus import consensus
from sdhp_core.filter.proposal import Choice, Proposal
from sdhp_core.filter.verdict import contenders, verdict
from sdhp_core.merging import rivals
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.models.base import Model, Verdict
from sdhp_core.models.paper import Paper
from sdhp_core.observation import Observation
from sdhp_core.particles.histories import Particles, Settled
from sdhp_core.particles.pool import NEW
from sdhp_core.particles.unsettled import Waiting
from sdhp_core.results import Assignment, EstimatedLocation, Pattern, Step
from sdhp_core.search.candidates import Found, find_candidates
from sdhp_core.settings import ModelSettings
from sdhp_core.summaries.locator import Locator
from sdhp_core.summaries.pattern import summarise

_PARTS = ("model", "clock", "locator")
_COUNTERS = ("number", "next_sweep", "reviewed", "evicted_patterns")
_POSTS_BETWEEN_REVIEWS = 100


class ParticleFilter:
    """Sequential Monte Carlo over the patterns of a stream's posts. Each post has an id."""

    def __init__(self, settings: ModelSettings) -> None:
        self.settings = settings
        self.model: Model = Paper(settings) if settings.model == "paper" else Adaptive(settings)
        self.particles = Particles(self.model)
        self.pool, self.ledger = self.particles.pool, self.particles.ledger
        self.unsettled = self.particles.unsettled
        self.clock = Clock()
        self.locator = Locator()
        self.number = self.next_sweep = self.reviewed = self.evicted_patterns = 0

    def predict(self, post: Observation) -> Assignment:
        """The most probable pattern for a post, over all particles. Changes nothing."""
        case = self.model.case(post, self.number)
        choice, _ = self._propose(find_candidates(self.model, self.particles, case))
        return self._answer(post, choice)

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
        case = self.model.case(post, self.number)

        # The odds of each pattern, λ_s(t) · p(words | s) · p(position | s), give the proposal.
        found = find_candidates(self.model, self.particles, case)
        choice, proposal = self._propose(found)

        # A stream can't wait for the best particle at the end, so the post is answered now.
        answer = answered or self._answer(post, choice, late=late)
        judged, case.founding = verdict(case, choice, self.particles), choice.founding

        # Each particle draws a pattern, and its weight is updated.
        settled = self._draw_and_reweigh(
            Waiting(case, post, answer, -1, []), found, choice, proposal
        )

        # Resample if the effective sample size is low.
        settled += self.particles.resample_if_uneven()

        # The rest is not in the paper. It is what a stream without an end needs.
        self._learn_background(case, judged)
        settled += self.particles.settle_overdue(self.number, post.time_s)
        last_words = tuple(map(self._last_word, settled))
        ended = [*self._merge(last_words, post.time_s), *self._retire()] if end else []
        self.number += 1
        return Step(answer, last_words, tuple(ended))

    def settle_all(self) -> list[Assignment]:
        """The algorithm's last line: the most probable history decides every waiting post."""
        return [*map(self._last_word, self.particles.settle_all(self.clock.previous_s(0.0)))]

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
            **self.particles.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        for name in _PARTS:
            getattr(self, name).restore(state[name])
        for name in _COUNTERS:
            setattr(self, name, state[name])
        self.particles.restore(state, self.clock.previous_s(0.0))

    def _propose(self, found: Found) -> tuple[Choice, Proposal | None]:
        """The most probable pattern, and the proposal, unless every particle makes that choice."""
        if found.evidence is None and (choice := consensus(found.candidates, self.pool)):
            return choice, None
        proposal = Proposal(found, self.particles, self.model)
        return proposal.choice(), proposal

    def _draw_and_reweigh(
        self, waiting: Waiting, found: Found, choice: Choice, proposal: Proposal | None
    ) -> list[Settled]:
        """Add the post to a pattern in each particle. It settles at once if they all agree."""
        particles, time_s = self.particles, waiting.case.time_s
        self.pool.set_ceilings(found.log_intensities, time_s)
        best_row = choice.best.row if choice.best else NEW
        rows = proposal.draw(particles.rng) if proposal else [best_row]
        waiting.contenders.extend(contenders(found.candidates, rows, self.pool, self.ledger))
        if proposal is None:
            return [particles.extend_all(waiting, best_row)]
        particles.reweigh(proposal.weights, time_s, survived=proposal.allows_for_silence)
        return particles.extend(waiting, rows)

    def _learn_background(self, case: Case, judged: Verdict) -> None:
        unit_s = self.model.time_unit_s
        self.model.learn(case, self.clock.gap_s(case.time_s), judged)
        if self.model.time_unit_s != unit_s:
            self.pool.renew_ceilings(self.pool.live_rows())
        self.clock.add(case.time_s)
        if case.point is not None:
            self.locator.add(case.point)

    def _answer(self, post: Observation, choice: Choice, *, late: bool = False) -> Assignment:
        pattern_id = post_id = str(post.id)
        estimate = None
        if best := choice.best:
            pattern_id = self.ledger.records[self.pool.slot.item(best.row)].id
            if post.point is None:
                estimate = self._locate(best.row, choice.probability)
        return Assignment(
            post_id,
            post.time_s,
            post.lat,
            post.lon,
            pattern_id,
            choice.probability,
            best is None,
            0,
            late or self.clock.is_late(post.time_s),
            estimate,
        )

    def _last_word(self, settled: Settled) -> Assignment:
        """The first answer, or a correction if the post has settled elsewhere."""
        (_, post, answer, own_slot, _), slot, support = settled
        if (pattern_id := self.ledger.records[slot].id) == answer.pattern_id:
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

    def _merge(self, settled: tuple[Assignment, ...], now_s: float) -> list[Pattern]:
        """Let the patterns that have just grown take in their rivals. Returns those absorbed."""
        model, ledger, absorbed = self.model, self.ledger, []
        if not isinstance(model, Adaptive):
            return []
        for slot in rivals.due(ledger, settled, self.number):
            for other, union in rivals.merges(model, ledger, slot, now_s):
                [last] = self.summaries([other], now_s)
                absorbed.append(
                    replace(last, merged_into=ledger.records[slot].id, collective=False)
                )
                rivals.absorb(ledger, self.pool, self.unsettled, slot, other, union)
        return absorbed

    def _retire(self) -> list[Pattern]:
        """Now and then, end the patterns that have faded. Returns them."""
        if self.number < self.next_sweep:
            return []
        now_s = self.clock.now_s
        if self.number >= self.reviewed + _POSTS_BETWEEN_REVIEWS:
            # A change of priors moves every intensity, so the sweep's new ceilings must follow it.
            if self.model.review(self.ledger.shared_since(self.reviewed), now_s):
                self.pool.renew_outlines()
            self.reviewed = self.number
        self.pool.renew_ceilings(retirement.passed_over(self.pool, now_s))
        faded, evicted = retirement.sweep(self.model, self.pool, self.ledger, now_s, self.number)
        rows = np.concatenate((faded, evicted))
        slots = self.pool.slot[rows].tolist()
        ended = self.summaries(slots, now_s)
        for slot in slots:
            self.ledger.close(slot)
        self.pool.drop(rows)
        self.pool.compact()
        self.evicted_patterns += len(evicted)
        wait = retirement.posts_until_next_sweep(self.model, len(self.ledger.records))
        self.next_sweep = self.number + wait
        return ended
