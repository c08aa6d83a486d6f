"""Give each destination the key that the other tables know it by, whatever it is called today."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from bot.store import locks
from bot.store.bulk import Bulk, Values, insert_values
from bot.store.schema import Upsert, destinations


class Described(NamedTuple):
    """A destination as the present rules file describes it."""

    name: str
    # The identity is a hash of the destination's address and language, so it survives a rename.
    identity: str
    lane: str


class Known(NamedTuple):
    """A destination as the database last recorded it."""

    key: str
    identity: str
    name: str


# A destination is matched to a stored one by both name and identity, then by identity, and then by
# name. Each way is tried on all destinations before the next, so that two may swap their names.
_SAME = (attrgetter("name", "identity"), attrgetter("identity"), attrgetter("name"))


def _save(dialect: str, given: Values) -> Upsert:
    insert = insert_values(dialect, destinations, given)
    changed = {"identity": insert.excluded.identity, "name": insert.excluded.name}
    return insert.on_conflict_do_update(index_elements=["key"], set_=changed)


_SAVE = Bulk(destinations.c, _save)


def assign_keys(
    connection: Connection, described: Sequence[Described]
) -> tuple[dict[str, str], list[str]]:
    """Find each destination's stored key, or store a new one.

    Return the keys by name, and the names of the destinations whose identity has changed.
    """
    locks.lock(connection, ["destinations"])
    known = [Known(*row) for row in connection.execute(select(destinations).order_by("key"))]
    matches = _match(described, known)
    taken_keys = {stored.key for stored in known}
    rows = []
    moved_names = []
    for destination in described:
        match = matches.get(destination.name)
        if match is None:
            key = _unused_key(destination.name, taken_keys)
            taken_keys.add(key)
        else:
            key = match.key
            if match.identity != destination.identity:
                moved_names.append(destination.name)
        rows.append(Known(key, destination.identity, destination.name))
    _SAVE.execute(connection, sorted(set(rows) - set(known)))
    return {row.name: row.key for row in rows}, moved_names


def name_of(key: ColumnElement[str]) -> ColumnElement[str]:
    """Return an SQL expression for the latest name of the destination with this key."""
    listed = select(destinations.c.name).where(destinations.c.key == key).scalar_subquery()
    return func.coalesce(listed, key)


def _match(described: Sequence[Described], known: Sequence[Known]) -> dict[str, Known]:
    """Return the stored destination that each described one matches, by its present name."""
    matches: dict[str, Known] = {}
    matched_keys: set[str] = set()
    for attributes_of in _SAME:
        known_by_attributes: dict[object, list[Known]] = {}
        for stored in known:
            known_by_attributes.setdefault(attributes_of(stored), []).append(stored)
        for destination in described:
            if destination.name in matches:
                continue
            for stored in known_by_attributes.get(attributes_of(destination), ()):
                if stored.key not in matched_keys:
                    matches[destination.name] = stored
                    matched_keys.add(stored.key)
                    break
    return matches


def _unused_key(name: str, taken_keys: set[str]) -> str:
    """Return the name itself if it is free as a key, or else `name#2`, `name#3` and so on."""
    key = name
    number = 1
    while key in taken_keys:
        number += 1
        key = f"{name}#{number}"
    return key
