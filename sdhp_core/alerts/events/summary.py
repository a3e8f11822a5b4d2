"""An episode as its readers get it."""

import math

from sdhp_core.alerts.alert import Alert, Status
from sdhp_core.alerts.bursts.significance import evidence, strength
from sdhp_core.alerts.events import examples
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.events.history import history_of
from sdhp_core.alerts.events.naming import name_of
from sdhp_core.alerts.events.priority import ORDER, priority_of
from sdhp_core.alerts.usual import Key, Past, Usual
from sdhp_core.alerts.usual.archive import TIME, VOICE, WEIGHT
from sdhp_core.merging.post_patterns import PostPatterns
from sdhp_core.sphere import arc_m, to_degrees


def summarise(
    episode: Episode, status: Status, past: Past, patterns: PostPatterns, most_examples: int
) -> Alert:
    """The alert as it now stands. The episode's area, usual, evidence and priority are renewed."""
    memory = past.memory
    episode.area = area = memory.layout.area_of(episode.sample)
    table = memory.take(rows := episode.rows(memory))
    usual = past.usual(episode.keys, rows, (episode.first_s, episode.last_s)) or Usual(0.0, 1.0)
    episode.usual_a_day = usual.a_day
    people = table[WEIGHT] * (table[VOICE] if Key() in episode.keys else 1)
    # Those who came after it was raised had no part in choosing it, so are a new test.
    since = episode.people - episode.raised_people - len(episode.keys) + 1
    more = evidence(since, usual, episode.nature.clump)
    episode.evidence = max(episode.evidence, episode.raised_evidence + more)
    episode.strength = max(episode.strength, strength(episode.people - 1, usual))
    name = name_of(episode, past)
    priority = priority_of(episode, bool(name.subjects), usual.mean, past)
    episode.priority = max(episode.priority, priority, key=ORDER.index)
    lat = lon = radius_m = None
    if area.circle:
        lat, lon = (round(degrees, 4) for degrees in to_degrees(*area.circle[:3]))
        radius_m = float(f"{arc_m(area.circle.radius_m):.2g}")
    return Alert(
        id=episode.id,
        revision=episode.revision,
        status=status,
        kind=episode.kind,
        raised_time_s=episode.raised_s,
        first_time_s=episode.first_s,
        last_time_s=episode.last_s,
        lat=lat,
        lon=lon,
        radius_m=radius_m,
        words=name.words,
        posts=episode.posts,
        authors=episode.authors,
        expected=usual.mean,
        surprise=max(episode.evidence, 0.0) / math.log(10),
        pattern_ids=patterns.of(post.id for post in episode.sample),
        post_ids=examples.listed(episode.sample),
        history=history_of(table[TIME], people, episode, usual, past.rhythm),
        title=name.title,
        subjects=name.subjects,
        scope="wide" if area.is_wide else "local",
        priority=episode.priority,
        examples=examples.quoted(episode.sample, name.terms, most_examples),
    )
