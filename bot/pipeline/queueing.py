"""How an action enters the outbox: its row, its lane and its priority."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bot.destinations import Destination
from bot.engine import Alert
from bot.engine.decide.urgency import Urgency
from bot.store.delivery import ALARMS, DeliveryAction, Entry, Priority, Route
from bot.telegram import Kind

# The kinds of a swarm's summary, and of what is in force.
SWARM, STATE = "swarm", "state"
_CLASSES = {
    Urgency.TSUNAMI_WARNING: Priority.TSUNAMI_WARNING,
    Urgency.WARNING: Priority.URGENT,
    Urgency.STRONG: Priority.STRONG,
    Urgency.ORDINARY: Priority.MESSAGE,
}


class Batch(NamedTuple):
    """One alert, for some destinations."""

    names: Sequence[str]
    thread: str
    action: DeliveryAction
    alert: Alert


def route_to(destination: Destination) -> Route:
    return Route(destination.key, destination.lane, destination.gate)


def priority_of(action: DeliveryAction, alert: Alert) -> int:
    """Within a class, those who have had no such post come first, and then the most endangered."""
    if action is DeliveryAction.MAP:
        return int(Priority.MAP)
    if action in (DeliveryAction.UPDATE, DeliveryAction.WITHDRAW, DeliveryAction.SHRINK):
        return int(Priority.UPDATE)
    alarms = action in (*ALARMS, DeliveryAction.CANCEL)
    last = _CLASSES[Urgency(alert.urgency)] if alarms else Priority.STRONG
    return int(last - alert.danger - 10 * (not alert.follows_up))


def is_urgent(action: DeliveryAction, alert: Alert) -> bool:
    """An early warning, a tsunami message, a state or a cancel: trouble holds these least."""
    warns = alert.kind in (Kind.EEW, Kind.TSUNAMI, STATE) and action is not DeliveryAction.UPDATE
    return warns or action is DeliveryAction.CANCEL


def entries_for(destination: Destination, thread: str, action: str, alert: Alert) -> list[Entry]:
    return entries_to([route_to(destination)], thread, action, alert)


def entries_to(routes: Iterable[Route], thread: str, action: str, alert: Alert) -> list[Entry]:
    known = DeliveryAction(action)
    shared = (thread, known, priority_of(known, alert), alert, None)
    return [Entry._make((route, *shared)) for route in routes]
