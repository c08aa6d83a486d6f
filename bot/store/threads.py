"""Threads and their telegrams."""

import threading
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from cachetools import LRUCache
from sqlalchemy import (
    ColumnElement,
    Connection,
    Insert,
    bindparam,
    delete,
    func,
    literal_column,
    select,
    update,
)

from bot.engine import Recipient, Step, Thread
from bot.engine.state.slots import standing_by_slot
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id, minute_in, minute_of
from bot.engine.threads.thread import family_of
from bot.store.codec import decode_or, encode, report_unreadable
from bot.store.locks import lock
from bot.store.prepared import Prepared, Row
from bot.store.schema import telegrams, threads, upsert
from bot.support.grouping import grouped
from bot.telegram import Document, Kind, Telegram, TelegramError, read_document

_CACHED_BYTES, _PACKED_BYTES = 2 * 1024 * 1024, 100_000
_OF_FAMILY = Prepared(select(threads).where(threads.c.family == bindparam("family")))
_SINCE = Prepared(
    select(threads.c.id, threads.c.kind, threads.c.pressed_at, threads.c.copies).where(
        threads.c.kind.in_([literal_column("'earthquake'"), literal_column("'eew'")]),
        threads.c.pressed_at >= bindparam("since"),
    )
)
_BY_ID = Prepared(select(threads).where(threads.c.id == bindparam("id")))
# How long after an earthquake its early warning, or a report without a stored key, may be pressed.
_UNKEYED_SECONDS = 1800
_SOURCE = select(telegrams).where(telegrams.c.id == bindparam("id"))
_HEADS = select(*(column for column in threads.c if column.name != "told"))
_LASTING: list[ColumnElement[str]] = [literal_column("'tsunami'"), literal_column("'nankai'")]
_PRESSED_AT = threads.c.pressed_at - threads.c.clock_offset
_HEAD = Prepared(_HEADS.where(threads.c.id == bindparam("id")))
_RECEIPTS = select(threads.c.id, threads.c.slots, threads.c.received_at, threads.c.clock_offset)
_RECEIVED_SINCE = Prepared(
    _RECEIPTS.where(
        threads.c.received_at > bindparam("shaking"),
        threads.c.kind.not_in(_LASTING),
        # Filter by press time too: telegrams from a catch-up are old, although just received.
        (threads.c.kind == literal_column("'eew'")) | (bindparam("shaking") < _PRESSED_AT),
    ).union_all(
        _RECEIPTS.where(threads.c.kind.in_(_LASTING), threads.c.received_at > bindparam("others"))
    )
)


@dataclass(frozen=True)
class _StoredCopies:
    minutes: list[int] = field(default_factory=list)
    confirmed: list[str] = field(default_factory=list)
    unconfirmed: list[str] = field(default_factory=list)
    first_told: dict[str, list[str]] = field(default_factory=dict)


_StoredTold = list[tuple[Recipient, list[str]]]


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
        except (TelegramError, zlib.error, UnicodeError) as error:
            report_unreadable(f"telegram {key}", str(error))
            return None
        if not isinstance(document, Document):
            return None
        if row and row.reranked_at is not None:
            ranked_at = datetime.fromtimestamp(row.reranked_at, UTC)
            document = Document(replace(document.telegram, reranked_at=ranked_at), document.source)
        if keep:
            self.remember(document, key)
        return document.telegram


