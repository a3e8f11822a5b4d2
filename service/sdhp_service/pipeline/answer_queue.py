"""Hold answers back until the input ends, as until then merges and alerts may change them."""

import sqlite3
from collections.abc import Iterator, Mapping
from typing import Any

from sdhp_core import Step
from sdhp_service.errors import UserError
from sdhp_service.events import AssignmentEvent


class AnswerQueue:
    """Answers and merges wait in a private file, which SQLite makes only if they outgrow its cache.

    Posts are numbered. A merge holds for those from the pattern's founding to its end, because an
    id may found another pattern once it has been forgotten.
    """

    def __init__(self) -> None:
        self.posts = 0
        self._unsettled: dict[tuple[str, str], int] = {}
        self._founded: dict[tuple[str, str], int] = {}
        self._file = sqlite3.connect("")
        self._execute(
            "CREATE TABLE answers "
            "(number INTEGER PRIMARY KEY, region TEXT, id TEXT, json BLOB, alert TEXT)"
        )
        self._execute("CREATE INDEX answers_by_id ON answers (id, region)")
        self._execute(
            "CREATE TABLE merges (region TEXT, id TEXT, last INTEGER, first INTEGER, target TEXT, "
            "PRIMARY KEY (region, id, last)) WITHOUT ROWID"
        )

    def add(self, step: Step, region: str) -> None:
        """Take a post's first answer, and all else that it brought about."""
        number, self.posts = self.posts, self.posts + 1
        self._unsettled[region, step.assignment.post_id] = number
        event = AssignmentEvent.of(step.assignment, region)
        row = number, region, event.post_id, event.to_json()
        self._execute("INSERT INTO answers VALUES (?, ?, ?, ?, NULL)", *row)
        for answer in step.settled:
            its_number = self._unsettled.pop((region, answer.post_id))
            if answer.new_pattern:
                self._founded[region, answer.pattern_id] = its_number
            if answer.revision:
                corrected = AssignmentEvent.of(answer, region).to_json()
                self._execute("UPDATE answers SET json = ? WHERE number = ?", corrected, its_number)
        for pattern in step.ended:
            first = self._founded.pop((region, pattern.id), 0)
            if pattern.merged_into is not None:
                merge = region, pattern.id, number, first, pattern.merged_into
                self._execute("INSERT INTO merges VALUES (?, ?, ?, ?, ?)", *merge)

    def claim(self, claimed: Mapping[str, str], region: str) -> None:
        """Give posts to alerts. Of several posts that have had an id, the latest is meant."""
        statement = (
            "UPDATE answers SET alert = ? "
            "WHERE number = (SELECT max(number) FROM answers WHERE id = ? AND region = ?)"
        )
        for post_id, alert_id in claimed.items():
            self._execute(statement, alert_id, post_id, region)

    def release(self) -> Iterator[AssignmentEvent]:
        """Every answer, in the posts' order, with its final pattern and alert."""
        for number in range(self.posts):
            query = "SELECT json, alert FROM answers WHERE number = ?"
            ((stored, alert_id),) = self._execute(query, number)
            answer = AssignmentEvent.model_validate_json(stored)
            if alert_id is not None:
                answer = answer.model_copy(update={"alert_id": alert_id})
            final = self.final_pattern(answer.region, answer.pattern_id, number)
            if final != answer.pattern_id:
                followed = {"pattern_id": final, "new_pattern": final == answer.post_id}
                answer = answer.model_copy(update=followed)
            yield answer

    def final_pattern(self, region: str, pattern_id: str, number: int) -> str:
        """What became of the pattern that had this id at the post with this number."""
        query = (
            "SELECT target, last FROM merges "
            "WHERE region = ?1 AND id = ?2 AND last >= ?3 AND first <= ?3"
        )
        while merges := self._execute(query, region, pattern_id, number):
            pattern_id, number = merges[0]
        return pattern_id

    def close(self) -> None:
        self._file.close()

    def _execute(self, statement: str, *values: object) -> list[Any]:
        try:
            return self._file.execute(statement, values).fetchall()
        except sqlite3.OperationalError as error:
            raise UserError(f"cannot keep answers in a temporary file (TMPDIR): {error}") from None
