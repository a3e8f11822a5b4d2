"""Posts and their answers, to and from their stored form."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from sdhp_core.case import Case
from sdhp_core.observation import Observation
from sdhp_core.results import Assignment, EstimatedLocation


def stored_cases(cases: Sequence[Case]) -> dict[str, Any]:
    """Many cases as a few arrays."""
    sizes = [(c.words, c.signed, len(c.terms), len(c.shares), len(c.places)) for c in cases]
    reals = [
        (c.time_s, c.base_rate_per_s, c.tied_posts, c.founding, *(c.point or [np.nan] * 3))
        for c in cases
    ]
    return {
        "numbers": np.array([case.number for case in cases], np.int64),
        "sizes": np.array(sizes, np.uint16),
        "reals": np.array(reals, np.float64),
        "terms": [term for case in cases for term in case.terms],
        "shares": np.fromiter(chain(*[case.shares for case in cases]), np.float64),
        "places": np.fromiter(chain(*[case.places for case in cases]), np.float64),
    }


def restored_cases(state: dict[str, Any]) -> Iterator[Case]:
    terms = iter(state["terms"])
    shares, places = (iter(state[name].tolist()) for name in ("shares", "places"))
    columns = (state[name].tolist() for name in ("numbers", "sizes", "reals"))
    for number, sizes, (time_s, *rates, x, y, z) in zip(*columns, strict=True):
        words, signed, said, known, scales = sizes
        yield Case(
            number,
            time_s,
            None if np.isnan(x) else (x, y, z),
            tuple(islice(terms, said)),
            words,
            bool(signed),
            tuple(islice(shares, known)),
            tuple(islice(places, scales)),
            *rates,
        )


def restored_post(fields: list[Any]) -> Observation:
    """An observation from its stored form, in which tuples are lists."""
    post_id, time_s, point, words, author, lat, lon = fields
    return Observation(post_id, time_s, point and tuple(point), tuple(words), author, lat, lon)


def restored_answer(fields: list[Any]) -> Assignment:
    """An assignment from its stored form."""
    estimate = fields[-1] and EstimatedLocation(*fields[-1])
    return Assignment._make([*fields[:-1], estimate])
