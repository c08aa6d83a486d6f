"""Find and delete old messages, and the threads, telegrams and other rows kept for them.

The rows are found first and then deleted a few at a time, so that an alert hardly waits.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, delete, exists, select, tuple_, update

from bot.queue import backlog
from bot.queue.reports import IS_ON_RECORD
from bot.store import schema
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

_READ_AT_ONCE = 4000


class Outdated(NamedTuple):
    """The rows of one table that are no longer needed."""

    table: Table
    which: ColumnElement[bool]
    # One transaction removes at most this many rows.
    at_once: int
    # If true, the rows are archived instead of deleted: they still appear in the history, but can
    # never be sent again.
    archive: bool = False

    def find(self, after: Any, connection: Connection) -> tuple[Sequence[Any], Any]:
        """Search the next few thousand rows for outdated ones, starting after the key `after`.

        Return their primary keys, and the `after` for the next call. `None` stands for the start of
        the table as an argument, and for its end as a result. One search of a whole table would
        keep other readers waiting.
        """
        key_columns = list(self.table.primary_key)
        first_column = key_columns[0]
        in_part = []
        if after is not None:
            in_part.append(first_column > after)
        later_keys = select(first_column).where(*in_part).order_by(first_column)
        end = connection.scalar(later_keys.offset(_READ_AT_ONCE).limit(1))
        if end is not None:
            in_part.append(first_column <= end)
        return connection.execute(select(*key_columns).where(*in_part, self.which)).all(), end

    def remove(self, keys: Sequence[Any], connection: Connection) -> None:
        """Delete or archive the rows with these primary keys, if they are still outdated."""
        key_columns = list(self.table.primary_key)
        # SQLite can search by the first column, but would scan the table for a list of tuples.
        chosen = [key_columns[0].in_({key[0] for key in keys})]
        if len(key_columns) > 1:
            chosen.append(tuple_(*key_columns).in_(list(map(tuple, keys))))
        if self.archive:
            connection.execute(update(self.table).where(*chosen, self.which).values(lane=NO_LANE))
        else:
            connection.execute(delete(self.table).where(*chosen, self.which))


def outdated(before: float, record_before: float) -> Iterator[Outdated]:
    """Yield the sets of rows to remove: first the old threads, then the rows that depend on them.

    A thread is old if its last telegram came before `before` and none of its messages is waiting. A
    message to a destination of the rules file stays in the history unless it ended before
    `record_before`.
    """
    in_outbox = exists().where(deliveries.c.thread == threads.c.id, IS_WAITING)
    in_backlog = exists().where(schema.backlog.c.thread == threads.c.id, backlog.IS_WAITING)
    yield Outdated(threads, (threads.c.received_at < before) & ~in_outbox & ~in_backlog, 10)

    finished = (deliveries.c.finished_at < before) & _thread_is_gone(deliveries)
    of_a_rules_file = deliveries.c.destination.in_(select(destinations.c.key))
    on_record = IS_ON_RECORD & of_a_rules_file & (deliveries.c.finished_at >= record_before)
    yield Outdated(deliveries, finished & ~on_record, 500)
    yield Outdated(deliveries, finished & ~IS_ARCHIVED, 500, archive=True)
    ended = ~backlog.IS_WAITING & (schema.backlog.c.created_at < before)
    yield Outdated(schema.backlog, ended, 100)

    for table, at_once in ((posts, 500), (telegrams, 10)):
        has_deliveries = exists().where(deliveries.c.thread == table.c.thread, ~IS_ARCHIVED)
        yield Outdated(table, _thread_is_gone(table) & ~has_deliveries, at_once)
    yield Outdated(seen, seen.c.at < before, 500)
    yield Outdated(lanes, lanes.c.due_at.is_(None) & (lanes.c.leased_until < before), 500)


def _thread_is_gone(table: Table) -> ColumnElement[bool]:
    return ~exists().where(threads.c.id == table.c.thread)
