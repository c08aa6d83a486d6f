"""Gives each destination of the rules file its key, which is its id in the database.

A key stays the same when the operator renames a destination, so its messages are not lost.
"""

import copy
from collections.abc import Mapping
from dataclasses import replace

from sqlalchemy import Connection

from bot.destinations import Destination
from bot.destinations.base import own_lane
from bot.pipeline.setup import Setup
from bot.pipeline.subscribed import shared_rule_names
from bot.queue import lanes
from bot.store import subscriptions
from bot.store.destinations import Described, assign_keys
from bot.store.migrations import with_rules


def recognise_destinations(setup: Setup, connection: Connection) -> Setup:
    """Return the setup with the database's key filled into each destination of the rules file.

    If an upgrade of the database has a part that needs the loaded rules, that part is done here.
    """
    own = {name: setup.destinations[name] for name in setup.config.destinations}
    is_upgrading = with_rules.is_pending(connection)
    if is_upgrading:
        with_rules.identify_destinations(connection, _described(own))
    own = _with_keys(own, connection)
    setup = replace(setup, destinations={**setup.destinations, **own}, keyed=True)
    if is_upgrading:
        stored = subscriptions.load(connection)
        names_by_key = {destination.key: name for name, destination in own.items()}
        rules = setup.with_subscriptions(stored).rules
        with_rules.complete_threads(connection, rules, names_by_key, shared_rule_names(stored))
    return setup


def _described(destinations: Mapping[str, Destination]) -> list[Described]:
    """Return the details of each destination that are used to find its stored key."""
    described = []
    for name, destination in destinations.items():
        described.append(Described(name, destination.identity, destination.lane))
    return described


def _with_keys(
    destinations: Mapping[str, Destination], connection: Connection
) -> dict[str, Destination]:
    """Map each name to its destination, with the database key set. New ones get a new key."""
    keys, moved_names = assign_keys(connection, _described(destinations))
    keyed = {}
    for name, destination in destinations.items():
        keyed[name] = _with_key(destination, keys[name])

    # When a destination's address has changed, clear its stored rate limit, because that limit came
    # from the old address.
    cleared_limits = set()
    for name in moved_names:
        if _owns_lane(keyed[name]):
            cleared_limits.add((keyed[name].lane, "{}"))
    lanes.save_rate_limits(connection, sorted(cleared_limits))
    return keyed


def _with_key(destination: Destination, key: str) -> Destination:
    """Return the destination with this key set, as a copy, because the original may be in use."""
    if destination.key == key:
        return destination
    changed = copy.copy(destination)
    changed.key = key
    if _owns_lane(destination):
        changed.lane = own_lane(key)
    return changed


def _owns_lane(destination: Destination) -> bool:
    """Return true if the destination's queue is named after its key, and so is not shared."""
    return destination.lane == own_lane(destination.key)
