"""What the detector keeps of a recent post."""

from dataclasses import dataclass
from typing import Any, Self

from sdhp_core.sphere import Point
from sdhp_core.subjects.terms import SUBJECT_MARK


@dataclass(slots=True)
class Post:
    """A post, and what the detector has made of it."""

    id: str
    time_s: float
    point: Point | None
    words: tuple[str, ...]
    """As written, in order."""
    person: str
    """The author's pseudonym, or for a post that names none, that of its incident."""
    signed: bool
    text: str | None = None
    """Kept only if alerts are to quote it."""
    terms: tuple[str, ...] = ()
    """The stems of its telling words, and its subjects, each once."""
    counted: tuple[str, ...] = ()
    """The terms and the map's cells that it counts for, as its source has not lately."""
    alert: str | None = None
    explained: tuple[str, ...] = ()
    """The terms by which alerts account for it, with "" for its place. It has none if its alert is
    about everything in a wide area, within which other things can happen."""
    row: int = 0
    """Where the memory now has it."""

    @property
    def all_explained(self) -> tuple[str, ...]:
        """What leaves it spent for every term."""
        return ("", *(term for term in self.terms if term[0] == SUBJECT_MARK))

    def is_spent(self, term: str | None) -> bool:
        """Whether an alert accounts for it: for a subject, only an alert about that one."""
        return term in self.explained if term and term[0] == SUBJECT_MARK else bool(self.explained)

    def state(self) -> list[Any]:
        lists = [" ".join(each) for each in (self.words, self.terms, self.counted)]
        rest = self.person, self.signed, self.text, self.alert, self.explained
        return [self.id, self.time_s, self.point, *lists, *rest]

    @classmethod
    def restored(cls, state: list[Any]) -> Self:
        post_id, time_s, point, *lists, person, signed, text, alert, explained = state
        words, terms, counted = (tuple(each.split()) for each in lists)
        given = post_id, time_s, point and tuple(point), words, person, signed, text
        return cls(*given, terms, counted, alert, tuple(explained))
