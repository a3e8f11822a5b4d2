"""Is a pattern several people's doing, about one thing?"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean, pstdev

from sdhp_core.counting.voices import is_varied
from sdhp_core.likelihood import place
from sdhp_core.particles.ledger import Record
from sdhp_core.settings import HOUR_S
from sdhp_core.statistics import COUNT, FIRST_S, LAST_S, LOCATED, WORDS
from sdhp_core.summaries import boilerplate

Counts = Mapping[str, float]

_CROWD_POSTS, _CROWD_SPREAD_M = 20, 200.0
_POINT_M = 5.0
"""No crowd's own positions are this close together. Such a spread is one coordinate's."""
_THEME_SHARE = 0.25
_BOTS_WORDS, _BOTS_SHARE = 5, 1 / 3
_OCCASION_S, _OCCASION_SPREAD_M, _OCCASION_POSTS = 12 * HOUR_S, 100.0, 5
_CLOCKWORK = 0.4
"""Gaps that vary by less than this share of their mean are a machine's. Chance gives 1."""


def is_collective(record: Record, counts: Counts, keywords: Sequence[str]) -> bool:
    """`counts` are of all its words, and `keywords` are those that it uses more than chance."""
    stats = record.stats
    is_a_crowd = stats[COUNT] >= _CROWD_POSTS and _is_within(stats, _CROWD_SPREAD_M)
    if stats[WORDS] and not keywords and not is_a_crowd:
        return False  # They may be passers-by.
    if 2 * record.voices.signed >= stats[COUNT]:
        return _is_collective_by_its_authors(record, counts, keywords)
    return _is_collective_by_its_posts(record, counts, keywords)


def _is_collective_by_its_authors(record: Record, counts: Counts, keywords: Sequence[str]) -> bool:
    """Three authors or more, none with over two thirds of the posts, and no network of bots."""
    if not is_varied(record.voices.authors) or _is_a_network_of_bots(record, counts):
        return False
    return _is_brief(record.stats) or not _shares_only_a_point(record, counts, keywords)


def _is_collective_by_its_posts(record: Record, counts: Counts, keywords: Sequence[str]) -> bool:
    """With no authors, the texts must vary as authors would, or with no text, the positions.

    Failing that, it can still be an occasion, like a concert whose photos share their tags and one
    coordinate. Readings of an instrument, and templates filled in at one point, never are.
    """
    voices, stats, posts = record.voices, record.stats, record.stats[COUNT]
    if posts < boilerplate.FIXED_WORDS:
        return False
    if not voices.texts:
        return is_varied(voices.positions) or _is_an_occasion(record)
    filled_in = stats[WORDS] - sum(boilerplate.fixed_words(counts, posts))
    if 2 * boilerplate.changing_numbers(counts, posts) > max(filled_in, posts):
        return False
    if _is_within(stats, _POINT_M) and boilerplate.fill_in_templates(record.texts):
        return False
    if not is_varied(voices.texts) or boilerplate.is_one_template(counts, posts, stats[WORDS]):
        return _is_an_occasion(record)
    return not _shares_only_a_point(record, counts, keywords)


def _is_a_network_of_bots(record: Record, counts: Counts) -> bool:
    """Whether its authors put numbers into one template, or post much the same again and again."""
    posts, words = record.stats[COUNT], record.stats[WORDS]
    is_one_template = boilerplate.is_one_template(counts, posts, words)
    if is_one_template and boilerplate.changing_numbers(counts, posts) >= posts:
        return True
    if posts < 2 * record.voices.distinct_authors():
        return False
    in_common = sum(n * (n - 1) for n in counts.values()) / (posts * (posts - 1))
    if in_common >= max(_BOTS_WORDS, _BOTS_SHARE * words / posts):
        return True
    return boilerplate.fill_in_templates(record.texts)


def _shares_only_a_point(record: Record, counts: Counts, keywords: Sequence[str]) -> bool:
    """Whether its posts have one coordinate, and no theme but the name that an app gives it.

    Such a point may stand for a whole neighbourhood, or be one person's home.
    """
    if not (record.stats[WORDS] and _is_within(record.stats, _POINT_M)):
        return False
    tag, least = boilerplate.tag_of(record.texts), _THEME_SHARE * record.stats[COUNT]
    return not any(counts[word] >= least for word in keywords if word not in tag)


def _is_an_occasion(record: Record) -> bool:
    """At one place, for some hours, and not by clockwork."""
    stats = record.stats
    if stats[COUNT] < _OCCASION_POSTS or not _is_brief(stats):
        return False
    gaps_s = [b - a for a, b in pairwise(sorted(case.time_s for case in record.cases))]
    clockwork = len(gaps_s) > 2 and pstdev(gaps_s) < _CLOCKWORK * fmean(gaps_s)
    return _is_within(stats, _OCCASION_SPREAD_M) and not clockwork


def _is_brief(stats: list[float]) -> bool:
    return stats[LAST_S] - stats[FIRST_S] <= _OCCASION_S


def _is_within(stats: list[float], spread_m: float) -> bool:
    return bool(stats[LOCATED]) and place.spread_m(stats) < spread_m