def lock_and_load(
    connection: Connection, arriving: Sequence[Telegram], stored: TelegramCache
) -> list[Thread]:
    """The threads that these telegrams may touch, and their events' early warnings."""
    families = {family_of(telegram) for telegram in arriving}
    kinds = {telegram.kind for telegram in arriving}
    # A relay's report names no event, so any earthquake thread may be its own.
    locked = families | ({"earthquake"} if Kind.EARTHQUAKE in kinds else set())
    lock(connection, (f"family {family}" for family in locked))
    kinds |= {Kind.EEW} if Kind.EARTHQUAKE in kinds else set()
    events = {event for telegram in arriving for event in telegram.event_ids}
    relayed = any(map(lacks_event_id, arriving))
    rows = {
        row.id: row
        for family in families
        for row in _OF_FAMILY.rows(connection, family=family)
        if row.kind in kinds
        if relayed or _awaits_full_copy(row) or not events.isdisjoint(_event_ids(row))
    }
    for thread in _of_the_same_minutes(connection, arriving, relayed) - rows.keys():
        rows[thread] = _BY_ID.rows(connection, id=thread)[0]
    # A relay's copy may join a thread whose early warning we then need.
    for family in {row.family for row in rows.values() if row.kind == Kind.EARTHQUAKE} - families:
        rows |= {
            row.id: row
            for row in _OF_FAMILY.rows(connection, family=family)
            if row.kind == Kind.EEW
        }
    return [_thread(connection, row, stored, _told(row)) for row in rows.values()]


def _awaits_full_copy(row: Row) -> bool:
    return bool(row.copies and _copies(row).unconfirmed)


def _of_the_same_minutes(
    connection: Connection, arriving: Sequence[Telegram], relayed: bool
) -> set[str]:
    """Threads that a guess may join to these. Among full telegrams alone there is no guessing."""
    began = {minute_of(t) for t in arriving if t.kind is Kind.EARTHQUAKE and not t.cancel}
    minutes = {minute + offset for minute in began for offset in (-1, 0, 1)}
    found = set()
    for row in _SINCE.rows(connection, since=60 * min(minutes)) if minutes else ():
        if not (relayed or _awaits_full_copy(row)):
            continue
        if row.copies:
            near = not minutes.isdisjoint(_copies(row).minutes)
        else:
            near = any(0 <= row.pressed_at - 60 * minute < _UNKEYED_SECONDS for minute in minutes)
        found |= {row.id} if near else set()
    return found


def _encode_copies(copies: Copies) -> str | None:
    keys = [*copies.confirmed, *filter(None, map(copy_key, copies.unconfirmed))]
    stored = {
        "minutes": sorted(set(map(minute_in, keys))),
        "confirmed": sorted(copies.confirmed),
        "unconfirmed": [telegram.id for telegram in copies.unconfirmed],
        "first_told": copies.first_told,
    }
    return encode(stored) if keys else None


def _encode_told(told: Mapping[str, Recipient]) -> str:
    """What many destinations share is written once, and is shared again when it is read."""
    return encode(grouped(list(told), told.values()))


def _told(row: Row) -> dict[str, Recipient]:
    told: dict[str, Recipient] = {}
    for recipient, names in decode_or(_StoredTold(), _StoredTold, row.told, f"thread {row.id}"):
        told.update(dict.fromkeys(names, recipient))
    return told


def _copies(row: Row) -> _StoredCopies:
    return decode_or(_StoredCopies(), _StoredCopies, row.copies, f"thread {row.id}")


def _event_ids(row: Row) -> tuple[str, ...]:
    return decode_or((), tuple[str, ...], row.event_ids, f"thread {row.id}") or (row.family,)


def _thread(
    connection: Connection,
    row: Row,
    stored: TelegramCache,
    told: Mapping[str, Recipient],
    keep: bool = True,
) -> Thread:
    ids, copies = (
        decode_or(dict[str, str](), dict[str, str], row.slots, f"thread {row.id}"),
        _copies(row),
    )
    held = dict.fromkeys([*ids.values(), *copies.unconfirmed])
    loaded = stored.load(connection, held, keep)
    return Thread(
        row.id,
        Kind(row.kind),
        bool(row.drill),
        _event_ids(row),
        standing_by_slot(loaded.values()),
        told,
        Copies(
            frozenset(copies.confirmed),
            tuple(loaded[key] for key in copies.unconfirmed if key in loaded),
            copies.first_told,
        ),
    )


@Prepared
def _save_thread(dialect: str) -> Insert:
    insert = upsert(dialect, threads)
    changing = (
        "family",
        "event_ids",
        "slots",
        "pressed_at",
        "received_at",
        "told",
        "copies",
        "clock_offset",
    )
    values = {name: insert.excluded[name] for name in changing}
    return insert.on_conflict_do_update(index_elements=["id"], set_=values)


