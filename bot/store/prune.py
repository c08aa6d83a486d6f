"""Keep the database bounded. What to delete is read first, and then deleted a little at a time."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, delete, exists, select, tuple_, update

from bot.store import backlog
from bot.store.record import IS_MESSAGE
from bot.store.schema import (
    IS_ARCHIVED,
    IS_WAITING,
    NO_LANE,
    deliveries,
    destinations,
    lanes,
    posts,
    seen,
    telegrams,
    threads,
)
from bot.store.schema import backlog as backlog_table

_READ_AT_ONCE = 4000


class Outdated(NamedTuple):
    """The rows of one table that are no longer needed."""

    table: Table
    which: ColumnElement[bool]
    # Few enough that a telegram which arrives meanwhile hardly waits.
    at_once: int
    # Archived deliveries leave the outbox, but their rows stay for the record.
    archive: bool = False

    def find(self, after: Any, connection: Connection) -> tuple[Sequence[Any], Any]:
        """The keys of those in the next part of the table, and where that part ends, if it does.

        One search through a whole table would keep every other reader waiting.
        """
        keys = list(self.table.primary_key)
        part = [] if after is None else [keys[0] > after]
        later = select(keys[0]).where(*part).order_by(keys[0])
        end = connection.scalar(later.offset(_READ_AT_ONCE).limit(1))
        part += [] if end is None else [keys[0] <= end]
        return connection.execute(select(*keys).where(*part, self.which)).all(), end

    def remove(self, keys: Sequence[Any], connection: Connection) -> None:
        columns = list(self.table.primary_key)
        # SQLite searches by the first column, and would scan the table for a list of tuples.
        chosen = [columns[0].in_({key[0] for key in keys})]
        chosen += [tuple_(*columns).in_(list(map(tuple, keys)))] if columns[1:] else []
        if self.archive:
            connection.execute(update(self.table).where(*chosen, self.which).values(lane=NO_LANE))
        else:
            connection.execute(delete(self.table).where(*chosen, self.which))


def outdated(before: float, record_before: float) -> Iterator[Outdated]:
    """Threads that were last received `before` then, and in turn all that hangs on them.

    The messages to the destinations of a rules file stay in the record until `record_before`.
    """

    def no_row_in(table: Table, thread: ColumnElement[str], *more: Any) -> ColumnElement[bool]:
        return ~exists().where(table.c["id" if table is threads else "thread"] == thread, *more)

    owes_nothing = no_row_in(deliveries, threads.c.id, IS_WAITING) & no_row_in(
        backlog_table, threads.c.id, backlog.IS_WAITING
    )
    yield Outdated(threads, (threads.c.received_at < before) & owes_nothing, 10)
    finished = (deliveries.c.finished_at < before) & no_row_in(threads, deliveries.c.thread)
    of_a_rules_file = deliveries.c.destination.in_(select(destinations.c.key))
    on_record = IS_MESSAGE & of_a_rules_file & (deliveries.c.finished_at >= record_before)
    yield Outdated(deliveries, finished & ~on_record, 500)
    yield Outdated(deliveries, finished & ~IS_ARCHIVED, 500, archive=True)
    yield Outdated(backlog_table, ~backlog.IS_WAITING & (backlog_table.c.created_at < before), 100)
    for table, at_once in ((posts, 500), (telegrams, 10)):
        unused = no_row_in(threads, table.c.thread)
        unused &= no_row_in(deliveries, table.c.thread, ~IS_ARCHIVED)
        yield Outdated(table, unused, at_once)
    yield Outdated(seen, seen.c.at < before, 500)
    yield Outdated(lanes, lanes.c.due_at.is_(None) & (lanes.c.leased_until < before), 500)
