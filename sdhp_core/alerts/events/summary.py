"""An episode as its readers get it."""

import math
from typing import Literal

from sdhp_core.alerts.alert import Alert
from sdhp_core.alerts.bursts.significance import evidence
from sdhp_core.alerts.events import examples
from sdhp_core.alerts.events.area import Area
from sdhp_core.alerts.events.episode import Episode
from sdhp_core.alerts.events.history import history_of
from sdhp_core.alerts.events.naming import name_of
from sdhp_core.alerts.events.patterns import Patterns
from sdhp_core.alerts.events.priority import ORDER, priority_of
from sdhp_core.alerts.usual.baseline import Usual
from sdhp_core.alerts.usual.keys import Key
from sdhp_core.alerts.usual.memory import TIME, VOICE, WEIGHT
from sdhp_core.alerts.usual.past import Past
from sdhp_core.sphere import arc_m, to_degrees

_UNKNOWN = Usual(0.0, 1.0, 0.0, 0.0)


def summarise(
    episode: Episode,
    status: Literal["active", "ended"],
    past: Past,
    patterns: Patterns,
    most_examples: int,
) -> Alert:
    """The alert as it now stands. The episode's area, usual, evidence and priority are renewed."""
    memory = past.memory
    episode.area = area = Area.of(episode.sample, memory)
    rows = episode.rows(memory)
    usual = past.usual(episode.keys, rows, episode.first_s, episode.last_s) or _UNKNOWN
    episode.usual_a_day = usual.a_day
    table = memory.table[:, rows]
    people = table[WEIGHT] * (table[VOICE] if Key() in episode.keys else 1)
    # Those who came after it was raised had no part in choosing it, so are a new test.
    since = episode.people - episode.raised_people - len(episode.keys) + 1
    more = evidence(since, usual, episode.clump)
    episode.evidence = max(episode.evidence, episode.raised_evidence + more)
    name = name_of(episode, memory, past.forms)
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
