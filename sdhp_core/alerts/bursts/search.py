"""The strongest burst that the latest post completes: screen, scan, and then test.

Each stage is dearer than the last, and passes on only what might yet reach the bar. A key that
falls well short rests until it has had enough posts to make up the difference, or for two hours.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from sdhp_core.alerts.bursts import scan
from sdhp_core.alerts.bursts.scan import RADII_M, Candidate
from sdhp_core.alerts.bursts.screen import Stirring, rough_nearby, stirring
from sdhp_core.alerts.bursts.significance import SLACK, cost
from sdhp_core.alerts.bursts.small_bursts import SmallBursts
from sdhp_core.alerts.bursts.verdict import LONGEST_REST, Burst, verdict
from sdhp_core.alerts.counting.post import Post
from sdhp_core.alerts.settings import AlertSettings
from sdhp_core.alerts.usual import BROAD_M, Key, Past
from sdhp_core.cells import CELL_MARK, cell_size_m
from sdhp_core.circles import Circle
from sdhp_core.settings import DAY_S, HOUR_S

_MOST_WORDS, _MOST_RESTING, _REST_S = 2, 1_000, 2 * HOUR_S
_STREAM = ""


class Search:
    def __init__(self, past: Past, settings: AlertSettings, small: Any = (), resting: Any = ()):
        self._past, self._settings, self.small = past, settings, SmallBursts(small)
        self._resting: dict[str, Sequence[float]] = dict(resting)
        """For a term, a cell or the stream, how many more posts are passed over, and until when."""

    def strongest_burst(self, post: Post) -> Burst | None:
        """None unless one passes the bar. A post that an alert has taken tests no broad key."""
        past, resting, awake, found = self._past, self._resting, post.counted, []
        if not resting.keys().isdisjoint(awake):
            awake = tuple([term for term in awake if term not in resting or self._wakes(term)])
        gap_s = DAY_S / past.rhythm.posts_a_day
        least = -math.log(allowed := self._settings.false_alerts_in(1, gap_s))
        if stirred := stirring(post, awake, past.memory):
            # Small alerts count against their kind only if they come oftener than is allowed.
            self.small.forget_before(post.time_s - gap_s / allowed)
            found = self._of_terms(stirred, post, least) + self._of_place(stirred, post, least)
        # The whole stream says least about what is happening.
        if not (found or post.alert) and (_STREAM not in resting or self._wakes(_STREAM)):
            found = self._tried(scan.for_stream(least, past), [_STREAM], least)
        return max(found, key=lambda burst: burst.evidence) if found else None

    def _of_terms(self, stirred: Sequence[Stirring], post: Post, least: float) -> list[Burst]:
        past, found, words, bursts = self._past, [], 0, dict[object, list[Stirring]]()
        for each in (each for each in stirred if each.term[0] != CELL_MARK):
            posts = past.memory.uses[each.term][-1 - each.earlier], each.earlier
            same = each.term if Key(each.term).is_subject else posts
            bursts.setdefault(same, []).append(each)  # Words with the same posts are one burst.
        for best, *others in bursts.values():
            if (key := Key(best.term)).is_subject or (words := words + 1) <= _MOST_WORDS:
                needed = least + cost(key, best.earlier + 1, past)
                if best.rough + SLACK >= needed or rough_nearby(best, post, past.memory) >= needed:
                    names = [each.term for each in (best, *others)]
                    found += self._tried(scan.for_key(key, best.earlier, past), names, least)
        return found

    def _of_place(self, stirred: Sequence[Stirring], post: Post, least: float) -> list[Burst]:
        widest_m = 2 * BROAD_M if post.alert else math.inf
        cells = {
            term: earlier
            for rough, term, earlier, _ in stirred
            if term[0] == CELL_MARK and rough >= least and cell_size_m(term) <= widest_m
        }
        if not (cells and post.point):
            return []
        radius_m = BROAD_M if post.alert else 1.6 * max(map(cell_size_m, cells))
        key = Key(None, Circle(*post.point, RADII_M[bisect_right(RADII_M, radius_m) - 1]))
        candidates = scan.for_key(key, max(cells.values()), self._past)
        return self._tried(candidates, [*cells], least)

    def _tried(self, candidates: list[Candidate], names: list[str], least: float) -> list[Burst]:
        """Those that are bursts. If none is, or only a broad one, `names` rest."""
        found, rests = [], []
        for candidate in candidates:
            if isinstance(result := verdict(candidate, least, self._past, self.small), Burst):
                found.append(result)
                result = LONGEST_REST * result.key.is_broad
            rests.append(int(result) - 1)
        if rests and min(rests) > 0:
            until_s = self._past.memory.recent_times_s[-1] + _REST_S
            if len(self._resting) > _MOST_RESTING:
                self._resting.clear()
            self._resting.update(dict.fromkeys(names, (min(rests), until_s)))
        return found

    def _wakes(self, name: str) -> bool:
        left, until_s = self._resting.pop(name)
        if rests := left and self._past.memory.recent_times_s[-1] < until_s:
            self._resting[name] = left - 1, until_s
        return not rests

    def state(self) -> list[Any]:
        return [self.small.alerts, self._resting]
