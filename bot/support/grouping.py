"""Thousands of channels mostly share a few values, so they are handled a group at a time."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TypeVar

K = TypeVar("K")
T = TypeVar("T")


def grouped(items: Sequence[T], values: Iterable[K]) -> list[tuple[K, Sequence[T]]]:
    """The items, each of which has one of the values, parted by those values.

    Values that are equal but not the same object get a group each.
    """
    listed = list(values)
    same: dict[int, tuple[K, list[T]]] = {}
    start = 0
    # Those that share a value mostly stand together.
    for identity, run in groupby(listed, id):
        end = start + len(list(run))
        same.setdefault(identity, (listed[start], []))[1].extend(items[start:end])
        start = end
    return list(same.values())
