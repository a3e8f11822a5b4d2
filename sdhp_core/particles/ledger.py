"""What is settled about each live pattern, the same in every particle."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from sdhp_core import statistics
from sdhp_core.case import AUTHOR_MARK, TOPIC_MARK, Case
from sdhp_core.counting.voices import Voices
from sdhp_core.counting.word_index import WordIndex
from sdhp_core.likelihood.surprise import credit, picking_cost, total_picking_cost
from sdhp_core.observation import Observation
from sdhp_core.particles.unsettled import Contender
from sdhp_core.settings import ModelSettings
from sdhp_core.snapshot.posts import restored_cases, stored_cases
from sdhp_core.statistics import Block, Floats

KEPT_CASES = 32
ESTABLISHED_POSTS = 3
"""With so many, a pattern can absorb others, and says something about sizes and time constants."""
_KEPT_RIVALS = 24


@dataclass(slots=True)
class Record:
    """One pattern's settled posts. It has none until its founding post settles."""

    id: str
    stats: list[float]
    voices: Voices = field(default_factory=Voices)
    touched: int = 0
    """The number of its latest post."""
    surprise: float = 0.0
    cases: list[Case] = field(default_factory=list)
    """Its latest posts, where the model learns a background to weigh them against."""
    rivals: dict[str, float] = field(default_factory=dict)
    """The patterns that have competed with it for posts, by id, and how strongly."""
    tried_at: int = 0
    """How many posts it had when merges with its rivals were last tried."""

    @property
    def texts(self) -> list[tuple[str, ...]]:
        """The words of its latest posts."""
        return [case.terms[: case.words] for case in self.cases]

    def note_rival(self, pattern_id: str, strength: float) -> None:
        rivals = self.rivals
        rivals[pattern_id] = rivals.get(pattern_id, 0.0) + strength
        if len(rivals) > _KEPT_RIVALS:
            del rivals[min(rivals, key=rivals.__getitem__)]


class Ledger:
    """The records, each in a slot: a small number that is reused when its pattern ends."""

    def __init__(self, settings: ModelSettings) -> None:
        self.time_constants_s = settings.time_constants_s
        self.empty = statistics.empty(settings.time_constants_s)
        self.records: dict[int, Record] = {}
        """By slot, oldest first."""
        self.words = WordIndex(settings.max_pattern_words)
        self.slot_of: dict[str, int] = {}
        """By pattern id, for the patterns that have a settled post."""
        self.established: set[int] = set()
        """The slots of the patterns that have `ESTABLISHED_POSTS` or more."""
        self._free: list[int] = []

    @property
    def slot_count(self) -> int:
        """At least 1, as the pool's spare rows are in slot 0."""
        return len(self.records) + len(self._free) or 1

    def open(self, pattern_id: str, kernel: tuple[float, float]) -> int:
        """Start a record, and return its slot."""
        slot = self._free.pop() if self._free else len(self.records)
        stats = self.empty.copy()
        stats[statistics.DRAWN_EXCITATION], stats[statistics.DRAWN_TIME_CONSTANT] = kernel
        self.records[slot] = Record(pattern_id, stats)
        return slot

    def add(self, slot: int, post: Observation, case: Case, log_marks: tuple[float, float]) -> None:
        """Enter a settled post, whose terms and position had these log odds in the pattern."""
        record = self.records[slot]
        stats = record.stats
        if not stats[statistics.COUNT]:
            self.slot_of[record.id] = slot
        uses = self.words.add(slot, case.terms)
        case.add_to(stats, uses, self.time_constants_s)
        if stats[statistics.COUNT] >= ESTABLISHED_POSTS:
            self.established.add(slot)
        record.voices.add(post)
        if case.number > record.touched:
            record.touched = case.number
        if case.base_rate_per_s:
            if (before := stats[statistics.COUNT] - 1) and not (case.signed and uses[-1]):
                record.surprise += credit(*log_marks, case.number, before)
                record.surprise -= picking_cost(record.cases, case)
            record.cases.append(case)
            if len(record.cases) > KEPT_CASES:
                del record.cases[0]

    def note_rivals(self, slot: int, contenders: Iterable[Contender]) -> None:
        """Of each two patterns that wanted a post which settled in `slot`, the larger notes it."""
        record = self.records[slot]
        for pattern_id, odds, _, _ in contenders if record.cases else ():
            other = self.slot_of.get(pattern_id, slot)
            if other == slot:
                continue
            rival = self.records[other]
            if rival.stats[statistics.COUNT] > record.stats[statistics.COUNT]:
                rival.note_rival(record.id, odds)
            elif record.stats[statistics.COUNT] > 1:
                record.note_rival(rival.id, odds)

    def merge(
        self, slot: int, other: int, log_excitations: Floats, credited: float
    ) -> tuple[int, int, int]:
        """Give `other`'s posts to `slot`. Returns how many words, topics and authors both had."""
        record, absorbed = self.records[slot], self.records[other]
        marks = [term[0] for term in self.words.move(other, slot)]
        topics, authors = marks.count(TOPIC_MARK), marks.count(AUTHOR_MARK)
        shared = len(marks) - topics - authors, topics, authors
        record.stats = statistics.joined(
            record.stats, absorbed.stats, log_excitations, self.time_constants_s, shared
        )
        record.voices.absorb(absorbed.voices)
        record.touched = max(record.touched, absorbed.touched)
        cases = sorted(record.cases + absorbed.cases, key=lambda case: case.number)
        saved = total_picking_cost(record.cases) + total_picking_cost(absorbed.cases)
        newcomers = 1 - authors / max(absorbed.stats[statistics.DISTINCT_AUTHORS], 1)
        record.surprise += newcomers * (
            absorbed.surprise + credited + saved - total_picking_cost(cases)
        )
        record.cases = cases[-KEPT_CASES:]
        for pattern_id, strength in absorbed.rivals.items():
            record.note_rival(pattern_id, strength)
        self.close(other)
        return shared

    def close(self, slot: int) -> None:
        pattern_id = self.records.pop(slot).id
        if self.slot_of.get(pattern_id) == slot:
            del self.slot_of[pattern_id]
        self.words.remove(slot)
        self.established.discard(slot)
        self._free.append(slot)

    def shared_since(self, number: int) -> Block:
        """The established patterns that have grown since post `number`, but not of one author."""
        grown = [
            record.stats
            for record in map(self.records.__getitem__, sorted(self.established))
            if record.touched >= number and len(record.voices.authors) != 1
        ]
        return np.array(grown).reshape(-1, len(self.empty)).T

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
            "surprise": np.array([record.surprise for record in records], np.float64),
            "tried_at": np.array([record.tried_at for record in records], np.int64),
            "rivals": [list(record.rivals.items()) for record in records],
            "case_counts": np.array([len(record.cases) for record in records], np.uint8),
            "cases": stored_cases([case for record in records for case in record.cases]),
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
            if stats[statistics.COUNT] >= ESTABLISHED_POSTS:
                self.established.add(slot)
        cases = restored_cases(state["cases"])
        columns = (state[name].tolist() for name in ("surprise", "tried_at", "case_counts"))
        for record, rivals, surprise, tried_at, count in zip(
            self.records.values(), state["rivals"], *columns, strict=True
        ):
            record.surprise, record.cases = surprise, list(islice(cases, count))
            record.rivals, record.tried_at = dict(rivals), tried_at
        self._free = state["free"].tolist()
        self.slot_of = {self.records[slot].id: slot for slot in state["named"].tolist()}
        self.words.restore(state["words"])
