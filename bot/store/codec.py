"""Writes the JSON that is stored in columns, and checks its type when reading it back."""

import logging
from functools import cache
from typing import Any, TypeVar

import orjson
from pydantic import TypeAdapter, ValidationError

log = logging.getLogger(__name__)
T = TypeVar("T")
decode = orjson.loads
# This maps the name of each unreadable stored value to its error, for reporting to the operator.
set_aside: dict[str, str] = {}
_MAX_REPORTED = 100


class UnreadableError(ValueError):
    """A stored value is not valid JSON, or does not have the expected type."""


def encode(value: object) -> str:
    return orjson.dumps(value, default=list).decode()


def decode_as(kind: Any, stored: str) -> Any:
    """Read stored JSON as the type `kind`, or raise `UnreadableError`.

    Unknown keys are ignored, since another release may have written them.
    """
    try:
        return _adapter(kind).validate_json(stored)
    except ValidationError as error:
        first_problem = error.errors()[0]
        path = [str(part) for part in first_problem["loc"]]
        raise UnreadableError(" ".join([*path, first_problem["type"]])) from None


def decode_or(default: T, kind: Any, stored: str | None, what: str) -> T:
    """Read stored JSON as the type `kind`, or return `default` if it is null or unreadable.

    An unreadable value is logged, under the name given in `what`.
    """
    if stored is None:
        return default
    try:
        value: T = decode_as(kind, stored)
        return value
    except UnreadableError as error:
        report_unreadable(what, str(error))
        return default


def report_unreadable(what: str, why: str) -> None:
    """Log an unreadable stored value once, and list it for the operator."""
    if what not in set_aside and len(set_aside) < _MAX_REPORTED:
        set_aside[what] = why
        log.error("the stored %s cannot be read, and is set aside (%s)", what, why)


def prepare(*kinds: Any) -> None:
    """Build the validators of these types now, so that the first alert does not wait for them."""
    for kind in kinds:
        _adapter(kind)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
