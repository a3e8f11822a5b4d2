"""Would two patterns' posts be likelier as one pattern?

The filter decides each post from those before it, so an event's first posts are left alone, and
one event can start twice. With B the smaller pattern, the log odds of a merge are

    Σ_{i in B} log odds(marks_i | A, B before i) - log odds(marks_i | B before i)
    + log p(times of both) - log p(times of A) - log p(times of B) - log λ0

Each post is weighed against the background that it first met. It is exact while B has no more
posts than a record keeps. Beyond that, B's latest posts stand for the rest.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import Case
from sdhp_core.engine.ledger import Ledger, Record
from sdhp_core.models.adaptive import Adaptive
from sdhp_core.parts import place, time, words
from sdhp_core.parts.surprise import credit
from sdhp_core.statistics import CENTRE, COUNT, FIRST_S, Floats

_SLACK = 0.5
"""In log odds, for how far an intensity may be above that share."""
_STAND_INS = 16


class Gain(NamedTuple):
    """What one pattern's words, authors and positions would gain in another."""

    log_odds: float
    credit: float
    """The same, as surprise counts it."""


class Union(NamedTuple):
    """What two patterns would gain as one."""

    log_odds: float
    log_excitations: Floats
    """What L_j gains, as each pattern's posts prompt the other's."""
    credit: float


def marks_gained(model: Adaptive, ledger: Ledger, slot: int, others: Sequence[int]) -> list[Gain]:
    """For each of `others`, how much likelier its words, authors and positions are in `slot`."""
    replay, owners, weights = _Replay(), list[int](), list[float]()
    for at, other in enumerate(others):
        record = ledger.records[other]
        cases = record.cases
        rest = (record.stats[COUNT] - 1) / max(len(cases) - 1, 1)
        replay.add(cases, ledger.records[slot].stats, lambda terms: ledger.words.uses(slot, terms))
        weights += [1.0] + [rest] * (len(cases) - 1)
        if len(cases) > 1:
            replay.add(cases, ledger.empty, lambda terms: [0] * len(terms))
            weights += [0.0] + [-rest] * (len(cases) - 1)
        owners += [at] * (len(weights) - len(owners))
    sums = (
        np.bincount(owners, marks * weights).tolist()
        for marks in replay.marks(model, ledger.records[slot].touched)
    )
    return [*map(Gain, *sums)]


def best_case(larger: Record, lone: Record, gain: Gain) -> float:
    """More than a lone post's log odds of a merge are likely to be, at little cost.

    A pattern's intensity is about its share of the stream's posts around that time.
    """
    number, kept = lone.cases[0].number, larger.cases
    if len(lone.cases) > 1 or (number < kept[0].number and larger.stats[COUNT] > len(kept)):
        return math.inf
    gaps = sorted(abs(case.number - number) for case in kept)
    return gain.log_odds + math.log(max(n / gap for n, gap in enumerate(gaps, 1))) + _SLACK


def union(model: Adaptive, larger: Record, smaller: Record, gain: Gain, now_s: float) -> Union:
    """Add what the times say to what the marks gained."""
    prior, apart = model.kernel_prior, [_weighted_times(larger), _weighted_times(smaller)]
    both = sorted(apart[0] + apart[1])
    log_excitations = time.log_excitations_of(both, prior.time_constants_s)
    for times in apart:
        log_excitations -= time.log_excitations_of(times, prior.time_constants_s)
    stats = statistics.joined(
        larger.stats, smaller.stats, log_excitations, model.settings.time_constants_s
    )
    block = np.array((stats, larger.stats, smaller.stats)).T
    joint, first, second = time.log_marginal(block, now_s, prior).tolist()
    log_odds = gain.log_odds + joint - first - second - math.log(smaller.cases[0].base_rate_per_s)
    if smaller.stats[COUNT] > 1:
        # A post that stayed alone was no offshoot. One that others joined may well have been.
        log_odds -= math.log(smaller.cases[0].founding)
    if place.spread_m(stats) > (model.settings.max_spread_m or math.inf):
        log_odds = -math.inf
    return Union(log_odds, log_excitations, gain.credit)


def _weighted_times(record: Record) -> list[tuple[float, float]]:
    """The times of the posts that are kept, after a few evenly spaced ones for the others."""
    kept = sorted((case.time_s, 1.0) for case in record.cases)
    older, first_s = record.stats[COUNT] - len(kept), record.stats[FIRST_S]
    count = int(min(older, _STAND_INS))
    span_s = (kept[0][0] if kept else record.stats[statistics.LAST_S]) - first_s
    return [(first_s + span_s * at / count, older / count) for at in range(count)] + kept


class _Replay:
    """Posts, each beside the state of a pattern just before it. All are weighed at once."""

    def __init__(self) -> None:
        self._cases: list[Case] = []
        self._stats: list[list[float]] = []
        self._uses: list[float] = []

    def add(
        self,
        cases: Sequence[Case],
        stats: list[float],
        uses_of: Callable[[Sequence[str]], Sequence[float]],
    ) -> None:
        """Add `cases` one by one to a pattern that has `stats`, and has used terms so often."""
        said: dict[str, int] = {}
        for case in cases:
            uses = [
                n + said.get(t, 0) for n, t in zip(uses_of(case.terms), case.terms, strict=True)
            ]
            self._cases.append(case)
            self._stats.append(stats)
            self._uses += uses
            if case is not cases[-1]:
                stats = stats.copy()
                stats[COUNT] += 1
                statistics.add_point(stats, case.point)
                statistics.add_terms(stats, case.words, case.signed, uses)
                for term in case.terms:
                    said[term] = said.get(term, 0) + 1

    def marks(self, model: Adaptive, number: int) -> tuple[Floats, Floats]:
        """The log odds of each post's marks, and their credit."""
        cases, block, settings = self._cases, np.array(self._stats).T, model.settings
        log_place = np.zeros(len(cases))
        log_terms = words.log_evidence_of_each(
            cases, block, np.array(self._uses), settings.word_concentration, settings.word_discount
        )
        posts = block[COUNT]
        if located := [at for at, case in enumerate(cases) if len(case.places)]:
            block = block[:, located]
            offsets = block[CENTRE] - np.array([cases[at].point for at in located]).T
            backgrounds = np.array([cases[at].places for at in located]).T
            distances = (offsets * offsets).sum(axis=0)
            log_place[located] = place.log_ratio(block, distances, model.scale_prior, backgrounds)
        marks = zip(log_terms.tolist(), log_place.tolist(), posts.tolist(), strict=True)
        return log_terms + log_place, np.array([credit(a, b, number, n) for a, b, n in marks])
