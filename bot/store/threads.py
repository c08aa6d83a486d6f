"""Loads and saves threads and their telegrams.

A thread holds the telegrams of one kind about one event, and what each destination was told of it.
"""

import threading
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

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

# Parsed telegrams are cached until the sizes of their texts add up to this.
_CACHED_BYTES = 2 * 1024 * 1024
# A text of this size or more is stored uncompressed, since compressing takes longer than writing.
_LARGE_TEXT_BYTES = 100_000
# Some threads, such as those of early warnings, do not store when their earthquake began. It is
# then assumed to have begun at most this long before the thread's latest telegram.
_MAX_REPORT_DELAY_SECONDS = 1800

_TELEGRAM_BY_ID = select(telegrams).where(telegrams.c.id == bindparam("id"))
_THREAD_BY_ID = Prepared(select(threads).where(threads.c.id == bindparam("id")))
_THREADS_OF_FAMILY = Prepared(select(threads).where(threads.c.family == bindparam("family")))
# This query lists the threads of earthquakes and early warnings with a telegram since a given time.
_EARTHQUAKES_SINCE = Prepared(
    select(threads.c.id, threads.c.kind, threads.c.pressed_at, threads.c.copies).where(
        threads.c.kind.in_([literal_column("'earthquake'"), literal_column("'eew'")]),
        threads.c.pressed_at >= bindparam("since"),
    )
)

# These two queries leave out the column `told`, which is large if there are many destinations.
_WITHOUT_TOLD = select(*[column for column in threads.c if column.name != "told"])
_WITHOUT_TOLD_BY_ID = Prepared(_WITHOUT_TOLD.where(threads.c.id == bindparam("id")))

# Tsunami warnings and Nankai Trough advisories can last for days, whereas shaking is soon over.
_LASTING_KINDS: list[ColumnElement[str]] = [literal_column("'tsunami'"), literal_column("'nankai'")]
_MONOTONIC_PRESS_TIME = threads.c.pressed_at - threads.c.clock_offset
# These columns identify one version of a thread, because a new telegram changes them.
_VERSIONS = select(threads.c.id, threads.c.slots, threads.c.received_at, threads.c.clock_offset)
_RECENT_SHAKING = _VERSIONS.where(
    threads.c.received_at > bindparam("shaking_since"),
    threads.c.kind.not_in(_LASTING_KINDS),
    # Check the time of issue too, because a telegram fetched after an outage may already be old.
    (threads.c.kind == literal_column("'eew'"))
    | (bindparam("shaking_since") < _MONOTONIC_PRESS_TIME),
)
_RECENT_LASTING = _VERSIONS.where(
    threads.c.kind.in_(_LASTING_KINDS), threads.c.received_at > bindparam("lasting_since")
)
_POSSIBLY_IN_FORCE = Prepared(_RECENT_SHAKING.union_all(_RECENT_LASTING))


@dataclass(frozen=True)
class _StoredCopies:
    """The JSON in the column `copies`, used to match relays' partial telegrams with JMA's own."""

    # The minutes in which the thread's telegrams say that the earthquake began, in Unix minutes.
    minutes: list[int] = field(default_factory=list)
    # This lists the `copy_key` of each of JMA's full telegrams that the thread has received.
    confirmed: list[str] = field(default_factory=list)
    # These are the ids of relays' partial telegrams whose full version has not arrived from JMA.
    unconfirmed: list[str] = field(default_factory=list)
    # This maps each unconfirmed telegram's `copy_key` to the destinations that it alerted first.
    first_told: dict[str, list[str]] = field(default_factory=dict)


# The column `told` is a list of pairs. Each has a record of the alerts queued so far, and the keys
# of the destinations that share that record.
_StoredTold = list[tuple[Recipient, list[str]]]


class _CachedTelegram(NamedTuple):
    telegram: Telegram
    text_bytes: int


