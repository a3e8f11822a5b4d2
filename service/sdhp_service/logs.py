"""Logs: one JSON object a line on standard error, with no post and no secret in them.

    log = logging.getLogger(__name__)
    log.info("checkpoint restored", extra={"partition": 3, "offset": 1200})

Libraries log whole records when something fails, and an exception's message can quote its input.
So only plain values are written, and an unfamiliar exception shows its type and stack alone.
"""

import json
import logging
import sys
import traceback
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import PurePath

from sdhp_service.errors import UserError

_OWN = "sdhp_service"
_REPEAT_WINDOW_S = 30.0
_MAX_TEMPLATES = 1000
_MAX_MESSAGE_CHARS = 1000
_NOT_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime", "taskName"}
_MAX_SECRETS = 100
_secrets: dict[str, None] = {}


def configure_logging(level: str = "info") -> None:
    """Write sdhp's log from `level` up, and libraries' warnings and errors.

    `debug` adds libraries' information, but never their own debugging: that holds raw requests.
    """
    threshold = logging.getLevelNamesMapping()[level.upper()]
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    handler.addFilter(RepeatFilter())
    libraries = logging.INFO if threshold == logging.DEBUG else max(threshold, logging.WARNING)
    logging.basicConfig(handlers=[handler], level=libraries, force=True)
    logging.getLogger(_OWN).setLevel(threshold)
    logging.captureWarnings(True)


def silence_libraries() -> None:
    """For a command that a person watches, which reports failures in its own words."""
    logging.basicConfig(handlers=[logging.NullHandler()], force=True)


def keep_secret(secret: str) -> None:
    """Blank out `secret` wherever it would be logged."""
    _secrets[secret] = None
    # Tokens expire and are replaced without end. What is given at the start stays.
    if len(_secrets) > _MAX_SECRETS:
        _secrets.pop(list(_secrets)[_MAX_SECRETS // 2], None)


class JsonFormatter(logging.Formatter):
    """`time`, `level`, `logger`, `message`, any `extra` fields, and `error` with its `stack`."""

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
        }
        for key, value in vars(record).items():
            if key not in _NOT_FIELDS and (_is_own(record) or key == "repeats"):
                entry.setdefault(key, _plain(value))
        if record.exc_info and (error := record.exc_info[1]):
            entry["error"] = _plain(error)
            entry["stack"] = [
                f"{'/'.join(PurePath(frame.filename).parts[-2:])}:{frame.lineno} {frame.name}"
                for frame in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(entry)


class RepeatFilter(logging.Filter):
    """Let each of a library's messages through twice a minute, counting the rest in `repeats`.

    While a broker is away, aiokafka logs an error ten times a second.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[tuple[str, str], tuple[float, int]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if _is_own(record):
            return True
        key = record.name, str(record.msg)
        shown_at, repeats = self._last.get(key, (-_REPEAT_WINDOW_S, 0))
        if 0 <= record.created - shown_at < _REPEAT_WINDOW_S:
            self._last[key] = shown_at, repeats + 1
            return False
        if len(self._last) >= _MAX_TEMPLATES:
            self._last.clear()
        self._last[key] = record.created, 0
        if repeats:
            record.repeats = repeats
        return True


def _is_own(record: logging.LogRecord) -> bool:
    return record.name.partition(".")[0] == _OWN


def _message(record: logging.LogRecord) -> str:
    text = record.msg if isinstance(record.msg, str) else str(_plain(record.msg))
    if record.name == "asyncio":
        # It passes no arguments: the lines after the first are the reprs of tasks and results.
        text = text.partition("\n")[0].partition("(")[0]
    elif record.args:
        values = _plain(record.args)
        try:
            text %= tuple(values) if isinstance(values, list) else values
        except (TypeError, ValueError, KeyError):
            text = f"{text} {values}"
    return _without_secrets(text)[:_MAX_MESSAGE_CHARS]


def _plain(value: object) -> object:
    """`value` if it is made of strings and numbers. Bytes and objects give only their type."""
    match value:
        case None | bool() | int() | float():
            return value
        case str() | PurePath():
            return _without_secrets(str(value))
        case BaseException():
            name, package = type(value).__name__, type(value).__module__.partition(".")[0]
            if isinstance(value, OSError | UserError) or package == "aiokafka":
                said = str(value)
                return _without_secrets(said if name in said else f"{name}: {said}")
            return name
        case Mapping():
            return {str(_plain(key)): _plain(item) for key, item in value.items()}
        case list() | tuple() | set() | frozenset() if _is_collection(value):
            return [_plain(item) for item in value]
    return f"<{type(value).__name__}>"


def _is_collection(value: object) -> bool:
    """A named tuple may be a post or a record. Only a topic and partition is known to be safe."""
    return getattr(value, "_fields", None) in (None, ("topic", "partition"))


def _without_secrets(text: str) -> str:
    for secret in list(_secrets):
        text = text.replace(secret, "***")
    return text
