"""Stores subscriptions: the rules that Discord servers' managers make with slash commands."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from bot.store import key_values
from bot.store.codec import decode_or, encode
from bot.store.locks import wake_others
from bot.store.schema import subscriptions

# The count of changes to the subscriptions is stored under this name.
_REVISION = "subscriptions"
# A server's roles for prefectures are stored under this prefix and the server's id.
_ROLES = "roles "
# These three keys are options of a subscription, although they are stored among its conditions.
SWARMS = "swarms"
PAUSED = "paused"
MEMBERS = "members"
_row = subscriptions.c


class Subscription(NamedTuple):
    """One rule of one Discord channel. `server`, `channel` and `role` hold Discord's ids."""

    id: int
    server: str
    channel: str
    language: str
    conditions: Mapping[str, str]
    role: str | None
    # This maps prefecture codes to the ids of the roles that the bot made in the server. It is set
    # only if the subscription has the option `members`, which mentions those roles.
    member_roles: Mapping[str, str] = MappingProxyType({})

    @property
    def paused(self) -> bool:
        return PAUSED in self.conditions

    @property
    def folds_swarms(self) -> bool:
        return self.conditions.get(SWARMS) == "fold"

    def same_rule(self, other: "Subscription") -> bool:
        """Return true if the two are equal apart from their ids, pauses and `swarms` options."""
        return self._comparable() == other._comparable()

    def _comparable(self) -> "Subscription":
        conditions = {**self.conditions, SWARMS: "", PAUSED: ""}
        return self._replace(id=0, conditions=conditions, member_roles={})


class TooManyError(Exception):
    """The server already has as many subscriptions as it is allowed."""


def revision(connection: Connection) -> int:
    """Return a number that rises with every change, so an instance can tell when to load again."""
    return int(key_values.get(connection, _REVISION, 0, int))


def _record_change(connection: Connection) -> None:
    """Lock and increase the revision number, and notify the other instances of the change."""
    current = key_values.get_locked(connection, _REVISION, 0, int)
    key_values.put(connection, _REVISION, current + 1)
    wake_others(connection)


def load(connection: Connection, server: str | None = None) -> list[Subscription]:
    """Return all subscriptions or one server's, oldest first. Unreadable ones are left out."""
    query = select(subscriptions).order_by(_row.id)
    if server is not None:
        query = query.where(_row.server == server)
    loaded = []
    for row in connection.execute(query):
        conditions: dict[str, str] | None = decode_or(
            None, dict[str, str], row.conditions, f"subscription {row.id}"
        )
        if conditions is None:
            continue
        roles = member_roles(connection, row.server) if MEMBERS in conditions else {}
        loaded.append(
            Subscription(row.id, row.server, row.channel, row.language, conditions, row.role, roles)
        )
    return loaded


def member_roles(connection: Connection, server: str) -> dict[str, str]:
    """Return a dict from prefecture code to the id of the role that the bot made in this server."""
    return dict(key_values.get(connection, _ROLES + server, {}, dict[str, str]))


def servers_with_roles(connection: Connection) -> list[str]:
    return [name.removeprefix(_ROLES) for name in key_values.names(connection, _ROLES)]


def add_member_role(connection: Connection, server: str, prefecture: str, role: str) -> str:
    """Store the id of a prefecture's Discord role, and return the id that ends up stored.

    If another instance has already stored a role for the prefecture, that role is kept.
    """
    _record_change(connection)
    roles = {prefecture: role} | member_roles(connection, server)
    key_values.put(connection, _ROLES + server, roles)
    return roles[prefecture]


def remove_member_roles(connection: Connection, server: str, gone: Collection[str]) -> int:
    """Forget the prefecture roles whose ids are in `gone`, and return how many there were."""
    if set(gone).isdisjoint(member_roles(connection, server).values()):
        return 0
    _record_change(connection)
    # Read the roles again, because another instance may have changed them before we got the lock.
    before = member_roles(connection, server)
    kept = {prefecture: role for prefecture, role in before.items() if role not in gone}
    key_values.put(connection, _ROLES + server, kept)
    return len(before) - len(kept)


def set_paused(connection: Connection, server: str, channel: str, paused: bool) -> int:
    """Pause or resume all of a channel's subscriptions, and return how many it has."""
    _record_change(connection)
    count = 0
    for subscription in load(connection, server):
        if subscription.channel != channel:
            continue
        conditions = dict(subscription.conditions)
        conditions.pop(PAUSED, None)
        if paused:
            conditions[PAUSED] = "true"
        _save_conditions(connection, subscription.id, conditions)
        count += 1
    return count


def _save_conditions(connection: Connection, number: int, conditions: Mapping[str, str]) -> None:
    statement = update(subscriptions).values(conditions=encode(conditions))
    connection.execute(statement.where(_row.id == number))


def count_channels(connection: Connection) -> int:
    return connection.scalar(select(func.count(_row.channel.distinct()))) or 0


def add(connection: Connection, wanted: Subscription, most: int) -> tuple[int, bool]:
    """Store a subscription. Return its id, and true if that changed anything.

    Adding an existing rule again resumes it and sets its `swarms` option.
    Raise `TooManyError` if a new rule would give the server more than `most`.
    """
    _record_change(connection)
    existing = load(connection, wanted.server)
    for subscription in existing:
        if subscription.same_rule(wanted):
            _save_conditions(connection, subscription.id, wanted.conditions)
            changed = subscription.paused or subscription.folds_swarms != wanted.folds_swarms
            return subscription.id, changed
    if len(existing) >= most:
        raise TooManyError
    values = {
        "server": wanted.server,
        "channel": wanted.channel,
        "language": wanted.language,
        "conditions": encode(wanted.conditions),
        "role": wanted.role,
    }
    new_id = connection.execute(insert(subscriptions).returning(_row.id), values).scalar_one()
    return new_id, True


def _remove(connection: Connection, which: ColumnElement[bool]) -> int:
    removed = connection.execute(delete(subscriptions).where(which)).rowcount
    if removed:
        _record_change(connection)
    return removed


def remove(connection: Connection, server: str, number: int) -> bool:
    return _remove(connection, (_row.server == server) & (_row.id == number)) > 0


def remove_channels(connection: Connection, channels: Collection[str]) -> int:
    return _remove(connection, _row.channel.in_(list(channels)))


def remove_servers(connection: Connection, servers: Collection[str]) -> int:
    return _remove(connection, _row.server.in_(list(servers)))
