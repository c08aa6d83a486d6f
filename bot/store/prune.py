"""Keep the database bounded."""

from sqlalchemy import Connection, delete, exists, select

from bot.store.schema import IS_WAITING, deliveries, lanes, posts, seen, telegrams, threads

# Few enough that a telegram which arrives meanwhile hardly waits.
_BATCH = 20


def prune_threads(connection: Connection, before: float) -> bool:
    """Remove some threads last received before then. True while there may be more."""
    owes_a_message = exists().where(deliveries.c.thread == threads.c.id, IS_WAITING)
    query = select(threads.c.id).where(threads.c.received_at < before, ~owes_a_message)
    old = connection.scalars(query.limit(_BATCH).with_for_update(skip_locked=True)).all()
    for table in (deliveries, posts, telegrams):
        connection.execute(delete(table).where(table.c.thread.in_(old)))
    connection.execute(delete(threads).where(threads.c.id.in_(old)))
    return len(old) == _BATCH


def prune_rest(connection: Connection, before: float) -> None:
    """What belongs to no thread: digests, notes to the operator, tests, marks and idle lanes."""
    for table in (deliveries, posts, telegrams):
        threadless = ~exists().where(threads.c.id == table.c.thread)
        if table is deliveries:
            done_with = deliveries.c.finished_at < before
        else:
            done_with = ~exists().where(deliveries.c.thread == table.c.thread)
        connection.execute(delete(table).where(threadless, done_with))
    connection.execute(delete(seen).where(seen.c.at < before))
    idle = lanes.c.due_at.is_(None) & (lanes.c.leased_until < before)
    connection.execute(delete(lanes).where(idle))
