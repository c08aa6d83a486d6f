"""Log one line per event, as text or JSON, and keep secrets out of the log."""

import logging
import re
import sys
from collections.abc import Iterable
from datetime import UTC, datetime

import orjson

_MIN_SECRET_LENGTH = 8
# A JSON line includes these attributes of a log record, if the record has them.
_FIELDS = ("source", "telegram", "event", "destination", "outcome")
# These libraries are limited to logging warnings and errors. At INFO, httpx would log the secret
# addresses of webhooks.
_CHATTY = ("httpx", "httpcore", "apscheduler", "alembic", "aiohttp", "discord", "PIL", "psycopg")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
# This matches the token in a Discord webhook or interaction URL. A pattern is needed because each
# interaction has a new token, which is never registered with `hide`.
_TOKEN_IN_PATH = re.compile(r"(/(?:webhooks|interactions)/\d+/)[\w.-]+")
_secrets_by_ending: dict[str, set[str]] = {}


def hide(secrets: Iterable[str]) -> None:
    """Register secrets for `redacted` to remove, since a library's message may quote one."""
    for secret in secrets:
        if len(secret) >= _MIN_SECRET_LENGTH:
            _secrets_by_ending.setdefault(secret[-_MIN_SECRET_LENGTH:], set()).add(secret)


def redacted(text: str) -> str:
    """Replace each registered secret, and each token in a Discord path, with `[hidden]`."""
    # Look secrets up by their last few characters, so that the cost does not grow with the number
    # of secrets.
    substrings = {text[start : start + _MIN_SECRET_LENGTH] for start in range(len(text))}
    candidates: list[str] = []
    for ending in substrings & _secrets_by_ending.keys():
        candidates += _secrets_by_ending[ending]
    # Replace the longest first, because one secret may contain another.
    for secret in sorted(candidates, key=len, reverse=True):
        text = text.replace(secret, "[hidden]")
    return _TOKEN_IN_PATH.sub(r"\1[hidden]", text)


class _Formatter(logging.Formatter):
    """Formats a record as one line of text or JSON. Warnings and errors are redacted."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        if record.exc_info:
            message += f" | {self.formatException(record.exc_info)}"
        if record.levelno >= logging.WARNING:
            message = redacted(message)
        message = _CONTROL.sub(" ", message)
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        if not self._as_json:
            return f"{time} {record.levelname:<7} {message}"
        fields = {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        line = {"time": time, "level": record.levelname.lower(), "message": message, **fields}
        return orjson.dumps(line).decode()


def configure(level: int = logging.INFO, as_json: bool = False) -> None:
    """Send the log to standard error, replacing any handlers that were set up before."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(as_json))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(logging.WARNING)
    # APScheduler warns whenever a job is still running at its next turn, which is harmless here.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)


class OutageLog:
    """Logs a failure when it begins and when it ends, not on every try between."""

    def __init__(self, log: logging.Logger, subject: str) -> None:
        self._log = log
        self._subject = subject
        self._cause: str | None = None

    @property
    def cause(self) -> str | None:
        """The cause of the current outage, or None if there is no outage."""
        return self._cause

    def began(self, cause: object) -> None:
        """Record a failure, and log it unless its cause is the same as the last one's."""
        if str(cause) != self._cause:
            self._log.warning("%s is failing: %s", self._subject, cause)
        self._cause = str(cause)

    def ended(self) -> None:
        """Record a success, and log it if it ends an outage."""
        if self._cause is not None:
            self._log.info("%s works again", self._subject)
        self._cause = None
