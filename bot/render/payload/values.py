"""Helpers that make blank records and format times for a message's `data`."""

from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from types import NoneType
from typing import Any, TypeVar, cast, get_args, get_origin

from typing_extensions import is_typeddict

Record = TypeVar("Record")


def iso(moment: datetime | None) -> str | None:
    """Return a time in ISO 8601, or None if there is no time."""
    if moment is None:
        return None
    return moment.isoformat()


def blank(record_type: type[Record]) -> Record:
    """Return a record of the schema with every required field empty, in the schema's order.

    A field that may be null is None. Any other is false, "", an empty list or a blank record.
    """
    factories = _empty_value_factories(cast("Any", record_type))
    return cast("Record", {name: factory() for name, factory in factories.items()})


@cache
def _empty_value_factories(record_type: Any) -> dict[str, Callable[[], object]]:
    """Return, for each required field, a function that makes the field's empty value."""
    factories: dict[str, Callable[[], object]] = {}
    for name, annotation in record_type.__annotations__.items():
        if name not in record_type.__required_keys__:
            continue
        if NoneType in get_args(annotation):
            factories[name] = NoneType
        elif is_typeddict(annotation):
            factories[name] = partial(blank, annotation)
        else:
            factories[name] = get_origin(annotation) or annotation
    return factories
