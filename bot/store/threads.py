"""Threads and their telegrams."""

import logging
import threading
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from cachetools import LRUCache
from sqlalchemy import Connection, Insert, bindparam, delete, func, select, update

from bot.engine import Recipient, Step, Thread
from bot.engine.thread import family_of
from bot.store.codec import decode, encode
from bot.store.locks import lock
from bot.store.prepared import Prepared, Row
from bot.store.schema import deliveries, posts, telegrams, threads, upsert
from bot.telegram import Document, Kind, Telegram, TelegramError, read_document

log = logging.getLogger(__name__)
_CACHED_BYTES, _PACKED_BYTES = 2 * 1024 * 1024, 100_000
_OF_FAMILY = Prepared(select(threads).where(threads.c.family == bindparam("family")))
_SOURCE = select(telegrams.c.type, telegrams.c.zlib).where(telegrams.c.id == bindparam("id"))
_HEADS = select(*(column for column in threads.c if column.name != "told"))


class TelegramCache:
    """Stored telegrams by id. They never change, so the recent ones are kept parsed."""

    def __init__(self) -> None:
        # Each with the size of its text. There is room for four of any size.
        self._kept: LRUCache[str, tuple[Telegram, int]] = LRUCache(
            _CACHED_BYTES, getsizeof=lambda kept: min(kept[1], _CACHED_BYTES // 4)
        )
        self._lock = threading.Lock()

    def remember(self, document: Document, key: str | None = None) -> None:
        with self._lock:
            self._kept.setdefault(
                key or document.telegram.id, (document.telegram, len(document.source))
            )

    def load(
        self, connection: Connection, ids: Iterable[str], keep: bool = True
    ) -> dict[str, Telegram]:
        """One that is missing or no longer readable is left out."""
        found = {key: self._cached(key) or self._read(connection, key, keep) for key in ids}
        return {key: telegram for key, telegram in found.items() if telegram}

    def _cached(self, key: str) -> Telegram | None:
        with self._lock:
            return self._kept.get(key, (None, 0))[0]

    def _read(self, connection: Connection, key: str, keep: bool) -> Telegram | None:
        row = connection.execute(_SOURCE, {"id": key}).first()
        try:
            document = row and read_document(zlib.decompress(row.zlib).decode(), row.type)
        except (TelegramError, zlib.error) as error:
            log.error("the stored telegram %s cannot be read: %s", key, error)
            return None
        if not isinstance(document, Document):
            return None
        if keep:
            self.remember(document, key)
        return document.telegram


def lock_and_load(
    connection: Connection, arriving: Sequence[Telegram], stored: TelegramCache
) -> list[Thread]:
    """The threads that these telegrams may touch, and their events' early warnings."""
    families = {family_of(telegram) for telegram in arriving}
    lock(connection, (f"family {family}" for family in families))
    kinds = {telegram.kind for telegram in arriving}
    kinds |= {Kind.EEW} if Kind.EARTHQUAKE in kinds else set()
    events = {event for telegram in arriving for event in telegram.event_ids}
    return [
        _thread(connection, row, stored, _decode_told(row.told))
        for family in families
        for row in _OF_FAMILY.rows(connection, family=family)
        if row.kind in kinds and not events.isdisjoint(decode(row.event_ids))
    ]


def _encode_told(told: Mapping[str, Recipient]) -> str:
    """What many destinations share is written once, and is shared again when it is read."""
    groups: dict[int, tuple[Recipient, list[str]]] = {}
    for name, each in told.items():
        groups.setdefault(id(each), (each, []))[1].append(name)
    return encode(list(groups.values()))


def _decode_told(stored: str) -> dict[str, Recipient]:
    groups = ((Recipient(**fields), names) for fields, names in decode(stored))
    return {name: told for told, names in groups for name in names}


def _thread(
    connection: Connection,
    row: Row,
    stored: TelegramCache,
    told: Mapping[str, Recipient],
    keep: bool = True,
) -> Thread:
    ids: dict[str, str] = decode(row.slots)
    loaded = stored.load(connection, ids.values(), keep)
    slots = {slot: loaded[key] for slot, key in ids.items() if key in loaded}
    return Thread(
        row.id, Kind(row.kind), bool(row.drill), tuple(decode(row.event_ids)), slots, told
    )


@Prepared
def _save_thread(dialect: str) -> Insert:
    insert = upsert(dialect, threads)
    changing = ("event_ids", "slots", "pressed_at", "received_at", "told")
    values = {name: insert.excluded[name] for name in changing}
    return insert.on_conflict_do_update(index_elements=["id"], set_=values)


@Prepared
def _save_telegram(dialect: str) -> Insert:
    return upsert(dialect, telegrams).on_conflict_do_nothing()


def save_telegram(connection: Connection, telegram: Telegram, source: bytes, thread: str) -> None:
    # Level 0 for a large report, because compressing it would take longer than writing it.
    packed = zlib.compress(source, 1 if len(source) < _PACKED_BYTES else 0)
    row = {"id": telegram.id, "thread": thread, "type": telegram.type, "zlib": packed}
    _save_telegram.write(connection, **row)


def save(connection: Connection, step: Step, sources: Mapping[str, bytes], now: float) -> None:
    """`sources` holds the text of the telegrams that have just arrived, by id."""
    thread = step.thread
    for telegram in {t.id: t for t in (*thread.standing, step.cause) if t.id in sources}.values():
        save_telegram(connection, telegram, sources[telegram.id], thread.id)
    row = {
        "id": thread.id,
        "family": family_of(step.cause),
        "kind": thread.kind.value,
        "drill": thread.drill,
        "event_ids": encode(thread.event_ids),
        "slots": encode({slot: telegram.id for slot, telegram in thread.slots.items()}),
        "pressed_at": max(telegram.pressed_at for telegram in thread.standing).timestamp(),
        "received_at": now,
        "told": _encode_told(thread.told),
    }
    _save_thread.write(connection, **row)
    for absorbed in step.absorbed:
        _absorb(connection, absorbed, thread.id)


def _absorb(connection: Connection, absorbed: str, into: str) -> None:
    for table in (telegrams, deliveries):
        connection.execute(update(table).where(table.c.thread == absorbed).values(thread=into))
    has_own = select(posts.c.destination).where(posts.c.thread == into)
    moving = (posts.c.thread == absorbed) & posts.c.destination.not_in(has_own)
    connection.execute(update(posts).where(moving).values(thread=into))
    connection.execute(delete(posts).where(posts.c.thread == absorbed))
    connection.execute(delete(threads).where(threads.c.id == absorbed))


def recent(
    connection: Connection,
    stored: TelegramCache,
    kinds: Collection[Kind],
    since: float = 0,
    most: int | None = None,
    drills: bool = False,
) -> Iterator[Thread]:
    """Newest first, and without who was told."""
    query = _HEADS.where(threads.c.kind.in_(list(kinds)), threads.c.pressed_at >= since)
    query = query if drills else query.where(~threads.c.drill)
    for row in connection.execute(query.order_by(threads.c.pressed_at.desc()).limit(most)).all():
        yield _thread(connection, row, stored, {}, keep=False)


def by_id(connection: Connection, stored: TelegramCache, thread_id: str) -> Thread | None:
    row = connection.execute(_HEADS.where(threads.c.id == thread_id)).first()
    return _thread(connection, row, stored, {}, keep=False) if row else None


def last_received_at(connection: Connection) -> float | None:
    last: float | None = connection.scalar(select(func.max(threads.c.received_at)))
    return last
