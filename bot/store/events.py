"""Look up the stored events, for the API."""

import heapq
from collections.abc import Collection
from itertools import islice
from typing import Any

from sqlalchemy import Connection, select, true, tuple_

from bot.store.codec import decode_or
from bot.store.schema import threads

_thread = threads.c
_HEAD = select(_thread.id, _thread.kind, _thread.drill, _thread.event_ids, _thread.pressed_at)


def newest(
    connection: Connection,
    kinds: Collection[str],
    earliest: float,
    before: tuple[float, str] | None,
    most: int,
) -> list[Any]:
    """The heads of threads, the last pressed first. Each kind has its own part of the index."""
    earlier = tuple_(_thread.pressed_at, _thread.id) < before if before else true()
    query = _HEAD.where(_thread.pressed_at >= earliest, earlier)
    query = query.where(_thread.pressed_at <= before[0]) if before else query
    query = query.order_by(_thread.pressed_at.desc(), _thread.id.desc()).limit(most)
    by_kind = [connection.execute(query.where(_thread.kind == kind)).all() for kind in kinds]
    merged = heapq.merge(*by_kind, key=lambda row: (row.pressed_at, row.id), reverse=True)
    return list(islice(merged, most))


def event_ids_in(row: Any) -> list[str]:
    return decode_or(list[str](), list[str], row.event_ids, f"thread {row.id}") or [row.id]


def thread_of(connection: Connection, kind: str, event_id: str) -> str | None:
    """Of several, the newest that is no drill."""
    named = _thread.id.in_([f"{kind}:{event_id}", f"drill:{kind}:{event_id}"])
    family = _thread.family == ("tsunami" if kind == "tsunami" else event_id)
    for which in (named, family):
        rows = connection.execute(_HEAD.where(which)).all()
        if own := [row for row in rows if row.kind == kind and event_id in event_ids_in(row)]:
            return str(max(own, key=lambda row: (not row.drill, row.pressed_at)).id)
    return None
