"""Which pattern now holds the posts of one that was absorbed."""

from collections import OrderedDict

from sdhp_service.events import PatternEvent
from sdhp_service.views.keys import key_of


class Merges:
    """Takes summaries in any order. Past `limit` merges, the one heard of longest ago goes."""

    def __init__(self, limit: int = 200_000) -> None:
        self._limit = limit
        self._absorbers: OrderedDict[str, str] = OrderedDict()

    def add(self, summary: PatternEvent) -> bool:
        """Whether this summary tells of a merge that was not known."""
        key = key_of(summary.region, summary.pattern_id)
        if summary.merged_into is None or key in self._absorbers:
            return False
        absorber = self.final(summary.region, summary.merged_into)
        if absorber == summary.pattern_id:  # No worker writes a loop, and one would never end.
            return False
        self._absorbers[key] = absorber
        if len(self._absorbers) > self._limit:
            self._absorbers.popitem(last=False)
        return True

    def final(self, region: str, pattern_id: str) -> str:
        """The id at the end of the chain, which is `pattern_id` unless that was absorbed."""
        chain = []
        while (key := key_of(region, pattern_id)) in self._absorbers:
            chain.append(key)
            pattern_id = self._absorbers[key]
        self._absorbers.update(dict.fromkeys(chain, pattern_id))
        return pattern_id

    def is_absorbed(self, summary: PatternEvent) -> bool:
        """True also of a summary from before the merge, which a crash can repeat after it."""
        return key_of(summary.region, summary.pattern_id) in self._absorbers
