"""Behind a shared limit, what cannot leave soon waits in the backlog and not in the outbox.

There it takes one row for a hundred destinations, and each telegram brings it up to date.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from sqlalchemy import Connection

from bot.pipeline.merging import CANCELLED_UNSENT, merged
from bot.pipeline.queueing import Batch, entries_to, priority_of
from bot.pipeline.setup import Setup
from bot.store import backlog, locks, outbox
from bot.store.backlog import Owed
from bot.store.delivery import DeliveryAction, Entry, Route, clock_offset
from bot.support.grouping import grouped

# So many go straight to the outbox. A gate lets them through in about a second.
_FEW = 48
_PER_ROW = 100
# What some destinations are owed, and their keys.
_Group = tuple[Owed, Sequence[str]]


def enqueue(
    connection: Connection, batches: Sequence[Batch], setup: Setup, now: float, wall: float
) -> list[Entry]:
    """Gives those that went straight to the outbox."""
    direct, gated = list[Entry](), defaultdict[str, list[_Group]](list)
    for names, thread, action, alert in batches:
        routes = [setup.routes[name] for name in names]
        for gate, behind in grouped(routes, map(itemgetter(2), routes)):
            if gate not in setup.gates:
                direct += entries_to(behind, thread, action, alert)
                continue
            priority, offset = priority_of(action, alert), clock_offset(alert, now, wall)
            owed = Owed(gate, thread, action, priority, alert, now, offset)
            gated[thread].append((owed, list(map(itemgetter(0), behind))))
    if gated:
        locks.lock_gates(connection)
    for thread, groups in gated.items():
        waiting = _take(connection, thread)
        if waiting or sum(len(keys) for _, keys in groups) > _FEW:
            busy = outbox.with_text_waiting(connection, thread)
            staying, groups = _merged_with(waiting, groups, busy)
            backlog.add(connection, _rows(staying))
            locks.wake_others(connection)
        direct += [entry_of(owed, key, setup) for owed, keys in groups for key in keys]
    outbox.enqueue(connection, entries := setup.addressed(direct), now, wall)
    return entries


def release(connection: Connection, threads: Iterable[str], setup: Setup, now: float) -> None:
    """Move all that waits for these threads to the outbox, before they are joined or parted."""
    if not setup.gates:
        return
    locks.lock_gates(connection)
    taken = [each for thread in threads for each in _take(connection, thread).items()]
    taken.sort(key=lambda each: each[1].created_at)
    outbox.enqueue(connection, setup.addressed([entry_of(o, key, setup) for key, o in taken]), now)


def entry_of(owed: Owed, key: str, setup: Setup) -> Entry:
    # The outbox decides what becomes of one that is no longer configured.
    route = setup.route(key) or Route(key, f"own:{key}", owed.gate)
    waited = (owed.created_at, owed.clock_offset)
    return Entry(route, owed.thread, owed.action, owed.priority, owed.alert, waited)


def _take(connection: Connection, thread: str) -> dict[str, Owed]:
    """By the destination's key. Equal rows share one object again."""
    found, waiting = list(backlog.of_thread(connection, thread)), dict[str, Owed]()
    backlog.remove(connection, (row for row, _ in found))
    shared: dict[object, Owed] = {}
    for row, owed in found:
        same = shared.setdefault((row.gate, row.action, row.alert), owed)
        waiting.update(dict.fromkeys(backlog.keys_in(row), same))
    return waiting


def _merged_with(
    waiting: dict[str, Owed], groups: Sequence[_Group], busy: set[str]
) -> tuple[list[_Group], list[_Group]]:
    """What stays in the backlog; and what goes to the outbox, behind its news or a cancel."""
    staying, going = list[_Group](), list[_Group]()
    for newer, everyone in groups:
        for older, keys in grouped(everyone, [waiting.pop(key, None) for key in everyone]):
            cancelled = older and older.action is DeliveryAction.CANCEL
            if held := set(keys) if cancelled else busy and busy.intersection(keys):
                going += [(each, sorted(held)) for each in (older, newer) if each]
                keys = [key for key in keys if key not in held]
            if keys and (owed := _merged(older, newer) if older else newer):
                staying.append((owed, keys))
    return staying + grouped(list(waiting), waiting.values()), going


def _merged(older: Owed, newer: Owed) -> Owed | None:
    if (older.action, newer.action) == CANCELLED_UNSENT:
        return None
    action, alert = merged((older.action, older.alert), (newer.action, newer.alert))
    began = newer if older.action is DeliveryAction.UPDATE else older
    priority = priority_of(action, alert)
    return newer._replace(
        action=action, priority=priority, alert=alert, created_at=began.created_at
    )


def _rows(groups: Iterable[_Group]) -> Iterator[tuple[Owed, float, Sequence[str]]]:
    for owed, keys in groups:
        # So that no channel is always last. `feed` shuffles those within a row.
        cut = random.randrange(len(keys))
        rotated = [*keys[cut:], *keys[:cut]]
        for start in range(0, len(keys), _PER_ROW):
            yield owed, random.random(), rotated[start : start + _PER_ROW]
