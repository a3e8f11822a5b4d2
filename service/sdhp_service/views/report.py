"""Gather a run's alerts and patterns, with their posts, into the data of a report."""

import random
from array import array
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.posts.post import Post
from sdhp_service.views.alert_board import MAX_ALERTS
from sdhp_service.views.basemap import sheet
from sdhp_service.views.box import WORLD, Box
from sdhp_service.views.clock import StreamClock
from sdhp_service.views.examples import Examples
from sdhp_service.views.filters import by_importance
from sdhp_service.views.keys import key_of
from sdhp_service.views.payload import Spot, page_alert, page_pattern, thinned
from sdhp_service.views.settings import PageSettings

# A sheet of the base map is cut round each of these central shares of the posts.
_SHEET_SHARES = (0.95, 0.6, 0.25)
_SMALLEST_SHEET_DEG = 3.0


class Report:
    """Takes the last words of a run: its answers, in the order of `posts`, patterns and alerts.

    A report is sent to others. Unless `everything` is asked for, it holds nothing of the patterns
    that are not collective, nor of their posts, but how many there were. An alert brings its
    examples, and the bare positions of its posts.
    """

    def __init__(
        self,
        posts: Iterable[Post],
        settings: PageSettings,
        *,
        examples: int,
        everything: bool,
    ) -> None:
        self._settings, self._example_count, self._everything = settings, examples, everything
        self._unanswered = iter(posts)
        self._alerts: list[AlertEvent] = []
        self._summaries: dict[str, PatternEvent] = {}
        self._withheld: set[str] = set()
        self._spots: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._alert_spots: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._examples: dict[str, Examples] = defaultdict(Examples)
        self._chance = random.Random(0)
        self._clock = StreamClock()
        self._posts = 0

    def add_alert(self, alert: AlertEvent) -> None:
        self._alerts.append(alert)

    def add(self, event: AssignmentEvent | PatternEvent) -> None:
        key = key_of(event.region, event.pattern_id)
        if isinstance(event, AssignmentEvent):
            self._add_answer(key, event)
        elif event.collective or self._everything:
            self._summaries[key] = event
        else:
            self._withheld.add(key)
            self._spots.pop(key, None)
            self._examples.pop(key, None)

    def data(self) -> dict[str, Any]:
        """The largest patterns, with their posts thinned evenly if there are too many."""
        by_size = sorted(self._summaries, key=lambda key: -self._summaries[key].count)
        most = self._settings.map_max_patterns
        keys = [key for key in by_size if self._summaries[key].collective][:most]
        keys += [key for key in by_size if not self._summaries[key].collective][:most]
        spots = {key: np.asarray(self._spots[key]).reshape(-1, 3) for key in keys}
        share = min(1, self._settings.map_max_posts / max(1, sum(map(len, spots.values()))))
        patterns = []
        for key, posts in spots.items():
            summary = self._summaries[key]
            kept = thinned(posts, int(share * len(posts)))
            examples = self._examples[key].best(summary.words, self._example_count)
            patterns.append(page_pattern(summary, kept, examples))
        boxes = _sheet_boxes([self._summaries[key] for key in keys])
        alerts = by_importance(self._alerts)[:MAX_ALERTS]
        return {
            "now": self._clock.now_s,
            "posts": self._posts,
            "hidden": len(self._withheld),
            "omitted": len(by_size) - len(keys),
            "everything": self._everything,
            "patterns": patterns,
            "alerts": [
                page_alert(a, self._alert_spots[key_of(a.region, a.alert_id)]) for a in alerts
            ],
            "omittedAlerts": len(self._alerts) - len(alerts),
            "sheets": [] if self._settings.map_tiles else [sheet(box) for box in boxes],
        }

    def _add_answer(self, key: str, answer: AssignmentEvent) -> None:
        # Duplicates and posts in no region get no answer, and are passed over here.
        post = next(self._unanswered)
        while (post.id, post.lat, post.lon) != (answer.post_id, answer.lat, answer.lon):
            post = next(self._unanswered)
        spot = Spot.of(answer)
        self._posts += 1
        self._clock.note(spot.time_s)
        if answer.alert_id is not None:
            self._alert_spots[key_of(answer.region, answer.alert_id)].extend(spot)
        if key not in self._withheld:
            self._spots[key].extend(spot)
            if self._example_count:
                self._examples[key].offer(post, self._chance)


def _sheet_boxes(patterns: list[PatternEvent]) -> list[Box]:
    """The world, then ever smaller boxes round where the patterns are."""
    boxes = [WORLD]
    located = [(p.lat, p.lon, p.count) for p in patterns if p.lat is not None]
    if not located:
        return boxes
    lats, lons, counts = np.array(located, dtype=float).T
    middle = np.degrees(np.angle(np.sum(counts * np.exp(1j * np.radians(lons)))))
    lons = middle + (lons - middle + 180) % 360 - 180
    for share in _SHEET_SHARES:
        (south, north), (west, east) = (
            np.quantile(
                axis, [0.5 - share / 2, 0.5 + share / 2], weights=counts, method="inverted_cdf"
            ).tolist()
            for axis in (lats, lons)
        )
        # Wide enough to fill a window of any usual shape that is fitted to the patterns.
        margin = max(0.8 * (east - west), 1.2 * (north - south), _SMALLEST_SHEET_DEG / 2)
        box = Box(west - margin, max(south - margin, -90), east + margin, min(north + margin, 90))
        if box.east - box.west < 0.6 * (boxes[-1].east - boxes[-1].west):
            boxes.append(box)
    return boxes
