"""Look up the stored events, for the API."""

import heapq
from collections.abc import Collection
from itertools import islice
from typing import Any

from sqlalchemy import Connection, select, tuple_

from bot.store.codec import decode_or
from bot.store.schema import threads

_thread = threads.c
_SUMMARY = select(_thread.id, _thread.kind, _thread.drill, _thread.event_ids, _thread.pressed_at)


def newest(
    connection: Connection,
    kinds: Collection[str],
    earliest: float,
    before: tuple[float, str] | None,
    most: int,
) -> list[Any]:
    """Return a short row for each of the newest threads, with the latest time of issue first.

    To get the next page, pass the `pressed_at` and `id` of the last row as `before`.
    """
    query = _SUMMARY.where(_thread.pressed_at >= earliest)
    if before:
        query = query.where(tuple_(_thread.pressed_at, _thread.id) < before)
        # This repeats part of the condition above, in a form that can use the index.
        query = query.where(_thread.pressed_at <= before[0])
    query = query.order_by(_thread.pressed_at.desc(), _thread.id.desc()).limit(most)
    # Query each kind separately, because the index is sorted by time only within one kind.
    by_kind = [connection.execute(query.where(_thread.kind == kind)).all() for kind in kinds]
    merged = heapq.merge(*by_kind, key=lambda row: (row.pressed_at, row.id), reverse=True)
    return list(islice(merged, most))


def event_ids_in(row: Any) -> list[str]:
    """Return the event ids in a thread's row, or the thread's own id if they are unreadable."""
    return decode_or(list[str](), list[str], row.event_ids, f"thread {row.id}") or [row.id]


def thread_of(connection: Connection, kind: str, event_id: str) -> str | None:
    """Return the id of an event's thread. If several match, take the newest, drills last."""
    named_after_event = _thread.id.in_([f"{kind}:{event_id}", f"drill:{kind}:{event_id}"])
    family = "tsunami" if kind == "tsunami" else event_id
    # An event can have several ids, and the thread's id may be built from a different one. So if
    # the search on `id` finds nothing, search the `family` column too.
    for condition in (named_after_event, _thread.family == family):
        candidates = []
        for row in connection.execute(_SUMMARY.where(condition)).all():
            if row.kind == kind and event_id in event_ids_in(row):
                candidates.append(row)
        if candidates:
            best = max(candidates, key=lambda row: (not row.drill, row.pressed_at))
            return str(best.id)
    return None