def _size_in_cache(cached: _CachedTelegram) -> int:
    """Count a telegram as at most a quarter of the cache, so that four of any size fit."""
    return min(cached.text_bytes, _CACHED_BYTES // 4)


class TelegramCache:
    """Loads stored telegrams by id. Telegrams never change, so the recent ones are kept parsed."""

    def __init__(self) -> None:
        self._cache: LRUCache[str, _CachedTelegram] = LRUCache(
            _CACHED_BYTES, getsizeof=_size_in_cache
        )
        self._lock = threading.Lock()

    def remember(self, document: Document, key: str | None = None) -> None:
        """Cache a telegram. Pass `key` if its id in the database may differ from its own id."""
        cached = _CachedTelegram(document.telegram, len(document.source))
        with self._lock:
            self._cache.setdefault(key or document.telegram.id, cached)

    def load(
        self, connection: Connection, ids: Iterable[str], keep: bool = True
    ) -> dict[str, Telegram]:
        """Return a dict from id to telegram, leaving out any that is missing or unreadable.

        With `keep=False`, telegrams that are read from the database are not added to the cache.
        """
        loaded = {}
        for key in ids:
            telegram = self._cached(key) or self._read(connection, key, keep)
            if telegram:
                loaded[key] = telegram
        return loaded

    def _cached(self, key: str) -> Telegram | None:
        with self._lock:
            cached = self._cache.get(key)
        return cached.telegram if cached else None

    def _read(self, connection: Connection, key: str, keep: bool) -> Telegram | None:
        row = connection.execute(_TELEGRAM_BY_ID, {"id": key}).first()
        if row is None:
            return None
        try:
            document = read_document(zlib.decompress(row.zlib).decode(), row.type)
        except (TelegramError, zlib.error, UnicodeError) as error:
            report_unreadable(f"telegram {key}", str(error))
            return None
        if not isinstance(document, Document):
            return None
        if row.reranked_at is not None:
            ranked_at = datetime.fromtimestamp(row.reranked_at, UTC)
            document = Document(replace(document.telegram, reranked_at=ranked_at), document.source)
        if keep:
            self.remember(document, key)
        return document.telegram


def lock_and_load(
    connection: Connection, arriving: Sequence[Telegram], stored: TelegramCache
) -> list[Thread]:
    """Lock and load the threads that these telegrams may change, and their events' early warnings.

    Lookups and locks use the `family` column: the event's id, or "tsunami" for every tsunami.
    """
    families: set[str] = set()
    kinds: set[Kind] = set()
    event_ids: set[str] = set()
    for telegram in arriving:
        families.add(family_of(telegram))
        kinds.add(telegram.kind)
        event_ids.update(telegram.event_ids)
    any_lacks_id = any(map(lacks_event_id, arriving))

    lock_names = [f"family {family}" for family in families]
    if Kind.EARTHQUAKE in kinds:
        # A relay's report names no event and may join any thread, so all earthquakes share a lock.
        lock_names.append("family earthquake")
        kinds.add(Kind.EEW)
    lock(connection, lock_names)

    rows: dict[str, Row] = {}
    for family in families:
        for row in _THREADS_OF_FAMILY.rows(connection, family=family):
            if row.kind not in kinds:
                continue
            if any_lacks_id or _awaits_full_copy(row) or not event_ids.isdisjoint(_event_ids(row)):
                rows[row.id] = row
    for thread_id in _ids_of_the_same_minutes(connection, arriving, any_lacks_id) - rows.keys():
        rows[thread_id] = _THREAD_BY_ID.rows(connection, id=thread_id)[0]
    rows.update(_further_early_warnings(connection, rows.values(), families))
    return [_thread(connection, row, stored, _told(row)) for row in rows.values()]


def _further_early_warnings(
    connection: Connection, rows: Iterable[Row], loaded_families: set[str]
) -> dict[str, Row]:
    """Load the early warnings for the earthquakes in `rows`, except those in `loaded_families`.

    A relay's report may turn out to be about one of these earthquakes. Deciding whom to alert then
    needs that earthquake's early warning.
    """
    families = {row.family for row in rows if row.kind == Kind.EARTHQUAKE}
    early_warnings = {}
    for family in families - loaded_families:
        for row in _THREADS_OF_FAMILY.rows(connection, family=family):
            if row.kind == Kind.EEW:
                early_warnings[row.id] = row
    return early_warnings


def _awaits_full_copy(row: Row) -> bool:
    """Return true if the thread has a relay's partial telegram and still lacks JMA's full one."""
    return bool(row.copies and _copies(row).unconfirmed)


def _ids_of_the_same_minutes(
    connection: Connection, arriving: Sequence[Telegram], any_lacks_id: bool
) -> set[str]:
    """Return the ids of threads whose earthquake may be within a minute of an arriving report's.

    Matching on time is needed only for a relay's report, which has no event id. So a thread is
    listed only if it holds such a report, or if such a report is arriving.
    """
    minutes: set[int] = set()
    for telegram in arriving:
        if telegram.kind is Kind.EARTHQUAKE and not telegram.cancel:
            minute = minute_of(telegram)
            minutes.update((minute - 1, minute, minute + 1))
    if not minutes:
        return set()

    thread_ids = set()
    for row in _EARTHQUAKES_SINCE.rows(connection, since=60 * min(minutes)):
        if (any_lacks_id or _awaits_full_copy(row)) and _may_have_begun_in(row, minutes):
            thread_ids.add(row.id)
    return thread_ids


def _may_have_begun_in(row: Row, minutes: set[int]) -> bool:
    """Return true if the thread's earthquake may have begun in one of these Unix minutes."""
    if row.copies:
        return not minutes.isdisjoint(_copies(row).minutes)
    return any(0 <= row.pressed_at - 60 * minute < _MAX_REPORT_DELAY_SECONDS for minute in minutes)


def _encode_copies(copies: Copies) -> str | None:
    """Return the JSON for the column `copies`, or `None` if no telegram has a `copy_key`."""
    keys = list(copies.confirmed)
    for telegram in copies.unconfirmed:
        key = copy_key(telegram)
        if key:
            keys.append(key)
    if not keys:
        return None
    stored = {
        "minutes": sorted({minute_in(key) for key in keys}),
        "confirmed": sorted(copies.confirmed),
        "unconfirmed": [telegram.id for telegram in copies.unconfirmed],
        "first_told": copies.first_told,
    }
    return encode(stored)


def _encode_told(told: Mapping[str, Recipient]) -> str:
    """Return the JSON for the column `told`. A record that destinations share is written once."""
    return encode(grouped(list(told), told.values()))


def _told(row: Row) -> dict[str, Recipient]:
    """Decode the column `told` into a dict from destination key to its record of queued alerts.

    Several destinations may share one record object.
    """
    told: dict[str, Recipient] = {}
    for recipient, keys in decode_or(_StoredTold(), _StoredTold, row.told, f"thread {row.id}"):
        told.update(dict.fromkeys(keys, recipient))
    return told


def _copies(row: Row) -> _StoredCopies:
    return decode_or(_StoredCopies(), _StoredCopies, row.copies, f"thread {row.id}")


def _event_ids(row: Row) -> tuple[str, ...]:
    """Return the thread's event ids. If they are unreadable, return just its `family` value."""
    return decode_or((), tuple[str, ...], row.event_ids, f"thread {row.id}") or (row.family,)


def _thread(
    connection: Connection,
    row: Row,
    stored: TelegramCache,
    told: Mapping[str, Recipient],
    keep: bool = True,
) -> Thread:
    """Build a `Thread` from its row, loading its telegrams. With `keep`, cache the telegrams."""
    ids_by_slot = decode_or(dict[str, str](), dict[str, str], row.slots, f"thread {row.id}")
    copies = _copies(row)
    distinct_ids = dict.fromkeys([*ids_by_slot.values(), *copies.unconfirmed])
    loaded = stored.load(connection, distinct_ids, keep)
    unconfirmed = tuple(loaded[key] for key in copies.unconfirmed if key in loaded)
    return Thread(
        row.id,
        Kind(row.kind),
        bool(row.drill),
        _event_ids(row),
        standing_by_slot(loaded.values()),
        told,
        Copies(frozenset(copies.confirmed), unconfirmed, copies.first_told),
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
    """Store a telegram's text as it was received, unless that telegram is stored already."""
    compression_level = 1 if len(source) < _LARGE_TEXT_BYTES else 0
    reranked_at = None
    if telegram.reranked_at:
        reranked_at = telegram.reranked_at.timestamp()
    _save_telegram.write(
        connection,
        id=telegram.id,
        thread=thread,
        type=telegram.type,
        zlib=zlib.compress(source, compression_level),
        reranked_at=reranked_at,
    )


def save(
    connection: Connection, step: Step, texts: Mapping[str, bytes], now: float, wall: float = 0
) -> None:
    """Save the thread that `step` changed, and any of its telegrams that have just arrived.

    `texts` maps each new telegram's id to its text. `now` is the monotonic time, and `wall` is the
    Unix time that was used to work out how old the telegrams are.
    """
    thread = step.thread
    new_telegrams = {}
    for telegram in (*thread.standing, *thread.copies.unconfirmed, step.cause):
        if telegram.id in texts:
            new_telegrams[telegram.id] = telegram
    for telegram in new_telegrams.values():
        save_telegram(connection, telegram, texts[telegram.id], thread.id)

    # If `wall` is earlier than a telegram's time, the clock is wrong, so use the telegram's time.
    for telegram in thread.standing:
        wall = max(wall, telegram.ranked_at.timestamp())
    _save_thread.write(
        connection,
        id=thread.id,
        family=_family(thread),
        kind=thread.kind.value,
        drill=thread.drill,
        event_ids=encode(thread.event_ids),
        slots=encode({slot: telegram.id for slot, telegram in thread.slots.items()}),
        pressed_at=max(telegram.pressed_at for telegram in thread.standing).timestamp(),
        received_at=now,
        told=_encode_told(thread.told),
        copies=_encode_copies(thread.copies),
        clock_offset=wall - now,
    )


def _family(thread: Thread) -> str:
    """Return the thread's value for the lookup column `family`: "tsunami", or else an event id.

    JMA's own event id is preferred to one that was made up for a relay's report.
    """
    if thread.kind is Kind.TSUNAMI:
        return "tsunami"
    event_ids = thread.jma_ids or thread.event_ids
    return event_ids[0]


def absorb(connection: Connection, thread: str, into: str) -> None:
    """Move the telegrams of `thread` to the thread `into`, and delete `thread`."""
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
    """Yield the threads with a telegram issued at `since` or later, newest first.

    With `received_since`, also yield older threads that changed at or after that monotonic time.
    `Thread.told`, the record of queued alerts, is not loaded.
    """
    is_recent = threads.c.pressed_at >= since
    if received_since is not None:
        is_recent = is_recent | (threads.c.received_at >= received_since)
    query = _WITHOUT_TOLD.where(threads.c.kind.in_(list(kinds)), is_recent)
    if not drills:
        query = query.where(~threads.c.drill)
    query = query.order_by(threads.c.pressed_at.desc()).limit(most)
    for row in connection.execute(query).all():
        yield _thread(connection, row, stored, {}, keep=False)


def possibly_in_force(
    connection: Connection, shaking_since: float, lasting_since: float
) -> Sequence[Row]:
    """Return a short row for each thread so recent that its warning or shaking may still apply.

    `lasting_since` applies to tsunami and Nankai Trough threads, and `shaking_since` to all others.
    Both are monotonic times.
    """
    return _POSSIBLY_IN_FORCE.rows(
        connection, shaking_since=shaking_since, lasting_since=lasting_since
    )


def by_id(
    connection: Connection, stored: TelegramCache, thread_id: str, keep: bool = False
) -> Thread | None:
    """Load one thread without its record of alerts (`told`). With `keep`, cache its telegrams."""
    rows = _WITHOUT_TOLD_BY_ID.rows(connection, id=thread_id)
    if not rows:
        return None
    return _thread(connection, rows[0], stored, {}, keep)


def told_of(connection: Connection, thread_id: str) -> dict[str, Recipient]:
    """Return a dict from destination key to the record of its alerts about this thread."""
    return _told(_THREAD_BY_ID.rows(connection, id=thread_id)[0])


def save_told(connection: Connection, thread_id: str, told: Mapping[str, Recipient]) -> None:
    """Replace a thread's stored records of the alerts that were queued for each destination."""
    connection.execute(
        update(threads).where(threads.c.id == thread_id).values(told=_encode_told(told))
    )


def last_received_at(connection: Connection) -> float | None:
    """Return the monotonic time at which a telegram last changed any thread."""
    last: float | None = connection.scalar(select(func.max(threads.c.received_at)))
    return last
