"""End the process at once.

Every state that a worker can stop in is one that it recovers from, so a failure needs no tidying
up. Any code that ran after it could only send or commit something that it should not.
"""

import logging
import os
import sys
from typing import NoReturn

from aiokafka.errors import KafkaError

from sdhp_core import NewerStateError, StateError
from sdhp_service.errors import UserError

log = logging.getLogger(__name__)


def fail(error: BaseException) -> NoReturn:
    """Say why in one line, and exit with 1."""
    try:
        if isinstance(error, UserError | OSError):
            cause = str(error)
        elif isinstance(error, NewerStateError):
            cause = f"the stored state is from a later release: {error}"
        elif isinstance(error, StateError):
            cause = f"cannot read the local state: {error}; a restart rebuilds it from Kafka"
        elif isinstance(error, KafkaError):
            cause = f"cannot go on with Kafka: {error}"
        elif isinstance(error, MemoryError):
            cause = "out of memory; give the worker more, or lower max_loaded_regions"
        else:
            # The exception's message may quote a post, and the log knows to leave it out.
            log.error("unexpected failure", exc_info=error)
            cause = f"unexpected {type(error).__name__}; a restart goes on from the last checkpoint"
        cause += "".join(f" ({note})" for note in getattr(error, "__notes__", ()))
        print("sdhp:", *cause.splitlines(), file=sys.stderr, flush=True)
    finally:
        os._exit(1)


def succeed() -> NoReturn:
    """Exit with 0, without waiting for Faust's threads."""
    os._exit(0)
