"""JSON for the columns that hold it. Another release may have written keys that we do not know."""

import logging
from functools import cache
from typing import Any, TypeVar

import orjson
from pydantic import TypeAdapter, ValidationError

log = logging.getLogger(__name__)
T = TypeVar("T")
decode = orjson.loads
# What this process could not read, and why. The watchdog tells the operator.
set_aside: dict[str, str] = {}
_MAX_REPORTED = 100


class UnreadableError(ValueError):
    """A stored value is no JSON, or not of its type."""


def encode(value: object) -> str:
    return orjson.dumps(value, default=list).decode()


def decode_as(kind: Any, stored: str) -> Any:
    """Unknown keys are ignored."""
    try:
        value = _adapter(kind).validate_json(stored)
    except ValidationError as error:
        first = error.errors()[0]
        raise UnreadableError(" ".join([*map(str, first["loc"]), first["type"]])) from None
    return value


def decode_or(default: T, kind: Any, stored: str | None, what: str) -> T:
    """For a value that yurebot can do without. `what` names it for the log."""
    if stored is None:
        return default
    try:
        value: T = decode_as(kind, stored)
        return value
    except UnreadableError as error:
        report_unreadable(what, str(error))
        return default


def report_unreadable(what: str, why: str) -> None:
    if what not in set_aside and len(set_aside) < _MAX_REPORTED:
        set_aside[what] = why
        log.error("the stored %s cannot be read, and is set aside (%s)", what, why)


def prepare(*kinds: Any) -> None:
    """Now, and not at the first alert."""
    for kind in kinds:
        _adapter(kind)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
