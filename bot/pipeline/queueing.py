"""How an action enters the outbox: its rows, their lane and their priority."""

from enum import IntEnum

from bot.destinations import Destination
from bot.engine import Action, Alert
from bot.engine.actions.decision import REVISION
from bot.store.outbox import Entry, Route
from bot.telegram import Kind

# Besides the engine's actions: mark a message as cancelled, add a map to one, and shrink one
# that a later message has replaced.
WITHDRAW, MAP, SHRINK = "withdraw", "map", "shrink"
# The kind of a swarm's summary.
SWARM = "swarm"
ALARMS = (Action.NEW, Action.ESCALATION)
RETRACTIONS = (Action.CANCEL, Action.DOWNGRADE, REVISION)


class Priority(IntEnum):
    """The order in which waiting deliveries go. The lowest number is first."""

    URGENT = 0
    MESSAGE = 1
    UPDATE = 2
    MAP = 3


def route_to(destination: Destination) -> Route:
    return Route(destination.key, destination.lane, destination.gate)


def priority_of(action: str, kind: str) -> int:
    warns = kind in (Kind.EEW, Kind.TSUNAMI) and action != Action.UPDATE
    if warns or action == Action.CANCEL:
        return int(Priority.URGENT)
    return int(Priority.UPDATE if action == Action.UPDATE else Priority.MESSAGE)


def entries_for(destination: Destination, thread: str, action: str, alert: Alert) -> list[Entry]:
    priority = priority_of(action, alert.kind)
    entries = [Entry(route_to(destination), thread, str(action), priority, alert)]
    if action == Action.CANCEL and destination.editable:
        entries.append(entries[0]._replace(action=WITHDRAW, priority=int(Priority.UPDATE)))
    return entries
