"""Move from the backlog to the outbox just those whose requests can leave now."""

import random
from bisect import bisect_right
from collections.abc import Sequence

from sqlalchemy import Connection

from bot.delivery.attempt import Context
from bot.delivery.report import DeliveryEvent
from bot.pipeline.backlog import entry_of
from bot.store import backlog, outbox
from bot.store.backlog import Owed
from bot.store.delivery import ALARMS, Delivery, Entry, Priority, Status
from bot.telegram import Kind


def feed(
    connection: Connection,
    context: Context,
    gate: str,
    due: Sequence[int],
    room: tuple[int, int],
    events: list[DeliveryEvent],
) -> bool:
    """Whether any were moved. `due` are the priorities of the lanes that want to send, in order.

    `room` is the number of requests that may leave, and how many of those may be edits.
    """
    entries: list[Entry] = []
    for row, owed in backlog.front(connection, gate, room[0]):
        most = room[0] if row.priority <= Priority.MESSAGE else room[1]
        if (count := most - len(entries) - bisect_right(due, row.priority)) <= 0:
            break
        keys = backlog.keys_in(row)
        if _has_expired(owed, context):
            backlog.close(connection, row, Status.EXPIRED)
            events.append(_expiry(owed, keys, context))
            continue
        random.shuffle(keys)
        entries += [entry_of(owed, key, context.setup) for key in keys[:count]]
        if keys[count:]:
            backlog.keep_only(connection, row, keys[count:])
        else:
            backlog.remove(connection, [row])
    outbox.enqueue(connection, context.setup.addressed(entries), context.now)
    return bool(entries)


def _has_expired(owed: Owed, context: Context) -> bool:
    wall = context.wall if owed.clock_offset is None else context.now + owed.clock_offset
    early = owed.alert.kind == Kind.EEW and owed.action in ALARMS and not owed.alert.mark
    return early and owed.alert.pressed_at < context.setup.cutoff(Kind.EEW, wall)


def _expiry(owed: Owed, keys: Sequence[str], context: Context) -> DeliveryEvent:
    row = Delivery(0, "", owed.thread, owed.action, 0, 0, False, owed.created_at, 0, owed.alert)
    name, *others = map(context.setup.renamer.name, keys)
    return DeliveryEvent(name, row, Status.EXPIRED, backlog.EXPIRED, context.now, others=others)
