"""One step of the filter: weigh, answer, extend each particle, resample, settle, retire."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import Case
from sdhp_core.engine import merging, retirement
from sdhp_core.engine.answer import Choice, contenders, verdict
from sdhp_core.engine.clock import Clock
from sdhp_core.engine.consensus import consensus
from sdhp_core.engine.evidence import Candidate, gather_evidence
from sdhp_core.engine.ledger import Ledger
from sdhp_core.engine.locator import Locator
from sdhp_core.engine.pool import Pool
from sdhp_core.engine.proposal import NEW, Proposal
from sdhp_core.engine.screen import screen
from sdhp_core.engine.shortlist import shortlist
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

    case: Case
    candidates: list[Candidate]
    log_intensities: dict[int, float]
    """By row, wherever it was worked out."""
    choice: Choice
    proposal: Proposal | None
    """None if every particle makes that choice."""
    answer: Assignment


class ParticleFilter:
    """Sequential Monte Carlo over the patterns of a stream's posts. Each post has an id."""

    def __init__(self, settings: ModelSettings) -> None:
        self.settings = settings
        self.model: Model = Paper(settings) if settings.model == "paper" else Adaptive(settings)
        width = len(statistics.empty(settings.time_constants_s))
        self.pool = Pool(width, settings.particles, self.model.log_peak)
        self.ledger = Ledger(settings)
        self.unsettled = Unsettled(settings.particles)
        self.clock = Clock()
        self.locator = Locator()
        self.weights = Weights.uniform(settings.particles)
        self.weighed_s = 0.0
        """The time until which the weights allow for the disputed rows' silence."""
        self.rng = np.random.Generator(np.random.PCG64(settings.seed))
        self.number = self.next_sweep = self.reviewed = self.resamplings = self.evicted_patterns = 0

    def predict(self, post: Observation) -> Prediction:
        """The most probable pattern for a post, over all particles. Changes nothing."""
        model, pool, time_s = self.model, self.pool, post.time_s
        case, parts = model.case(post, self.number), (pool, self.ledger, self.unsettled)
        screened = screen(model, pool, self.ledger, case, model.least_odds)
        weights = proposal = None
        if isinstance(model, Adaptive) and (few := shortlist(model, *parts, screened)):
            candidates, log_intensities = few
        else:
            evidence = gather_evidence(model, *parts, screened, self.previous_s(time_s))
            candidates = evidence.candidates(model.least_odds if model.least_share else 0)
            rows = evidence.rows
            log_intensities = dict(zip(rows.tolist(), evidence.log_intensity.tolist(), strict=True))
            weights = self._survived(rows, evidence.log_survival)
        choice = consensus(candidates, pool, model.least_share) if model.least_share else None
        if choice is None:
            proposal = Proposal(candidates, pool, model, weights or self.weights_at(time_s))
            choice = proposal.choice()

        pattern_id, estimate = str(post.id), None
        if choice.best:
            pattern_id = self.ledger.records[pool.slot.item(choice.best.row)].id
            if post.point is None:
                estimate = self._locate(choice.best.row, choice.probability)
        answer = Assignment(
            str(post.id),
            post.time_s,
            post.lat,
            post.lon,
            pattern_id,
            choice.probability,
            choice.best is None,
            0,
            self.clock.is_late(post.time_s),
            estimate,
        )
        return Prediction(case, candidates, log_intensities, choice, proposal, answer)

    def previous_s(self, time_s: float) -> float:
        """From when survival is still to be counted."""
        return self.weighed_s if self.number else time_s

    def weights_at(self, time_s: float) -> Weights:
        """The weights, allowing for the disputed rows' silence until `time_s`.

        Survival multiplies up, so it can wait until a decision needs it.
        """
        if not self.unsettled.posts or time_s == self.weighed_s:
            return self.weights
        [rows] = self.pool.disputed[: self.pool.size].nonzero()
        block = self.pool.stats.take(rows, axis=1)
        return self._survived(rows, self.model.log_survival(block, self.weighed_s, time_s))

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
        case, candidates, log_intensities, choice, proposal, answer = self.predict(post)
        answer = answered or (answer._replace(late=True) if late else answer)
        if choice.founding > 1:
            case = case._replace(founding=choice.founding)
        self.pool.set_ceilings_of(log_intensities, post.time_s)
        if proposal:
            judged, settled = self._branch(case, post, answer, candidates, choice, proposal)
        else:
            judged, settled = self._agree(case, post, answer, candidates, choice)
        unit_s = self.model.time_unit_s
        self.model.learn(case, self.clock.gap_s(post.time_s), judged)
        if self.model.time_unit_s != unit_s:
            self.pool.renew_ceilings()
        self.clock.add(post.time_s)
        if post.point is not None:
            self.locator.add(post.point)

        if self.unsettled.posts:
            settled += self._decide(post.time_s, reweighed=proposal is not None)
        ended = self._merge(settled, post.time_s) if end else []
        if end and self.number >= self.next_sweep:
            ended += self._retire()
        self.number += 1
        return Step(answer, tuple(settled), tuple(ended))

    def settle_all(self) -> list[Assignment]:
        """Keep only the most probable history, adding up the weights of identical particles."""
        if not self.unsettled.posts:
            return []
        now_s = self.clock.previous_s(self.weighed_s)
        self.weights, self.weighed_s = self.weights_at(now_s), now_s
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
            "weighed_s": self.weighed_s,
            "rng": self.rng.bit_generator.state,
        }

    def restore(self, state: dict[str, Any]) -> None:
        for name in _PARTS:
            getattr(self, name).restore(state[name])
        for name in _COUNTERS:
            setattr(self, name, state[name])
        self.weights = Weights(state["weights"])
        self.weighed_s = state.get("weighed_s", self.clock.previous_s(0.0))
        self.rng.bit_generator.state = state["rng"]

    def _survived(self, rows: Integers, log_survival: Floats) -> Weights:
        held = self.pool.holders.take(rows, axis=0) * log_survival[:, None]
        return self.weights.times(held.sum(axis=0) * self.model.sharpness)

    def _uses(self, row: int, case: Case) -> list[int]:
        """How often a row has used each of a post's terms."""
        uses = self.ledger.words.uses(self.pool.slot.item(row), case.terms)
        if bits := self.pool.unsettled.item(row):
            self.unsettled.add_uses(uses, case.terms, bits)
        return uses

    def _agree(
        self,
        case: Case,
        post: Observation,
        answer: Assignment,
        candidates: list[Candidate],
        choice: Choice,
    ) -> tuple[Verdict, list[Assignment]]:
        """Every particle makes this choice, so the post settles at once."""
        pool, ledger, best = self.pool, self.ledger, choice.best
        rivals = contenders(candidates, (), pool, ledger)
        if best is None:
            own = slot = ledger.open(answer.post_id, self.model.draw_kernel(self.rng))
            ledger.add(slot, post, case, (0.0, 0.0))
            pool.append(ledger.records[slot].stats, self.number, slot, None)
            judged = Verdict(choice.new_probability)
        else:
            own, slot = -1, pool.slot.item(best.row)
            record = ledger.records[slot]
            before, surprise = record.stats.copy(), record.surprise
            uses = ledger.add(slot, post, case, (best.log_terms, best.log_place))
            pool.update(best.row, record.stats, None)
            judged = verdict(case, choice, before, uses, surprise)
        merging.note_rivals(ledger, slot, rivals)
        return judged, [self._last_word(answer, slot, own, 1.0)]

    def _branch(
        self,
        case: Case,
        post: Observation,
        answer: Assignment,
        candidates: list[Candidate],
        choice: Choice,
        proposal: Proposal,
    ) -> tuple[Verdict, list[Assignment]]:
        """Reweigh the particles, and let each draw its own choice."""
        pool, judged = self.pool, Verdict(choice.new_probability)
        if choice.best:
            row = choice.best.row
            stats, record = pool.stats[:, row].tolist(), self.ledger.records[pool.slot.item(row)]
            judged = verdict(case, choice, stats, self._uses(row, case), record.surprise)
        self.weights, self.weighed_s = proposal.weights, post.time_s
        rows = proposal.draw(stratified_uniforms(self.settings.particles, self.rng))
        rivals = contenders(candidates, rows, pool, self.ledger)
        return judged, self._extend(Waiting(case, post, answer, -1, rivals), rows)

    def _decide(self, time_s: float, reweighed: bool) -> list[Assignment]:
        """Resample if the weights have grown uneven, or if a post has waited long enough."""
        settings, settled = self.settings, []
        threshold = settings.resample_below * settings.particles
        if reweighed and self.weights.effective_sample_size < threshold:
            settled += self._resample(self.weights.values)
        oldest = next(iter(self.unsettled.posts.values()), None)
        if oldest and self.number - oldest.case.number >= settings.settle_lag:
            self.weights, self.weighed_s = self.weights_at(time_s), time_s
            settled += self._resample(self._majority_on(oldest))
        return settled

    def _extend(self, waiting: Waiting, choices: list[int]) -> list[Assignment]:
        """Add the post to each particle's row. It settles at once if all chose one pattern."""
        pool, case, distinct = self.pool, waiting.case, sorted(set(choices))
        chosen = np.array(choices) if len(distinct) > 1 else None
        rows, slot_of = [], {}
        for choice in (*distinct[1:], NEW) if distinct[0] == NEW else distinct:
            choosers = None if chosen is None else chosen == choice
            if choice == NEW:
                own = self.ledger.open(waiting.answer.post_id, self.model.draw_kernel(self.rng))
                waiting = Waiting(case, waiting.post, waiting.answer, own, waiting.contenders)
                stats = self.ledger.records[own].stats.copy()
                case.add_to(stats, [0] * len(case.terms), self.settings.time_constants_s)
                row = pool.append(stats, self.number, own, choosers)
            else:
                stats = pool.stats[:, choice].tolist()
                case.add_to(stats, self._uses(choice, case), self.settings.time_constants_s)
                row = pool.update(choice, stats, choosers)
            rows.append(row)
            slot_of[choice] = pool.slot.item(row)

        if chosen is None or len(set(slot_of.values())) == 1:
            return [self._settle(waiting, slot_of[choices[0]], 1.0)]
        for row in rows:
            pool.unsettled[row] = pool.unsettled.item(row) | waiting.bit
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
        return self._last_word(answer, slot, own_slot, support)

    def _last_word(
        self, answer: Assignment, slot: int, own_slot: int, support: float
    ) -> Assignment:
        """The first answer, or a correction if the post has settled elsewhere."""
        if (pattern_id := self.ledger.records[slot].id) == answer.pattern_id:
            return answer
        # Resampling has by now thinned out the dissenters, so `support` alone would be near 1.
        support = min(support, 1 - answer.probability / 2)
        estimate = (
            None if answer.lat is not None else self._locate(self.pool.row_of(slot, 0), support)
        )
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
        for slot in merging.due(ledger, settled, self.number):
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
            self.reviewed, pool = self.number, self.pool
            # The sweep passes over disputed rows, and over those that are ahead of the clock.
            ahead = pool.stats[statistics.LAST_S, : pool.size] > now_s
            rows = pool.live_rows()
            pool.renew_ceilings(rows[(ahead | pool.disputed[: pool.size])[rows]])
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
