"""JMA's free Atom feed. Of several instances, whichever finds the poll due makes it."""

import asyncio
import logging
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from sqlalchemy import Connection

from bot.http import Http, Reply, Unreachable
from bot.pipeline import Pipeline
from bot.sources.base import Health, parsed
from bot.sources.downloads import (
    FIRST_START_SECONDS,
    DownloadError,
    ListedTelegram,
    dated,
    download_and_accept,
    wanted,
)
from bot.sources.jma.atom import Feed, read_feed
from bot.sources.source_clock import SourceClock
from bot.store import StoreError, facts
from bot.support.logs import OutageLog
from bot.support.reasons import Reason, as_data, from_data
from bot.support.tasks import cancel, every
from bot.telegram import TelegramError
from bot.telegram.syntax import MAX_BYTES

log = logging.getLogger(__name__)
NAME = "jma"
# The short feed promises ten minutes.
_WINDOW_SECONDS = 540
_TICK_SECONDS, _HOLD_SECONDS = 2, 6
_GIVE_UP_SECONDS, _MAX_RETRY_SECONDS = 86400, 600
_POLLS_PER_LONG_READ = 3
# Volcano reports alone renew the feed several times a day.
_STALE_SECONDS = 86400
# Downloads that have failed for this long are a problem, and no longer a hiccup.
_FAILING_SECONDS = 60


@dataclass
class _Cursor:
    """Stored, so that a restart or another instance carries on from here.

    The two `…_until` are wall times, to compare with the feed's. The rest are monotonic.
    """

    answered_at: float | None = None
    # A reason, as data.
    error: Any = None
    # The long feed is read until it is complete to this time.
    gap_until: float | None = None
    long_read_at: float = 0
    # While the first start's gap is open: what is older than this is history.
    history_until: float | None = None
    # Downloads that failed: the entry, when it first failed, and when to try again.
    retries: list[tuple[ListedTelegram, float, float]] = field(default_factory=list)
    # How far the short feed's own time was behind when it was last read.
    behind: float = 0


class FeedSettings(Protocol):
    url: str
    interval: float

    @property
    def long_feed(self) -> str | None: ...


