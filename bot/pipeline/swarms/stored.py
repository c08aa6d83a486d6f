"""Each region's swarms. The lock that every earthquake telegram takes guards them."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator
from sqlalchemy import Connection

from bot.engine.swarms.swarm import Member, Swarm
from bot.store import key_values
from bot.support.grouping import grouped

# A later release may have added fields.
_StoredMember = Annotated[
    Member, BeforeValidator(lambda v: v[: len(Member._fields)] if isinstance(v, list) else v)
]


def load(connection: Connection, region: str) -> dict[str, Swarm]:
    """By the destination's key."""
    name, swarms = f"swarms {region}", dict[str, Swarm]()
    for members, keys in key_values.get(
        connection, name, (), list[tuple[list[_StoredMember], list[str]]]
    ):
        swarms.update(dict.fromkeys(keys, tuple(members)))
    return swarms


def save(connection: Connection, region: str, swarms: Mapping[str, Swarm]) -> None:
    """What many destinations share is written once, and is shared again when it is read."""
    groups = [
        ([each[:] if each.summary else each[:2] for each in swarm], keys)
        for swarm, keys in grouped(list(swarms), swarms.values())
    ]
    key_values.put(connection, f"swarms {region}", groups)
