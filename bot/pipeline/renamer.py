"""Translates between a destination's name, which the engine uses, and its key in the database."""

from collections.abc import Mapping
from dataclasses import replace

from bot.destinations import Destination
from bot.engine import Thread


class Renamer:
    """Turns destinations' keys into their present names, and back. Most keys equal their names."""

    def __init__(self, destinations: Mapping[str, Destination]) -> None:
        names_by_key = {}
        for name, destination in destinations.items():
            if destination.key != name:
                names_by_key[destination.key] = name
        # A destination may have been renamed to "a" while rows of a removed destination still have
        # the key "a". Call the removed one "a (removed)", so that the two are not confused.
        for name in list(names_by_key.values()):
            names_by_key.setdefault(name, f"{name} (removed)")
        self._names_by_key = names_by_key
        self._keys_by_name = {name: key for key, name in names_by_key.items()}

    def key(self, name: str) -> str:
        return self._keys_by_name.get(name, name)

    def name(self, key: str) -> str:
        return self._names_by_key.get(key, key)

    def with_names(self, thread: Thread) -> Thread:
        """Return the thread with its destinations' keys replaced by names, as the engine needs."""
        return _renamed(thread, self._names_by_key)

    def with_keys(self, thread: Thread) -> Thread:
        """Return the thread with its destinations' names replaced by keys, ready to be stored."""
        return _renamed(thread, self._keys_by_name)


def _renamed(thread: Thread, replacements: Mapping[str, str]) -> Thread:
    if not replacements:
        return thread
    first_told = {}
    for copy_key, destinations in thread.copies.first_told.items():
        first_told[copy_key] = [replacements.get(old, old) for old in destinations]
    told = {replacements.get(old, old): recipient for old, recipient in thread.told.items()}
    return replace(thread, told=told, copies=replace(thread.copies, first_told=first_told))
