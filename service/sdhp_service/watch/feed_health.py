"""Say when a feed fails, falls quiet, loses rows or recovers. Silence must not look like calm."""

from collections.abc import Iterable
from datetime import UTC, datetime

from sdhp_service.notify.inert import inert_prose
from sdhp_service.posts.feeds.follow import Poll
from sdhp_service.views.sentence import duration
from sdhp_service.watch.outbox import Notice
from sdhp_service.watch.pulse import Pulse, Trouble
from sdhp_service.wording import local_time

_FAILURES_TO_NOTIFY = 3
_LEAST_QUIET_POLLS = 5
_MISSED_NOTICE_EVERY_S = 86_400
_MAX_CAUSE_CHARACTERS = 300


class FeedHealth:
    """The page shows trouble at once. A notification waits until a failure has lasted."""

    def __init__(
        self,
        number: int,
        name: str,
        pulse: Pulse,
        interval_s: float,
        quiet_s: float | None,
        zone: str | None,
    ) -> None:
        self.pulse, self._number, self._name, self._zone = pulse, number, name, zone
        self._interval_s, self._quiet_s = interval_s, quiet_s
        self._failures = 0
        self._last_empty_s = 0.0
        self.trouble: Trouble | None = None
        self.warning: str | None = None
        """For the page."""

    def note(self, poll: Poll, now_s: float, past_s: Iterable[float] = ()) -> list[Notice]:
        """What people are to be told of this poll. `past_s` has the times of any history."""
        if poll.failure is not None:
            return self._note_failure(str(poll.failure))
        pulse, self._failures = self.pulse, 0
        if pulse.heard_s is None:
            pulse.begin([*past_s, *(post.time.timestamp() for post in poll.posts)], now_s)
        elif poll.posts:
            # Time in which nobody was looking, or the feed did not answer, is not a pause.
            pulse.note_pause(max(self._last_empty_s - pulse.heard_s, self._interval_s), now_s)
            pulse.heard_s, pulse.newest_past_s = now_s, None
        else:
            self._last_empty_s = now_s
        return [*self._judge_silence(now_s), *self._note_missed(poll.missed, now_s)]

    def _note_failure(self, failure: str) -> list[Notice]:
        self._failures += 1
        self.trouble = "failing"
        self.warning = self._sentence(f"is failing: {self._inert(failure)}")
        return self._tell(self.warning) if self._failures >= _FAILURES_TO_NOTIFY else []

    def _judge_silence(self, now_s: float) -> list[Notice]:
        pulse, limit_s = self.pulse, self._quiet_s
        if limit_s is None:
            limit_s = max(pulse.quiet_after_s, _LEAST_QUIET_POLLS * self._interval_s)
        assert pulse.heard_s is not None
        since_s = pulse.heard_s if pulse.newest_past_s is None else pulse.newest_past_s
        self.trouble = self.warning = None
        if limit_s and now_s - since_s > limit_s:
            since = local_time(datetime.fromtimestamp(max(since_s, 0), UTC), self._zone)
            usual = (
                pulse.usual_pause_s
                and f", and seldom pauses for over {duration(pulse.usual_pause_s)}"
            )
            self.trouble = "quiet"
            self.warning = self._sentence(f"has had no new row since {since}{usual or ''}")
            # Rows that were old from the start may be a feed's habit, so they wake nobody.
            if now_s - pulse.heard_s > limit_s:
                return self._tell(self.warning)
        if pulse.told is None:
            return []
        pulse.told = None
        return [Notice(title=f"Feed {self._number} is back", text=f"{self._name} works again.")]

    def _note_missed(self, missed: str | None, now_s: float) -> list[Notice]:
        if missed is None or now_s - self.pulse.told_missed_s < _MISSED_NOTICE_EVERY_S:
            return []
        self.pulse.told_missed_s = now_s
        text = f"Feed {self._number} ({self._name}): {self._inert(missed)}."
        return [Notice(title=f"Rows of feed {self._number} are being missed", text=text)]

    def _tell(self, text: str) -> list[Notice]:
        if self.pulse.told == self.trouble:
            return []
        self.pulse.told = self.trouble
        return [Notice(title=f"Feed {self._number} is {self.trouble}", text=text)]

    def _sentence(self, trouble: str) -> str:
        return f"Feed {self._number} ({self._name}) {trouble}. No alert can come from it meanwhile."

    def _inert(self, cause: str) -> str:
        """It may quote the server."""
        return inert_prose(cause.replace(self._name, "it"), _MAX_CAUSE_CHARACTERS).rstrip(".")
