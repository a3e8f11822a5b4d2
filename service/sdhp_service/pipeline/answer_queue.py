"""Hold answers back until they are final, and release them in the posts' order."""

import sqlite3
from collections import OrderedDict
from collections.abc import Iterator

from sdhp_core import Assignment
from sdhp_service.errors import UserError
from sdhp_service.events import AssignmentEvent

_IN_MEMORY = 20_000


class AnswerQueue:
    """A post settles only when its own region gets more posts.

    So one quiet region can hold up every later answer to the end of the input. Past `in_memory`
    answers, the oldest wait in a temporary file.
    """

    def __init__(self, in_memory: int = _IN_MEMORY) -> None:
        self._in_memory = in_memory
        self._added = self._released = 0
        self._answers: dict[int, AssignmentEvent] = {}
        self._unsettled: OrderedDict[tuple[str, str], int] = OrderedDict()
        self._file: sqlite3.Connection | None = None

    def add(self, answer: Assignment, region: str) -> None:
        """Take a post's first answer."""
        number = self._added
        self._answers[number] = AssignmentEvent.of(answer, region)
        self._unsettled[region, answer.post_id] = number
        self._added += 1
        if len(self._answers) > self._in_memory:
            oldest = number - self._in_memory
            self._spill(oldest, self._answers.pop(oldest))

    def settle(self, answer: Assignment, region: str) -> None:
        """Take a post's last word."""
        number = self._unsettled.pop((region, answer.post_id))
        if not answer.revision:
            return
        if number in self._answers:
            self._answers[number] = AssignmentEvent.of(answer, region)
        else:
            self._spill(number, AssignmentEvent.of(answer, region))

    def release(self) -> Iterator[AssignmentEvent]:
        """The answers before the oldest unsettled post."""
        return self._until(next(iter(self._unsettled.values()), self._added))

    def release_all(self) -> Iterator[AssignmentEvent]:
        """Every answer that is left, settled or not."""
        return self._until(self._added)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _until(self, end: int) -> Iterator[AssignmentEvent]:
        while (number := self._released) < end:
            self._released += 1
            if answer := self._answers.pop(number, None):
                yield answer
            else:
                (row,) = self._execute("SELECT json FROM answers WHERE number = ?", number)
                self._execute("DELETE FROM answers WHERE number = ?", number)
                yield AssignmentEvent.model_validate_json(row[0])

    def _spill(self, number: int, answer: AssignmentEvent) -> None:
        if self._file is None:
            self._file = sqlite3.connect("")  # A private file, which SQLite deletes.
            self._execute("CREATE TABLE answers (number INTEGER PRIMARY KEY, json BLOB)")
        self._execute("REPLACE INTO answers VALUES (?, ?)", number, answer.to_json())

    def _execute(self, statement: str, *values: object) -> list[tuple[bytes]]:
        assert self._file is not None
        try:
            return self._file.execute(statement, values).fetchall()
        except sqlite3.OperationalError as error:
            raise UserError(f"cannot keep answers in a temporary file (TMPDIR): {error}") from None