class JmaFeed:
    """Polls the short feed, and reads the long one to fill a gap."""

    shared = True

    def __init__(self, settings: FeedSettings, pipeline: Pipeline, http: Http) -> None:
        self.settings: object = settings
        self._settings, self._pipeline, self._http = settings, pipeline, http
        self._clock = pipeline.clock
        self._source_clock = SourceClock(self._clock)
        self._database_failed_at = 0.0
        self._ticking: asyncio.Task[None] | None = None
        self._cursor = _Cursor()
        self._feeds: dict[str, tuple[dict[str, str], Feed]] = {}
        self._polling: asyncio.Task[None] | None = None
        self._has_polled = False
        self._outage = OutageLog(log, "JMA's feed")

    def start(self) -> None:
        tick = min(self._settings.interval, _TICK_SECONDS)
        self._ticking = asyncio.create_task(every(tick, self._tick))

    async def stop(self) -> None:
        await cancel(*filter(None, [self._ticking, self._polling]))

    def health(self) -> Health:
        cursor, now = self._cursor, self._clock.monotonic()
        patience = 3 * self._settings.interval + (0 if cursor.error else 30)
        # Polls stop while the database fails, which is no fault of the feed's.
        excused = 0 if cursor.error else self._database_failed_at
        alive = cursor.answered_at is not None and now - max(cursor.answered_at, excused) < patience
        heard = alive and (self._has_polled or self._pipeline.database.shared)
        state = from_data(cursor.error) or (
            Reason("source.polling") if alive else Reason("source.waiting")
        )
        if alive and cursor.behind > _STALE_SECONDS:
            alive, state = (
                False,
                Reason("jma.feed_stale", days=cursor.behind / 86400),
            )
        failed = sum(now - since > _FAILING_SECONDS for _, since, _ in cursor.retries)
        reason = Reason("jma.downloads_fail", failed=failed)
        polling = self._polling is not None and not self._polling.done()
        return Health(
            NAME,
            alive,
            state,
            cursor.answered_at and self._clock.wall_at(cursor.answered_at),
            {"downloads": reason} if alive and failed else {},
            self._source_clock.host_ahead,
            catching_up=polling or not (heard or cursor.error),
        )

    async def _tick(self) -> None:
        database = self._pipeline.database
        try:
            if self._polling and not self._polling.done():
                until = self._clock.monotonic() + min(
                    _HOLD_SECONDS, self._settings.interval + _TICK_SECONDS
                )
                await database.run(partial(facts.hold_turn, job=NAME, until=until))
                return
            mine, self._cursor = await database.run(self._take_turn)
        except StoreError:
            self._database_failed_at = self._clock.monotonic()
            return
        if mine:
            self._polling = asyncio.create_task(self._poll_and_save(self._cursor))

    def _take_turn(self, connection: Connection) -> tuple[bool, _Cursor]:
        interval = self._settings.interval
        # A little early, or a tick that comes a moment too soon would skip a whole turn.
        mine = facts.take_turn(
            connection, NAME, self._clock.monotonic(), interval - min(interval / 10, 0.2)
        )
        return mine, facts.get(connection, NAME, _Cursor(), _Cursor)

    async def _poll_and_save(self, cursor: _Cursor) -> None:
        try:
            try:
                await self._poll(cursor, self._clock.monotonic())
            except (DownloadError, TelegramError) as error:
                cursor.error = as_data(str(error))
                self._outage.began(error)
            except StoreError:
                raise
            except Exception as error:
                log.exception("reading JMA's feed met something unforeseen")
                cursor.error = as_data(Reason("internal_error", name=type(error).__name__))
            await self._pipeline.database.run(partial(facts.put, name=NAME, value=cursor))
        except StoreError as error:
            log.warning("JMA's feed will be read again, because the database failed: %s", error)

    async def _poll(self, cursor: _Cursor, now: float) -> None:
        short = await self._feed(self._settings.url)
        self._outage.ended()
        cursor.behind = short.complete_until and self._source_clock.now() - short.complete_until
        first = cursor.answered_at is None
        self._note_gap(cursor, short, now)
        history_until = cursor.history_until
        long = await self._long_feed(cursor, now)
        listed = dated(long.entries if long else (), history_until)
        listed += dated(short.entries, history_until if first else None, self._pipeline.setup)
        waiting = {item.key for item, _, due_at in cursor.retries if due_at > now}
        listed += [item for item, _, _ in cursor.retries]
        items = [item for item in await wanted(self._pipeline, listed) if item.key not in waiting]
        cursor.answered_at, cursor.error, self._has_polled = now, None, True
        history = first or any(item.history for item in items)
        failed = await download_and_accept(
            self._pipeline,
            NAME,
            items,
            self._download,
            history_until if history else None,
            self._source_clock,
        )
        self._plan_retries(cursor, failed, waiting, now)
        covered = long and cursor.gap_until is not None and long.complete_until >= cursor.gap_until
        if covered or self._settings.long_feed is None:
            cursor.gap_until = None
        if cursor.gap_until is None and not any(item.history for item, _, _ in cursor.retries):
            cursor.history_until = None

    def _note_gap(self, cursor: _Cursor, short: Feed, now: float) -> None:
        wall = self._source_clock.now()
        if cursor.answered_at is None:
            # A tsunami warning from hours ago may still be in force.
            cursor.gap_until = cursor.history_until = wall - FIRST_START_SECONDS
        elif cursor.error or not self._has_polled or now - cursor.answered_at > _WINDOW_SECONDS:
            listed_from = min((entry.published_at for entry in short.entries), default=wall)
            cursor.gap_until = max(cursor.gap_until or 0, min(listed_from, wall) - 1)
            cursor.long_read_at = 0

    async def _long_feed(self, cursor: _Cursor, now: float) -> Feed | None:
        url = self._settings.long_feed
        pause = (_POLLS_PER_LONG_READ - 0.5) * self._settings.interval
        if url is None or cursor.gap_until is None or now - cursor.long_read_at < pause:
            return None
        cursor.long_read_at = now
        try:
            return await self._feed(url)
        except (DownloadError, TelegramError) as error:
            log.warning("JMA's long feed will be read again: %s", error)
            return None

    def _plan_retries(
        self, cursor: _Cursor, failed: list[ListedTelegram], waiting: set[str], now: float
    ) -> None:
        first_failed = {item.key: since for item, since, _ in cursor.retries}
        cursor.retries = [retry for retry in cursor.retries if retry[0].key in waiting]
        for item in failed:
            since = first_failed.get(item.key, now)
            if now - since < _GIVE_UP_SECONDS:
                pause = min((now - since) / 10, _MAX_RETRY_SECONDS)
                cursor.retries.append((item, since, now + pause))

    async def _feed(self, url: str) -> Feed:
        validators, known = self._feeds.get(url, ({}, None))
        asked_at = self._clock.ticks()
        reply = await self._get(url, validators)
        self._source_clock.set_from(reply, asked_at)
        if reply.status == 304 and known is not None:
            return known
        feed = await parsed(
            partial(read_feed, reply.content, url, self._source_clock.now()), reply.content
        )
        pairs = (("if-none-match", "etag"), ("if-modified-since", "last-modified"))
        validators = {ask: reply.headers[got] for ask, got in pairs if got in reply.headers}
        self._feeds[url] = (validators, feed)
        return feed

    async def _download(self, url: str) -> bytes:
        return (await self._get(url, {})).content

    async def _get(self, url: str, headers: dict[str, str]) -> Reply:
        try:
            reply = await self._http.request(
                "GET", url, headers={"accept-encoding": "gzip", **headers}, max_bytes=MAX_BYTES
            )
        except Unreachable as error:
            raise DownloadError(str(error)) from None
        if not (reply.ok or reply.status == 304):
            raise DownloadError(reply.reason())
        return reply
