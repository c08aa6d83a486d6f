"""The backlog holds messages that cannot leave soon, because their destinations share a rate limit.

A row holds one message for up to a hundred destinations, and each new telegram is merged into the
waiting rows about the same event. So a telegram costs little, however many channels subscribe.

This module is private to the queue. Hold `locks.lock_gates` while changing the backlog.
"""

import random
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, literal_column, select, update

from bot.destinations.base import own_lane
from bot.engine import Action, Alert
from bot.engine.decide.actions import ALARMS
from bot.queue.merging import CANCELLED_UNSENT, merged
from bot.queue.model import (
    Entry,
    Priority,
    Route,
    Routing,
    Status,
    decode_alert,
    priority_of,
    steady_wall_time,
)
from bot.store.bulk import Bulk, insert_values
from bot.store.codec import decode_or, encode, report_unreadable
from bot.store.prepared import Prepared, Row
from bot.store.schema import backlog
from bot.support.grouping import grouped
from bot.telegram import Kind

_DESTINATIONS_PER_ROW = 100
_NAME_IN_LOG = "row of the backlog"
_row = backlog.c
IS_WAITING = _row.state == literal_column("'waiting'")
_OF_THREAD = Prepared(select(backlog).where(_row.thread == bindparam("thread"), IS_WAITING))
_MOST_URGENT = Prepared(
    select(backlog)
    .where(IS_WAITING, _row.gate == bindparam("gate"))
    .order_by(_row.priority, _row.turn)
    .limit(bindparam("most"))
)
_DELETE = Bulk([_row.id], lambda dialect, given: delete(backlog).where(_row.id == given["id"]))
_INSERT = Bulk(
    [column for column in backlog.c if column.name != "id"],
    lambda dialect, given: insert_values(dialect, backlog, given),
)


class BacklogEntry(NamedTuple):
    """A message in the backlog, without its destinations."""

    gate: str
    thread: str
    action: Action
    priority: int
    alert: Alert
    created_at: float
    clock_offset: float | None

    def for_outbox(self, keys: Iterable[str], routing: Routing) -> Entry:
        """Return the message as an outbox entry, addressed to the destinations with these keys."""
        routes = []
        for key in keys:
            # A destination that is no longer configured still gets a queue of its own, where
            # delivery will mark the message as failed.
            routes.append(routing.route(key) or Route(key, own_lane(key), self.gate))
        return Entry(
            routes,
            self.thread,
            self.action,
            self.priority,
            self.alert,
            self.created_at,
            self.clock_offset,
        )


# A group is a message and the keys of the destinations that are to get it.
Group = tuple[BacklogEntry, Sequence[str]]


def keys_in(row: Row) -> list[str]:
    """Return the keys of a row's destinations."""
    return decode_or(list[str](), list[str], row.destinations, _NAME_IN_LOG)


def first_priority(connection: Connection, gate: str) -> int | None:
    """Return the most urgent priority in the backlog of one shared rate limit, or `None`."""
    for _, entry in _readable(connection, _MOST_URGENT.rows(connection, gate=gate, most=1)):
        return entry.priority
    return None


def take_thread(connection: Connection, thread: str) -> dict[str, BacklogEntry]:
    """Remove one event's messages from the backlog. The result maps destination keys to them."""
    rows = list(_readable(connection, _OF_THREAD.rows(connection, thread=thread)))
    _DELETE.execute(connection, [(row.id,) for row, _ in rows])
    by_key: dict[str, BacklogEntry] = {}
    # Rows with equal messages share one object, because `grouped` compares by identity.
    distinct: dict[tuple[str, str, str], BacklogEntry] = {}
    for row, entry in rows:
        shared = distinct.setdefault((row.gate, row.action, row.alert), entry)
        by_key.update(dict.fromkeys(keys_in(row), shared))
    return by_key


def take_most_urgent(
    connection: Connection,
    gate: str,
    routing: Routing,
    room: int,
    room_for_edits: int,
    competing: Sequence[int],
    now: float,
    wall: float,
) -> tuple[list[Group], list[Group]]:
    """Remove as many of the most urgent messages as the shared rate limit `gate` has room for.

    Return those messages, and the ones that were found to have expired. `competing` holds the
    sorted priorities of the outbox's queues that are waiting for the same limit.
    """
    taken: list[Group] = []
    expired: list[Group] = []
    taken_count = 0
    for row, entry in _readable(connection, _MOST_URGENT.rows(connection, gate=gate, most=room)):
        limit = room if entry.priority <= Priority.MESSAGE else room_for_edits
        free = limit - taken_count - bisect_right(competing, entry.priority)
        if free <= 0:
            break
        keys = keys_in(row)
        if _has_expired(entry, routing, now, wall):
            _close(connection, row, Status.EXPIRED)
            expired.append((entry, keys))
            continue
        random.shuffle(keys)
        leaving, staying = keys[:free], keys[free:]
        if leaving:
            taken.append((entry, leaving))
            taken_count += len(leaving)
        if staying:
            shorten = update(backlog).values(size=len(staying), destinations=encode(staying))
            connection.execute(shorten.where(_row.id == row.id))
        else:
            _DELETE.execute(connection, [(row.id,)])
    return taken, expired