@Prepared
def _save_telegram(dialect: str) -> Insert:
    return upsert(dialect, telegrams).on_conflict_do_nothing()


def save_telegram(connection: Connection, telegram: Telegram, source: bytes, thread: str) -> None:
    # Level 0 for a large report, because compressing it would take longer than writing it.
    packed = zlib.compress(source, 1 if len(source) < _PACKED_BYTES else 0)
    row = {"id": telegram.id, "thread": thread, "type": telegram.type, "zlib": packed}
    reranked_at = telegram.reranked_at and telegram.reranked_at.timestamp()
    _save_telegram.write(connection, **row, reranked_at=reranked_at)


def save(
    connection: Connection, step: Step, texts: Mapping[str, bytes], now: float, wall: float = 0
) -> None:
    """`texts` holds the text of the telegrams that have just arrived, by id.

    `wall` is the time by which they were judged. One before their press time is wrong.
    """
    thread = step.thread
    wall = max(wall, *(telegram.ranked_at.timestamp() for telegram in thread.standing))
    held = (*thread.standing, *thread.copies.unconfirmed, step.cause)
    for telegram in {t.id: t for t in held if t.id in texts}.values():
        save_telegram(connection, telegram, texts[telegram.id], thread.id)
    row = {
        "id": thread.id,
        "family": "tsunami"
        if thread.kind is Kind.TSUNAMI
        else (*thread.jma_ids, *thread.event_ids)[0],
        "kind": thread.kind.value,
        "drill": thread.drill,
        "event_ids": encode(thread.event_ids),
        "slots": encode({slot: telegram.id for slot, telegram in thread.slots.items()}),
        "pressed_at": max(telegram.pressed_at for telegram in thread.standing).timestamp(),
        "received_at": now,
        "told": _encode_told(thread.told),
        "copies": _encode_copies(thread.copies),
        "clock_offset": wall - now,
    }
    _save_thread.write(connection, **row)


def absorb(connection: Connection, thread: str, into: str) -> None:
    """Delete a thread, and give its telegrams to the thread that has absorbed it."""
    connection.execute(update(telegrams).where(telegrams.c.thread == thread).values(thread=into))
    connection.execute(delete(threads).where(threads.c.id == thread))


def recent(
    connection: Connection,
    stored: TelegramCache,
    kinds: Collection[Kind],
    since: float = 0,
    most: int | None = None,
    drills: bool = False,
    received_since: float | None = None,
) -> Iterator[Thread]:
    """Newest first, and without who was told. `received_since` adds older ones that came late."""
    wanted = threads.c.pressed_at >= since
    wanted = (
        wanted if received_since is None else wanted | (threads.c.received_at >= received_since)
    )
    query = _HEADS.where(threads.c.kind.in_(list(kinds)), wanted)
    query = query if drills else query.where(~threads.c.drill)
    for row in connection.execute(query.order_by(threads.c.pressed_at.desc()).limit(most)).all():
        yield _thread(connection, row, stored, {}, keep=False)


def received_since(connection: Connection, shaking: float, others: float) -> Sequence[Row]:
    """A row for each that may be in force."""
    return _RECEIVED_SINCE.rows(connection, shaking=shaking, others=others)


def by_id(
    connection: Connection, stored: TelegramCache, thread_id: str, keep: bool = False
) -> Thread | None:
    """Without who was told."""
    rows = _HEAD.rows(connection, id=thread_id)
    return _thread(connection, rows[0], stored, {}, keep) if rows else None


def told_of(connection: Connection, thread_id: str) -> dict[str, Recipient]:
    """Return what each destination was told of a thread, by the destination's key."""
    return _told(_BY_ID.rows(connection, id=thread_id)[0])


def save_told(connection: Connection, thread_id: str, told: Mapping[str, Recipient]) -> None:
    """Replace the record of what each destination was told of a thread."""
    connection.execute(
        update(threads).where(threads.c.id == thread_id).values(told=_encode_told(told))
    )


def last_received_at(connection: Connection) -> float | None:
    last: float | None = connection.scalar(select(func.max(threads.c.received_at)))
    return last
