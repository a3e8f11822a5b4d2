"""Tell a landmark, a place that people post about day after day, from an event, which passes."""

from sdhp_service.events import PatternEvent

_DAY_S = 86_400
_MIN_LIFE_S = 3 * _DAY_S
_MIN_TIME_CONSTANTS = 3
_MIN_POSTS = 8
_MAX_SPREAD_M = 1_000


def is_landmark(pattern: PatternEvent) -> bool:
    """It has lasted for days, and for so many times τ that it has renewed itself and not faded.

    A few posts far apart show no habit, and what has no one place is no landmark.
    """
    life_s = (pattern.last_time - pattern.first_time).total_seconds()
    long_enough_s = max(_MIN_LIFE_S, _MIN_TIME_CONSTANTS * pattern.tau_s)
    is_a_place = pattern.sigma_m is not None and pattern.sigma_m < _MAX_SPREAD_M
    return is_a_place and pattern.count >= _MIN_POSTS and life_s >= long_enough_s
