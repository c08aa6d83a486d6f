"""The rules that server managers made with slash commands."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from bot.store import facts
from bot.store.codec import decode_or, encode
from bot.store.locks import wake_others
from bot.store.schema import subscriptions

_REVISION = "subscriptions"
# Stored among a subscription's conditions, although it is none.
SWARMS = "swarms"
_row = subscriptions.c


class Subscription(NamedTuple):
    id: int
    server: str
    channel: str
    language: str
    conditions: Mapping[str, str]
    role: str | None

    @property
    def folds_swarms(self) -> bool:
        return self.conditions.get(SWARMS) == "fold"

    def same_rule(self, other: "Subscription") -> bool:
        ours, theirs = (
            each._replace(id=0, conditions={**each.conditions, SWARMS: ""})
            for each in (self, other)
        )
        return ours == theirs


class TooManyError(Exception):
    """The server has all the rules that it may have."""


def revision(connection: Connection) -> int:
    """It rises with every change, so an instance can tell that its rules are out of date."""
    return int(facts.get(connection, _REVISION, 0, int))


def _changing(connection: Connection) -> None:
    facts.put(connection, _REVISION, facts.get_locked(connection, _REVISION, 0, int) + 1)
    wake_others(connection)


def load(connection: Connection, server: str | None = None) -> list[Subscription]:
    query = select(subscriptions).order_by(_row.id)
    rows = connection.execute(query if server is None else query.where(_row.server == server))
    found: Iterable[tuple[Any, dict[str, str] | None]] = (
        (row, decode_or(None, dict[str, str], row.conditions, f"subscription {row.id}"))
        for row in rows
    )
    return [
        Subscription(row.id, row.server, row.channel, row.language, conditions, row.role)
        for row, conditions in found
        if conditions is not None
    ]


def count_channels(connection: Connection) -> int:
    return connection.scalar(select(func.count(_row.channel.distinct()))) or 0


def add(connection: Connection, wanted: Subscription, most: int) -> tuple[int, bool]:
    """Its id, and whether anything changed. Adding a rule again can switch its `swarms`."""
    _changing(connection)
    existing = load(connection, wanted.server)
    for each in existing:
        if each.same_rule(wanted):
            changed = update(subscriptions).values(conditions=encode(wanted.conditions))
            connection.execute(changed.where(_row.id == each.id))
            return each.id, each.folds_swarms != wanted.folds_swarms
    if len(existing) >= most:
        raise TooManyError
    values = wanted._asdict() | {"conditions": encode(wanted.conditions)}
    del values["id"]
    return connection.execute(insert(subscriptions).returning(_row.id), values).scalar_one(), True


def _remove(connection: Connection, which: ColumnElement[bool]) -> int:
    removed = connection.execute(delete(subscriptions).where(which)).rowcount
    if removed:
        _changing(connection)
    return removed


def remove(connection: Connection, server: str, number: int) -> bool:
    return _remove(connection, (_row.server == server) & (_row.id == number)) > 0


def remove_channels(connection: Connection, channels: Collection[str]) -> int:
    return _remove(connection, _row.channel.in_(list(channels)))


def remove_servers(connection: Connection, servers: Collection[str]) -> int:
    return _remove(connection, _row.server.in_(list(servers)))
