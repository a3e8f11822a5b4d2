"""The city's ground: districts with street grids, busy spots, and venues.

A position is a complex number: metres east, plus i times metres north.
"""

import cmath
import math
from itertools import accumulate
from random import Random
from typing import NamedTuple

from sdhp_core.simulate.language import PLACE_NAMES

VENUE_SPREADS_M = {"gallery": 10.0, "club": 15.0, "hall": 30.0, "stadium": 80.0, "park": 200.0}


class Venue(NamedTuple):
    """A named place that one event after another takes place at."""

    name: tuple[str, str]
    position: complex


class _District(NamedTuple):
    centre: complex
    spread_m: float
    heading: complex
    block_m: float


def scatter(rng: Random, spread_m: float) -> complex:
    """An offset from a round normal distribution."""
    return complex(rng.gauss(0, spread_m), rng.gauss(0, spread_m))


def heading(rng: Random) -> complex:
    """One metre in any direction."""
    return cmath.rect(1, rng.uniform(0, math.tau))


def scaled(count: int, size: float) -> int:
    """How many of a thing a city of `size` has, if a city of size 1 has `count`."""
    return max(1, round(count * size))


class Streets:
    """A city whose area grows with `size`, so that its density stays the same."""

    def __init__(self, rng: Random, size: float) -> None:
        self._districts = [
            _District(
                scatter(rng, 1_800 * math.sqrt(size)),
                rng.uniform(300, 1_100),
                heading(rng),
                rng.uniform(120, 260),
            )
            for _ in range(scaled(10, size))
        ]
        self.venues = {
            kind: [
                Venue((rng.choice(PLACE_NAMES), kind), self.address(rng))
                for _ in range(scaled(2, size))
            ]
            for kind in VENUE_SPREADS_M
        }
        # People also chat at the venues, whatever is on there.
        self._spots = [self.address(rng) for _ in range(scaled(150, size))]
        self._spots += [venue.position for venues in self.venues.values() for venue in venues]
        self._popularity = list(accumulate(rng.lognormvariate(0, 1) for _ in self._spots))

    def address(self, rng: Random) -> complex:
        """A point on a street."""
        district = rng.choice(self._districts)
        offset = scatter(rng, district.spread_m)
        on_street = complex(offset.real, round(offset.imag / district.block_m) * district.block_m)
        return district.centre + on_street * district.heading * rng.choice((1, 1j))

    def whereabouts(self, rng: Random) -> complex:
        """Where somebody is: in a street, or at a café, station or venue."""
        if rng.random() < 0.7:
            return self.address(rng)
        return rng.choices(self._spots, cum_weights=self._popularity)[0] + scatter(rng, 10)
