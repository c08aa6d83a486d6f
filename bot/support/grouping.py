"""Group items by a shared value, so that thousands of channels are handled a group at a time."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TypeVar

K = TypeVar("K")
T = TypeVar("T")


def grouped(items: Sequence[T], values: Iterable[K]) -> list[tuple[K, Sequence[T]]]:
    """Group the items by their values, where the nth value belongs to the nth item.

    Values are compared by identity, so equal values that are different objects get a group each.
    """
    listed = list(values)
    groups: dict[int, tuple[K, list[T]]] = {}
    start = 0
    # Items that share a value are usually next to each other, so copy each run of them at once.
    for identity, run in groupby(listed, id):
        end = start + len(list(run))
        if identity not in groups:
            groups[identity] = (listed[start], [])
        _, members = groups[identity]
        members.extend(items[start:end])
        start = end
    return list(groups.values())
