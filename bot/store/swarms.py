"""Each region's swarms. The lock that every earthquake telegram takes guards them."""

from collections.abc import Mapping

from sqlalchemy import Connection

from bot.engine.swarms.swarm import Member, Swarm
from bot.store import facts


def load(connection: Connection, region: str) -> dict[str, Swarm]:
    """By the destination's key."""
    stored = facts.get(connection, f"swarms {region}", ())
    groups = ((tuple(Member(*each) for each in members), keys) for members, keys in stored)
    return {key: swarm for swarm, keys in groups for key in keys}


def save(connection: Connection, region: str, swarms: Mapping[str, Swarm]) -> None:
    """What many destinations share is written once, and is shared again when it is read."""
    groups: dict[int, tuple[list[tuple[object, ...]], list[str]]] = {}
    for key, swarm in swarms.items():
        if id(swarm) not in groups:
            groups[id(swarm)] = ([each[:] if each.summary else each[:2] for each in swarm], [])
        groups[id(swarm)][1].append(key)
    facts.put(connection, f"swarms {region}", list(groups.values()))
