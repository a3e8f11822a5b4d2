"""Is a pattern several people's doing, and more than chance?"""

import re
from collections.abc import Mapping
from itertools import pairwise
from statistics import fmean, pstdev

from sdhp_core.counting.voices import is_varied
from sdhp_core.likelihood import place
from sdhp_core.particles.ledger import Record
from sdhp_core.settings import HOUR_S
from sdhp_core.statistics import COUNT, FIRST_S, LAST_S, LOCATED, WORDS

_CROWD_POSTS, _CROWD_SPREAD_M = 20, 200.0
_FIXED_IN, _FIXED_WORDS = 0.8, 3
"""A template has at least this many words that are in this share of its posts."""
_BOTS_WORDS, _BOTS_SHARE = 5, 1 / 3
_NUMBER = re.compile(r"[\d.,:]+")
_OCCASION_S, _OCCASION_SPREAD_M, _OCCASION_POSTS = 12 * HOUR_S, 100.0, 5
_CLOCKWORK = 0.4
"""Gaps that vary by less than this share of their mean are a machine's. Chance gives 1."""


def is_several_sources(record: Record, counts: Mapping[str, float]) -> bool:
    """Three authors or more, none with over two thirds of the posts, and no network of bots.

    Where most posts name no author, their texts must pass that test and follow no template, or
    with no text, their positions. Failing that, it can still be an occasion, like a concert whose
    photos share their tags and one coordinate. Readings of an instrument never are.
    """
    voices, posts = record.voices, record.stats[COUNT]
    if 2 * voices.signed >= posts:
        return is_varied(voices.authors) and not _is_a_network_of_bots(record, counts)
    if posts < _FIXED_WORDS:
        return False
    if not voices.texts:
        return is_varied(voices.positions) or _is_an_occasion(record)
    fixed = [count for count in counts.values() if count >= _FIXED_IN * posts]
    filled_in = record.stats[WORDS] - sum(fixed)
    numbers = [n for word, n in counts.items() if n < _FIXED_IN * posts and _NUMBER.fullmatch(word)]
    if 2 * sum(numbers) > max(filled_in, posts):
        return False
    templated = len(fixed) >= _FIXED_WORDS and sum(fixed) > filled_in
    return (is_varied(voices.texts) and not templated) or _is_an_occasion(record)


def may_be_passers_by(record: Record, has_keywords: bool) -> bool:
    """Whether posts with text have no word in common, and are not even a crowd at one spot."""
    stats = record.stats
    crowd = stats[COUNT] >= _CROWD_POSTS and _is_within(stats, _CROWD_SPREAD_M)
    return bool(stats[WORDS]) and not has_keywords and not crowd


def _is_a_network_of_bots(record: Record, counts: Mapping[str, float]) -> bool:
    """Whether its authors post again and again, and any two posts have much of their text alike."""
    posts = record.stats[COUNT]
    if posts < 2 * record.voices.distinct_authors():
        return False
    in_common = sum(n * (n - 1) for n in counts.values()) / (posts * (posts - 1))
    return in_common >= max(_BOTS_WORDS, _BOTS_SHARE * record.stats[WORDS] / posts)


def _is_an_occasion(record: Record) -> bool:
    """At one place, for some hours, and not by clockwork."""
    stats = record.stats
    if stats[COUNT] < _OCCASION_POSTS or stats[LAST_S] - stats[FIRST_S] > _OCCASION_S:
        return False
    gaps_s = [b - a for a, b in pairwise(sorted(case.time_s for case in record.cases))]
    clockwork = len(gaps_s) > 2 and pstdev(gaps_s) < _CLOCKWORK * fmean(gaps_s)
    return _is_within(stats, _OCCASION_SPREAD_M) and not clockwork


def _is_within(stats: list[float], spread_m: float) -> bool:
    return bool(stats[LOCATED]) and place.spread_m(stats) < spread_m
