"""The histories that the filter keeps: how they are extended, resampled and settled."""

from typing import Any, NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import Case
from sdhp_core.models.base import Model
from sdhp_core.particles.ledger import Ledger
from sdhp_core.particles.pool import NEW, Pool
from sdhp_core.particles.unsettled import Unsettled, Waiting
from sdhp_core.particles.weights import Weights, systematic_resample
from sdhp_core.statistics import Floats, Integers

_PARTS = ("pool", "ledger", "unsettled")


class Settled(NamedTuple):
    """A post that every particle now has in the pattern in `slot`."""

    waiting: Waiting
    slot: int
    support: float = 1.0
    """The weight of the particles that had it there before."""


class Particles:
    """They share a pool of rows, a ledger of what is settled, and the posts that still wait."""

    def __init__(self, model: Model) -> None:
        self._model, self._settings = model, (settings := model.settings)
        width = len(statistics.empty(settings.time_constants_s))
        self.pool = Pool(width, settings.particles, model.log_peak, model.outline)
        self.ledger = Ledger(settings)
        self.unsettled = Unsettled(settings.particles)
        self.weights = Weights.uniform(settings.particles)
        self.weighed_s = 0.0
        """The time until which the weights allow for the disputed rows' silence."""
        self.rng = np.random.Generator(np.random.PCG64(settings.seed))
        self.resamplings = 0

    def weights_at(self, time_s: float) -> Weights:
        """The weights, allowing for the disputed rows' silence until `time_s`.

        Survival multiplies up, so it can wait until a decision needs it.
        """
        if not self.unsettled.posts or time_s == self.weighed_s:
            return self.weights
        [rows] = self.pool.disputed[: self.pool.size].nonzero()
        block = self.pool.block(rows)
        return self.survived(rows, self._model.log_survival(block, self.weighed_s, time_s))

    def survived(self, rows: Integers, log_survival: Floats) -> Weights:
        """The weights, times the survival of the rows that each particle holds."""
        held = self.pool.holders.take(rows, axis=0) * log_survival[:, None]
        return self.weights.times(held.sum(axis=0) * self._model.sharpness)

    def uses(self, row: int, case: Case) -> list[int]:
        """How often a row has used each of a post's terms."""
        uses = self.ledger.words.uses(self.pool.slot.item(row), case.terms)
        if bits := self.pool.unsettled.item(row):
            self.unsettled.add_uses(uses, case.terms, bits)
        return uses

    def reweigh(self, weights: Weights, time_s: float, *, survived: bool) -> None:
        """Take the weights after a post, which may allow for the silence until its time."""
        self.weights = weights
        if survived or not self.unsettled.posts:
            self.weighed_s = time_s

    def extend_all(self, waiting: Waiting, row: int) -> Settled:
        """Add a post to a row that every particle holds, or to a `NEW` one. It settles at once."""
        if row == NEW:
            waiting = self._founding(waiting)
        slot = waiting.own_slot if row == NEW else self.pool.slot.item(row)
        settled, stats = self._settle(waiting, slot), self.ledger.records[slot].stats
        if row == NEW:
            self.pool.append(stats, waiting.case.number, slot)
        else:
            self.pool.write(row, stats)
        return settled

    def extend(self, waiting: Waiting, choices: list[int]) -> list[Settled]:
        """Add a post to each particle's row. It settles at once if all chose one pattern."""
        pool, case, chosen = self.pool, waiting.case, np.array(choices)
        rows, slot_of = [], {}
        self._count_silence(choices, case.time_s)
        for choice in sorted(set(choices), key=lambda row: (row == NEW, row)):
            if choice == NEW:
                waiting = self._founding(waiting)
                stats = self.ledger.records[waiting.own_slot].stats.copy()
                case.add_to(stats, [0] * len(case.terms), self._settings.time_constants_s)
                row = pool.append(stats, case.number, waiting.own_slot, chosen == choice)
            else:
                stats = pool.stats[:, choice].tolist()
                case.add_to(stats, self.uses(choice, case), self._settings.time_constants_s)
                row = pool.update(choice, stats, chosen == choice)
            rows.append(row)
            slot_of[choice] = pool.slot.item(row)

        if len(set(slot_of.values())) == 1:
            return [self._settle(waiting, slot_of[choices[0]])]
        for row in rows:
            pool.unsettled[row] = pool.unsettled.item(row) | waiting.bit
        self.unsettled.add(waiting, np.array([slot_of[choice] for choice in choices]))
        return []

    def resample_if_uneven(self) -> list[Settled]:
        threshold = self._settings.resample_below * self._settings.particles
        if self.unsettled.posts and self.weights.effective_sample_size < threshold:
            return self._resample(self.weights.values)
        return []

    def settle_overdue(self, number: int, time_s: float) -> list[Settled]:
        """Once the oldest post has waited long enough, the weighted majority has its way."""
        oldest = next(iter(self.unsettled.posts.values()), None)
        if not oldest or number - oldest.case.number < self._settings.settle_lag:
            return []
        self.weights, self.weighed_s = self.weights_at(time_s), time_s
        slots, weights = self.unsettled.slots[oldest.line], self.weights.values
        support = ((slots[:, None] == slots) * weights).sum(axis=1)
        return self._resample(weights * (slots == slots[support.argmax()]))

    def settle_all(self, time_s: float) -> list[Settled]:
        """Keep only the most probable history, adding up the weights of identical particles."""
        if not self.unsettled.posts:
            return []
        self.weights, self.weighed_s = self.weights_at(time_s), time_s
        histories = self.unsettled.slots[list(self.unsettled.posts)]
        kind = np.unique(histories, axis=1, return_inverse=True)[1].ravel()
        best = np.bincount(kind, self.weights.values).argmax()
        return self._resample(self.weights.values * (kind == best))

    def state(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name).state() for name in _PARTS},
            "resamplings": self.resamplings,
            "weights": self.weights.values,
            "weighed_s": self.weighed_s,
            "rng": self.rng.bit_generator.state,
        }

    def restore(self, state: dict[str, Any], latest_s: float) -> None:
        """A state that does not say when it was weighed was weighed at its latest post."""
        for name in _PARTS:
            getattr(self, name).restore(state[name])
        self.resamplings, self.weights = state["resamplings"], Weights(state["weights"])
        self.weighed_s = state.get("weighed_s", latest_s)
        self.rng.bit_generator.state = state["rng"]

    def _count_silence(self, choices: list[int], time_s: float) -> None:
        """A row's silence can be counted only until it gets a post, so the chosen rows' is now."""
        if time_s > self.weighed_s and len(set(choices)) > 1:
            rows = np.array(choices)
            block = self.pool.block(np.where(rows == NEW, rows.max(), rows))
            silence = self._model.log_survival(block, self.weighed_s, time_s)
            self.weights = self.weights.times(silence * (rows != NEW) * self._model.sharpness)

    def _founding(self, waiting: Waiting) -> Waiting:
        """The post, with a record opened for the pattern that it founds."""
        case, post, answer, _, contenders = waiting
        slot = self.ledger.open(answer.post_id, self._model.draw_kernel(self.rng))
        return Waiting(case, post, answer, slot, contenders)

    def _resample(self, weights: Floats) -> list[Settled]:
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

    def _settle(self, waiting: Waiting, slot: int, support: float = 1.0) -> Settled:
        """Enter a post in the ledger."""
        case, post, _, own_slot, contenders = waiting
        pattern_id, log_marks = self.ledger.records[slot].id, (0.0, 0.0)
        for contender in contenders:
            if contender.pattern_id == pattern_id:
                log_marks = contender.log_terms, contender.log_place
                break
        self.ledger.add(slot, post, case, log_marks)
        self.ledger.note_rivals(slot, contenders)
        if own_slot not in (-1, slot):
            self.ledger.close(own_slot)
        return Settled(waiting, slot, support)
