"""The rules that server managers made with slash commands."""

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from bot.store import key_values
from bot.store.codec import decode_or, encode
from bot.store.locks import wake_others
from bot.store.schema import subscriptions

_REVISION = "subscriptions"
# Stored among a subscription's conditions, although they are none.
SWARMS, PAUSED, MEMBERS = "swarms", "paused", "members"
_ROLES = "roles "
_row = subscriptions.c


class Subscription(NamedTuple):
    id: int
    server: str
    channel: str
    language: str
    conditions: Mapping[str, str]
    role: str | None
    # With `members`: the ids of the roles that the bot has made in its server, by prefecture code.
    member_roles: Mapping[str, str] = MappingProxyType({})

    @property
    def paused(self) -> bool:
        return PAUSED in self.conditions

    @property
    def folds_swarms(self) -> bool:
        return self.conditions.get(SWARMS) == "fold"

    def same_rule(self, other: "Subscription") -> bool:
        ours, theirs = (
            each._replace(
                id=0, conditions={**each.conditions, SWARMS: "", PAUSED: ""}, member_roles={}
            )
            for each in (self, other)
        )
        return ours == theirs


class TooManyError(Exception):
    """The server has all the rules that it may have."""


def revision(connection: Connection) -> int:
    """It rises with every change, so an instance can tell that its rules are out of date."""
    return int(key_values.get(connection, _REVISION, 0, int))


def _changing(connection: Connection) -> None:
    key_values.put(connection, _REVISION, key_values.get_locked(connection, _REVISION, 0, int) + 1)
    wake_others(connection)


def load(connection: Connection, server: str | None = None) -> list[Subscription]:
    query = select(subscriptions).order_by(_row.id)
    rows = connection.execute(query if server is None else query.where(_row.server == server))
    found: Iterable[tuple[Any, dict[str, str] | None]] = (
        (row, decode_or(None, dict[str, str], row.conditions, f"subscription {row.id}"))
        for row in rows
    )
    return [
        Subscription(
            *(row.id, row.server, row.channel, row.language, conditions, row.role),
            member_roles(connection, row.server) if MEMBERS in conditions else {},
        )
        for row, conditions in found
        if conditions is not None
    ]


def member_roles(connection: Connection, server: str) -> dict[str, str]:
    return dict(key_values.get(connection, _ROLES + server, {}, dict[str, str]))


def servers_with_roles(connection: Connection) -> list[str]:
    return [name.removeprefix(_ROLES) for name in key_values.names(connection, _ROLES)]


def add_member_role(connection: Connection, server: str, prefecture: str, role: str) -> str:
    """The prefecture's role: this one, unless another instance has just made one."""
    _changing(connection)
    roles = {prefecture: role} | member_roles(connection, server)
    key_values.put(connection, _ROLES + server, roles)
    return roles[prefecture]


def remove_member_roles(connection: Connection, server: str, gone: Collection[str]) -> int:
    if set(gone).isdisjoint(member_roles(connection, server).values()):
        return 0
    _changing(connection)
    before = member_roles(connection, server)
    kept = {prefecture: role for prefecture, role in before.items() if role not in gone}
    key_values.put(connection, _ROLES + server, kept)
    return len(before) - len(kept)


def set_paused(connection: Connection, server: str, channel: str, paused: bool) -> int:
    """How many rules the channel has."""
    _changing(connection)
    own = [each for each in load(connection, server) if each.channel == channel]
    for each in own:
        conditions = {key: value for key, value in each.conditions.items() if key != PAUSED}
        stored = encode(conditions | {PAUSED: "true"} if paused else conditions)
        connection.execute(
            update(subscriptions).values(conditions=stored).where(_row.id == each.id)
        )
    return len(own)


def count_channels(connection: Connection) -> int:
    return connection.scalar(select(func.count(_row.channel.distinct()))) or 0


def add(connection: Connection, wanted: Subscription, most: int) -> tuple[int, bool]:
    """Its id, and whether anything changed. Adding a rule again resumes it, and sets `swarms`."""
    _changing(connection)
    existing = load(connection, wanted.server)
    for each in existing:
        if each.same_rule(wanted):
            changed = update(subscriptions).values(conditions=encode(wanted.conditions))
            connection.execute(changed.where(_row.id == each.id))
            return each.id, each.paused or each.folds_swarms != wanted.folds_swarms
    if len(existing) >= most:
        raise TooManyError
    values = wanted._asdict() | {"conditions": encode(wanted.conditions)}
    del values["id"], values["member_roles"]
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
