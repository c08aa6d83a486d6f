"""JSON for the columns that hold it. Another release may have written keys that we do not know."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

import orjson

T = TypeVar("T")
decode = orjson.loads


def encode(value: object) -> str:
    return orjson.dumps(value, default=list).decode()


def decode_as(kind: Callable[..., T], stored: str) -> T:
    return built(kind, decode(stored))


def built(kind: Callable[..., T], values: Mapping[str, Any]) -> T:
    """From those of the values that it has a field for."""
    known = _fields(kind)
    return kind(**(values if known >= values.keys() else {k: values[k] for k in known & {*values}}))


@cache
def _fields(kind: Callable[..., Any]) -> frozenset[str]:
    return frozenset(inspect.signature(kind).parameters)
