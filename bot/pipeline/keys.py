"""The engine knows a destination by its present name, and the database by its key."""

import copy
from collections.abc import Mapping
from dataclasses import replace

from sqlalchemy import Connection

from bot.destinations import Destination
from bot.engine import Thread
from bot.queue import lanes
from bot.store.destinations import Described, assign_keys


def keyed(
    destinations: Mapping[str, Destination], connection: Connection
) -> dict[str, Destination]:
    """These destinations of the rules file, each with its key."""
    keys, moved = assign_keys(connection, described(destinations))
    found = {name: _with_key(each, keys[name]) for name, each in destinations.items()}
    # What the old address asked for does not bind the new one.
    lanes.save_rate_limits(
        connection, sorted({(found[name].lane, "{}") for name in moved if _owns_lane(found[name])})
    )
    return found


def described(destinations: Mapping[str, Destination]) -> list[Described]:
    """Describe the destinations in the terms by which the database recognises them."""
    return [Described(name, one.identity, one.lane) for name, one in destinations.items()]


def _owns_lane(destination: Destination) -> bool:
    return destination.lane == f"own:{destination.key}"


def _with_key(destination: Destination, key: str) -> Destination:
    if destination.key == key:
        return destination
    changed = copy.copy(destination)
    changed.key, changed.lane = key, f"own:{key}" if _owns_lane(destination) else destination.lane
    return changed


class Renamer:
    """Turns the keys in a stored thread into names, and back."""

    def __init__(self, destinations: Mapping[str, Destination]) -> None:
        names = {each.key: name for name, each in destinations.items() if each.key != name}
        # The key of a destination that was removed may now be the name of another.
        names |= {name: f"{name} (removed)" for name in names.values() if name not in names}
        self._names, self._keys = names, {name: key for key, name in names.items()}

    def key(self, name: str) -> str:
        return self._keys.get(name, name)

    def name(self, key: str) -> str:
        return self._names.get(key, key)

    def with_names(self, thread: Thread) -> Thread:
        return _renamed(thread, self._names)

    def with_keys(self, thread: Thread) -> Thread:
        return _renamed(thread, self._keys)


def _renamed(thread: Thread, new: Mapping[str, str]) -> Thread:
    if not new:
        return thread
    first_told = {
        report: [new.get(old, old) for old in told]
        for report, told in thread.copies.first_told.items()
    }
    return replace(
        thread,
        told={new.get(old, old): told for old, told in thread.told.items()},
        copies=replace(thread.copies, first_told=first_told),
    )