def merge_and_store(
    connection: Connection,
    waiting: dict[str, BacklogEntry],
    arriving: Sequence[Group],
    in_outbox: set[str],
) -> list[Group]:
    """Merge one event's `arriving` messages into its `waiting` ones, and store the result.

    The backlog holds only one message about an event for each destination. So some messages are
    not stored, but returned for the caller to put in the outbox, which keeps several in order:
    - a waiting cancel and the message that follows it, because the two cannot be merged;
    - every message for a destination in `in_outbox`, which has an earlier message there.
    """
    for_backlog: list[Group] = []
    for_outbox: list[Group] = []
    for newer, all_keys in arriving:
        older_entries = [waiting.pop(key, None) for key in all_keys]
        for older, keys in grouped(all_keys, older_entries):
            if older and older.action is Action.CANCEL:
                leaving = set(keys)
            else:
                leaving = in_outbox.intersection(keys)
            if leaving:
                if older:
                    for_outbox.append((older, sorted(leaving)))
                for_outbox.append((newer, sorted(leaving)))
                keys = [key for key in keys if key not in leaving]
            if not keys:
                continue
            entry = _merged(older, newer)
            if entry:
                for_backlog.append((entry, keys))
    for_backlog += grouped(list(waiting), waiting.values())
    _store(connection, for_backlog)
    return for_outbox


def _merged(older: BacklogEntry | None, newer: BacklogEntry) -> BacklogEntry | None:
    """Return the one message that replaces these two, or `None` if nothing is left to say."""
    if older is None:
        return newer
    if (older.action, newer.action) == CANCELLED_UNSENT:
        return None
    action, alert = merged((older.action, older.alert), (newer.action, newer.alert))
    created_at = newer.created_at if older.action is Action.UPDATE else older.created_at
    return newer._replace(
        action=action, priority=priority_of(action, alert), alert=alert, created_at=created_at
    )


def _store(connection: Connection, groups: Iterable[Group]) -> None:
    rows = []
    for entry, keys in groups:
        alert = encode(entry.alert)
        # Start the list of destinations at a random point, and give each row a random place in the
        # sending order, so that no channel is always last.
        cut = random.randrange(len(keys))
        rotated = [*keys[cut:], *keys[:cut]]
        for start in range(0, len(rotated), _DESTINATIONS_PER_ROW):
            keys_of_row = rotated[start : start + _DESTINATIONS_PER_ROW]
            row = (
                entry.gate,
                entry.thread,
                entry.action.value,
                entry.priority,
                random.random(),
                Status.WAITING.value,
                entry.created_at,
                entry.clock_offset,
                len(keys_of_row),
                alert,
                encode(keys_of_row),
            )
            rows.append(row)
    _INSERT.execute(connection, rows)


def _has_expired(entry: BacklogEntry, routing: Routing, now: float, wall: float) -> bool:
    """True for a new or escalated early warning that is too old to send.

    A message that is marked as a test, a replay, a demo or a drill never expires here.
    """
    alert = entry.alert
    if alert.kind != Kind.EEW or entry.action not in ALARMS or alert.mark:
        return False
    time = steady_wall_time(entry.clock_offset, wall, now)
    return alert.pressed_at < routing.cutoff(Kind.EEW, time)


def _readable(connection: Connection, rows: Iterable[Row]) -> Iterator[tuple[Row, BacklogEntry]]:
    """Yield each row with its message. A row that cannot be read is marked as failed."""
    for row in rows:
        try:
            action = Action(row.action)
            alert = decode_alert(row.alert)
        except ValueError as error:
            report_unreadable(_NAME_IN_LOG, str(error))
            _close(connection, row, Status.FAILED)
            continue
        entry = BacklogEntry(
            row.gate, row.thread, action, row.priority, alert, row.created_at, row.clock_offset
        )
        yield row, entry


def _close(connection: Connection, row: Row, status: Status) -> None:
    connection.execute(update(backlog).where(_row.id == row.id).values(state=status.value))
