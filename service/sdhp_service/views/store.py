"""What the live map knows: the latest alerts, patterns and posts, in bounded memory."""

import secrets
from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from sdhp_service.events import AlertEvent, AssignmentEvent, PatternEvent
from sdhp_service.views.alert_board import AlertBoard
from sdhp_service.views.alert_posts import AlertPosts
from sdhp_service.views.clock import StreamClock
from sdhp_service.views.keys import key_of
from sdhp_service.views.merges import Merges
from sdhp_service.views.payload import Spot, page_alert, page_pattern


class _Answer(NamedTuple):
    revision: int
    pattern: str


@dataclass(slots=True)
class _Entry:
    summary: PatternEvent
    changed_at: int


class Store:
    """Takes events in any order, any number of times, and says what has changed.

    Collective patterns and the others have a cap each, so that chatter never pushes out an event.
    At a cap, the pattern or post that was heard of longest ago goes. An absorbed pattern goes at
    once, and its posts pass to its final pattern, whether or not that one's summary is here.
    """

    def __init__(self, max_patterns: int, max_posts: int) -> None:
        self._max_patterns, self._max_posts = max_patterns, max_posts
        self._collective: OrderedDict[str, _Entry] = OrderedDict()
        self._individual: OrderedDict[str, _Entry] = OrderedDict()
        self._keys_by_id: dict[str, set[str]] = {}
        self._posts: deque[str] = deque()
        # One large table, rebuilt again and again as posts come and go, would fragment the heap.
        self._answer_tables: dict[str, dict[str, _Answer]] = defaultdict(dict)
        self._spots: dict[str, dict[str, Spot]] = {}
        self._merges = Merges(max_posts + max_patterns)
        self._alerts = AlertBoard(self._merges, self._next_version)
        self._alert_posts = AlertPosts(max_posts)
        self._clock = StreamClock()
        self._run = secrets.token_hex(4)
        self._version = 0
        self._dropped_at = {True: 0, False: 0}
        self.unreadable = 0
        """Records that were not events, and were skipped."""

    @property
    def is_empty(self) -> bool:
        return not (self._posts or self._keys_by_id or self._alerts)

    def add_answer(self, answer: AssignmentEvent) -> None:
        """Put a post in its pattern, unless this revision or a higher one is already known."""
        post = key_of(answer.region, answer.post_id)
        earlier = self._answers_like(post).get(post)
        if earlier and earlier.revision >= answer.revision:
            return
        spot, pattern = Spot.of(answer), self._final_key(answer.region, answer.pattern_id)
        if earlier:
            self._detach(post, earlier.pattern)
        else:
            self._posts.append(post)
            # A backfill must not turn the clock back.
            if not answer.late or self._clock.is_unset:
                self._clock.note(spot.time_s)
        self._answers_like(post)[post] = _Answer(answer.revision, pattern)
        self._spots.setdefault(pattern, {})[post] = spot
        self._touch(pattern)
        # An answer tells of the first claim on its post, so any other is later.
        if answer.alert_id is not None and self._alert_posts.alert_of(post) is None:
            self._alert_posts.claim(post, key_of(answer.region, answer.alert_id))
        self._alerts.touch(self._alert_posts.alert_of(post))
        if len(self._posts) > self._max_posts:
            oldest = self._posts.popleft()
            self._detach(oldest, self._answers_like(oldest).pop(oldest).pattern)
            self._alert_posts.forget(oldest)

    def add_summary(self, summary: PatternEvent) -> None:
        """Replace a pattern's summary, unless this is an older one, repeated after a crash."""
        key = key_of(summary.region, summary.pattern_id)
        if self._merges.add(summary):
            self._hand_over(key, self._final_key(summary.region, summary.pattern_id))
        if self._merges.is_absorbed(summary):
            return
        if held := self._entry(key):
            if _progress(summary) < _progress(held.summary) or summary == held.summary:
                return
            if held.summary.collective != summary.collective:
                self._drop(key)
        pool = self._pool(summary.collective)
        pool[key] = _Entry(summary, self._next_version())
        pool.move_to_end(key)
        self._keys_by_id.setdefault(summary.pattern_id, set()).add(key)
        if len(pool) > self._max_patterns:
            self._drop(next(iter(pool)))

    def add_alert(self, alert: AlertEvent) -> None:
        if self._alerts.add(alert):
            self.claim(alert.region, dict.fromkeys(alert.post_ids, alert.alert_id))

    def claim(self, region: str, claimed: Mapping[str, str]) -> None:
        """Give posts to alerts: each post's id, and its alert's."""
        for post_id, alert_id in claimed.items():
            post, alert = key_of(region, post_id), key_of(region, alert_id)
            self._alerts.touch(self._alert_posts.alert_of(post))
            self._alert_posts.claim(post, alert)
            self._alerts.touch(alert)

    def delete_alert(self, alert_id: str) -> None:
        """Obey a tombstone. Like the topic's key, it names no region."""
        self._alerts.delete(alert_id)

    def delete_pattern(self, pattern_id: str, region: str | None = None) -> None:
        """Obey a tombstone. One whose key names no region is meant for all of them."""
        for key in list(self._keys_by_id.get(pattern_id, ())):
            if region is None or key == key_of(region, pattern_id):
                self._drop(key)

    def summaries(self) -> Iterator[PatternEvent]:
        for pool in (self._collective, self._individual):
            yield from (entry.summary for entry in pool.values())

    def alerts(self) -> Iterator[AlertEvent]:
        return self._alerts.changed_after(-1)

    def changes(self, cursor: str, *, everything: bool) -> dict[str, Any]:
        """The patterns and alerts that changed after `cursor`, which an earlier call gave.

        `keep` lists every pattern, if some have gone, and `keepAlerts` every alert. The store
        remembers nothing of its readers, so a slow one costs nothing. An unknown cursor, as from
        before a restart, gets all there is.
        """
        scope = f"{self._run}.{everything:d}"
        its_scope, _, version = cursor.rpartition(".")
        known = its_scope == scope and version.isdecimal() and len(version) < 20
        since = int(version) if known else -1
        kinds = (True, False) if everything else (True,)
        entries = [item for kind in kinds for item in self._pool(kind).items()]
        some_gone = any(self._dropped_at[kind] > since for kind in kinds)
        alerts = [page_alert(a, self._spots_of(a)) for a in self._alerts.changed_after(since)]
        return {
            "cursor": f"{scope}.{self._version}",
            "now": self._clock.now_s,
            "posts": len(self._posts),
            "hidden": 0 if everything else len(self._individual),
            "unreadable": self.unreadable,
            "keep": [key for key, _ in entries] if some_gone else None,
            "keepAlerts": self._alerts.keys() if self._alerts.dropped_at > since else None,
            "alerts": alerts,
            "patterns": [
                page_pattern(entry.summary, list(self._spots.get(key, {}).values()))
                for key, entry in entries
                if entry.changed_at > since
            ],
        }

    def _spots_of(self, alert: AlertEvent) -> list[Spot]:
        posts = self._alert_posts.posts_of(key_of(alert.region, alert.alert_id))
        answers = ((post, self._answers_like(post).get(post)) for post in posts)
        return [self._spots[answer.pattern][post] for post, answer in answers if answer]

    def _final_key(self, region: str, pattern_id: str) -> str:
        return key_of(region, self._merges.final(region, pattern_id))

    def _hand_over(self, absorbed: str, absorber: str) -> None:
        if self._entry(absorbed):
            self._drop(absorbed)
        for post, spot in self._spots.pop(absorbed, {}).items():
            answers = self._answers_like(post)
            answers[post] = answers[post]._replace(pattern=absorber)
            self._spots.setdefault(absorber, {})[post] = spot
        self._touch(absorber)
        self._alerts.note_merge()

    def _answers_like(self, post: str) -> dict[str, _Answer]:
        return self._answer_tables[post[:2]]

    def _pool(self, collective: bool) -> OrderedDict[str, _Entry]:
        return self._collective if collective else self._individual

    def _entry(self, key: str) -> _Entry | None:
        return self._collective.get(key) or self._individual.get(key)

    def _next_version(self) -> int:
        self._version += 1
        return self._version

    def _touch(self, key: str) -> None:
        if entry := self._entry(key):
            entry.changed_at = self._next_version()

    def _detach(self, post: str, pattern: str) -> None:
        spots = self._spots[pattern]
        del spots[post]
        if not spots:
            del self._spots[pattern]
        self._touch(pattern)

    def _drop(self, key: str) -> None:
        summary = (self._collective.pop(key, None) or self._individual.pop(key)).summary
        namesakes = self._keys_by_id[summary.pattern_id]
        namesakes.remove(key)
        if not namesakes:
            del self._keys_by_id[summary.pattern_id]
        self._dropped_at[summary.collective] = self._next_version()


def _progress(summary: PatternEvent) -> tuple[bool, int, bool]:
    """A provisional count is of first answers, and the first true one may be lower."""
    return not summary.provisional, summary.count, summary.status == "ended"
