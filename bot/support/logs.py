"""One line per event, as text or JSON, and never a secret."""

import logging
import re
import sys
from collections.abc import Iterable
from datetime import UTC, datetime

import orjson

_MIN_SECRET_LENGTH = 8
_FIELDS = ("source", "telegram", "event", "destination", "outcome")
# httpx logs whole addresses at INFO, and a webhook's address is its secret.
_CHATTY = ("httpx", "httpcore", "apscheduler", "alembic", "aiohttp", "discord", "PIL", "psycopg")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
# An interaction brings a token of its own, which no rules file lists.
_TOKEN_IN_PATH = re.compile(r"(/(?:webhooks|interactions)/\d+/)[\w.-]+")
_secrets: dict[str, set[str]] = {}


def hide(secrets: Iterable[str]) -> None:
    """No message is meant to hold a secret. This catches those that libraries make."""
    for secret in secrets:
        if len(secret) >= _MIN_SECRET_LENGTH:
            _secrets.setdefault(secret[-_MIN_SECRET_LENGTH:], set()).add(secret)


def redacted(text: str) -> str:
    # By their endings, so that the cost does not grow with the number of destinations.
    endings = {text[at : at + _MIN_SECRET_LENGTH] for at in range(len(text))} & _secrets.keys()
    found = [secret for ending in endings for secret in _secrets[ending]]
    for secret in sorted(found, key=len, reverse=True):
        text = text.replace(secret, "[hidden]")
    return _TOKEN_IN_PATH.sub(r"\1[hidden]", text)


class _Formatter(logging.Formatter):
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
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(as_json))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(logging.WARNING)
    # A job that is still running when its next turn comes is no news.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)


class OutageLog:
    """Logs a failure when it begins and when it ends, not on every try between."""

    def __init__(self, log: logging.Logger, subject: str) -> None:
        self._log, self._subject = log, subject
        self._cause: str | None = None

    @property
    def cause(self) -> str | None:
        """Why it is failing, for as long as it is."""
        return self._cause

    def began(self, cause: object) -> None:
        if str(cause) != self._cause:
            self._log.warning("%s is failing: %s", self._subject, cause)
        self._cause = str(cause)

    def ended(self) -> None:
        if self._cause is not None:
            self._log.info("%s works again", self._subject)
        self._cause = None
