"""What is settled about each live pattern, the same in every particle."""

from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from sdhp_core import statistics
from sdhp_core.engine.voices import Voices
from sdhp_core.engine.word_index import WordIndex
from sdhp_core.observation import Observation, terms
from sdhp_core.settings import ModelSettings
from sdhp_core.statistics import Block


@dataclass(slots=True)
class Record:
    """One pattern's settled posts. It has none until its founding post settles."""

    id: str
    stats: list[float]
    voices: Voices = field(default_factory=Voices)
    touched: int = 0
    """The number of its latest post."""

    def add(self, post: Observation, time_constants_s: tuple[float, ...]) -> None:
        statistics.add_time(self.stats, post.time_s, time_constants_s)
        statistics.add_point(self.stats, post.point)
        self.stats[statistics.WORDS] += len(post.words)
        self.voices.add(post)


class Ledger:
    """The records, each in a slot: a small number that is reused when its pattern ends."""

    def __init__(self, settings: ModelSettings) -> None:
        self._time_constants_s = settings.time_constants_s
        self.records: dict[int, Record] = {}
        """By slot, oldest first."""
        self.words = WordIndex(settings.max_pattern_words)
        self.slot_of: dict[str, int] = {}
        """By pattern id, for the patterns that have a settled post."""
        self._free: list[int] = []

    @property
    def slot_count(self) -> int:
        return len(self.records) + len(self._free)

    def open(self, pattern_id: str, kernel: tuple[float, float]) -> int:
        """Start a record, and return its slot."""
        slot = self._free.pop() if self._free else len(self.records)
        stats = statistics.empty(self._time_constants_s)
        stats[statistics.DRAWN_EXCITATION], stats[statistics.DRAWN_TIME_CONSTANT] = kernel
        self.records[slot] = Record(pattern_id, stats)
        return slot

    def add(self, slot: int, post: Observation, number: int) -> None:
        record = self.records[slot]
        if not record.stats[statistics.COUNT]:
            self.slot_of[record.id] = slot
        record.add(post, self._time_constants_s)
        record.touched = max(record.touched, number)
        self.words.add(slot, terms(post))

    def close(self, slot: int) -> None:
        pattern_id = self.records.pop(slot).id
        if self.slot_of.get(pattern_id) == slot:
            del self.slot_of[pattern_id]
        self.words.remove(slot)
        self._free.append(slot)

    def shared_since(self, number: int) -> Block:
        """The patterns that have had a post since post `number`, less those of one author."""
        grown = [
            record.stats
            for record in self.records.values()
            if record.touched >= number and len(record.voices.authors) != 1
        ]
        return np.array(grown).reshape(-1, len(statistics.empty(self._time_constants_s))).T

    def state(self) -> dict[str, Any]:
        records = self.records.values()
        voices = [record.voices for record in records]
        sketches = [sketch for v in voices for sketch in (v.authors, v.texts, v.positions)]
        return {
            "slots": np.fromiter(self.records, np.int64),
            "free": np.array(self._free, np.int64),
            "named": np.fromiter(self.slot_of.values(), np.int64),
            "ids": [record.id for record in records],
            "stats": np.array([record.stats for record in records], np.float64),
            "touched": np.array([record.touched for record in records], np.int64),
            "signed": np.array([v.signed for v in voices], np.int64),
            "sketch_sizes": np.array([len(sketch) for sketch in sketches], np.uint8),
            "sketches": np.array([item for s in sketches for item in s.items()], np.int64),
            "words": self.words.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        items = iter(state["sketches"].tolist())
        sketches = (dict(islice(items, size)) for size in state["sketch_sizes"].tolist())
        columns = (state[name].tolist() for name in ("slots", "stats", "touched", "signed"))
        for pattern_id, slot, stats, touched, signed in zip(state["ids"], *columns, strict=True):
            voices = Voices()
            voices.authors, voices.texts, voices.positions = islice(sketches, 3)
            voices.signed = signed
            self.records[slot] = Record(pattern_id, stats, voices, touched)
        self._free = state["free"].tolist()
        self.slot_of = {self.records[slot].id: slot for slot in state["named"].tolist()}
        self.words.restore(state["words"])
