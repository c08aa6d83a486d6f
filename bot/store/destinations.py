"""Give each destination a permanent key, so that its stored rows still apply after a rename."""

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


# Configured destinations are matched to stored ones in three passes: same name and identity (a hash
# of address and language), then same identity, then same name. Each pass covers all destinations
# before the next begins, so two destinations that swap their names keep their own keys.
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

    Return a dict from name to key, and the names of those whose address or language has changed.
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
    """Match configured destinations to stored ones. The result maps each name to its match."""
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
