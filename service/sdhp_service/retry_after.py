"""How long a server has asked to be left alone."""

from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

_LONGEST_WAIT_S = 86_400


def retry_after_s(header: str) -> float:
    """HTTP's `Retry-After` gives either seconds or a date. Anything else is no wait.

    >>> retry_after_s("120"), retry_after_s("Wed, 21 Oct 2015 07:28:00 GMT"), retry_after_s("soon")
    (120, 0, 0)
    """
    with suppress(ValueError, TypeError, OverflowError):
        if header.isdecimal():
            return min(int(header), _LONGEST_WAIT_S)
        wait_s = (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
        return min(max(wait_s, 0), _LONGEST_WAIT_S)
    return 0
