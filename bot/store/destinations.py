"""Give each destination the key that the other tables know it by, whatever it is called today."""

import itertools
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from bot.store import locks
from bot.store.bulk import Bulk, Values, insert_values
from bot.store.schema import Upsert, destinations


class Described(NamedTuple):
    """A destination of the rules file."""

    name: str
    identity: str
    lane: str


class Known(NamedTuple):
    """A destination that the database has had."""

    key: str
    identity: str
    name: str


# A destination is recognised by these attributes. Each set is tried on every destination before
# the next, so that two destinations may swap their names.
_SAME = (attrgetter("name", "identity"), attrgetter("identity"), attrgetter("name"))


def _save(dialect: str, given: Values) -> Upsert:
    insert = insert_values(dialect, destinations, given)
    changed = {"identity": insert.excluded.identity, "name": insert.excluded.name}
    return insert.on_conflict_do_update(index_elements=["key"], set_=changed)


_SAVE = Bulk(destinations.c, _save)


def assign_keys(
    connection: Connection, described: Sequence[Described]
) -> tuple[dict[str, str], list[str]]:
    """The keys by name, and the names of those that now lead somewhere else."""
    locks.lock(connection, ["destinations"])
    known = [Known(*row) for row in connection.execute(select(destinations).order_by("key"))]
    matches = _match(described, known)
    taken, rows = {each.key for each in known}, []
    for new in described:
        key = matches[new.name].key if new.name in matches else _unused(new.name, taken)
        taken.add(key)
        rows.append(Known(key, new.identity, new.name))
    _SAVE.execute(connection, sorted(set(rows) - set(known)))
    moved = [
        new.name
        for new in described
        if new.name in matches and matches[new.name].identity != new.identity
    ]
    return {row.name: row.key for row in rows}, moved


def name_of(key: ColumnElement[str]) -> ColumnElement[str]:
    """The latest name of the destination with this key."""
    listed = select(destinations.c.name).where(destinations.c.key == key).scalar_subquery()
    return func.coalesce(listed, key)


def _match(described: Sequence[Described], known: Sequence[Known]) -> dict[str, Known]:
    matches: dict[str, Known] = {}
    used: set[str] = set()
    for attributes_of in _SAME:
        alike: dict[object, list[Known]] = {}
        for old in known:
            alike.setdefault(attributes_of(old), []).append(old)
        for new in described:
            free = (old for old in alike.get(attributes_of(new), ()) if old.key not in used)
            if new.name not in matches and (found := next(free, None)):
                matches[new.name] = found
                used.add(found.key)
    return matches


def _unused(name: str, taken: set[str]) -> str:
    numbered = (f"{name}#{number}" for number in itertools.count(2))
    return next(key for key in itertools.chain([name], numbered) if key not in taken)
