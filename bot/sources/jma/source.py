"""Poll JMA's free Atom feeds, and download the telegrams that they list.

The short feed lists recent telegrams, and is refreshed every minute. The long feed reaches further
back but is refreshed only hourly, so it is read only to fill a gap after a start or an outage.

If several instances share a database, the first one to find that a poll is due makes that poll.
"""

import asyncio
import logging
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection

from bot.engine import Rule
from bot.http import Http, Reply, Unreachable
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources.base import (
    REPORTED_KINDS,
    Health,
    Source,
    SourceContext,
    SourceSettings,
    Supply,
    run_parser,
)
from bot.sources.downloads import (
    FIRST_START_SECONDS,
    DownloadError,
    ListedTelegram,
    download_and_accept,
    mark_history,
    select_downloads,
)
from bot.sources.jma.atom import Feed, read_feed
from bot.sources.source_clock import SourceClock
from bot.store import StoreError, key_values
from bot.support.fields import Address, Seconds
from bot.support.logs import OutageLog
from bot.support.reasons import Reason, as_data, from_data
from bot.support.tasks import cancel, every
from bot.telegram import Kind, TelegramError
from bot.telegram.syntax import MAX_BYTES

log = logging.getLogger(__name__)
NAME = "jma"
# JMA promises that the short feed covers the last ten minutes. If two polls are further apart than
# this, which is a little less, a telegram may have been missed.
_WINDOW_SECONDS = 540
# Each instance checks at least this often whether a poll is due.
_TICK_SECONDS = 2
# An instance that is polling keeps postponing the other instances' polls, by up to this much.
_HOLD_SECONDS = 6
# A download that has been failing for this long is not tried again.
_GIVE_UP_SECONDS = 86400
_MAX_RETRY_SECONDS = 600
# While telegrams may be missing, the long feed (JMA's backlog) is read once in this many polls.
_POLLS_PER_LONG_READ = 3
# A feed that JMA has not updated for this long counts as down. Reports on volcanoes alone update it
# several times a day.
_STALE_SECONDS = 86400
# A download that has been failing for this long is reported to the operator.
_FAILING_SECONDS = 60


class JmaSettings(SourceSettings):
    """The settings under `sources.jma`."""

    # This is the address of the short feed, which lists the most recent telegrams.
    url: Address = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"
    # This is the address of the long feed, which is read to catch up on missed telegrams.
    backlog_url: Address | None = None
    interval: Seconds = 20

    @property
    def long_feed(self) -> str | None:
        """The address of the long feed, or `None` if it is unknown.

        By default, any server that has `eqvol.xml` is assumed to have `eqvol_l.xml` beside it.
        """
        if self.backlog_url:
            return self.backlog_url
        if self.url.endswith("/eqvol.xml"):
            return self.url.removesuffix(".xml") + "_l.xml"
        return None

    def create(self, context: SourceContext) -> Source:
        return JmaFeed(self, context.pipeline, context.http)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return REPORTED_KINDS

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        return Supply("minute")


@dataclass
class _Cursor:
    """The progress of polling. It is stored, so that a restart or another instance can continue.

    `gap_until` and `history_until` are Unix times, because they are compared with the feed's times.
    The other times are monotonic.
    """

    # The last poll that read the short feed began at this time. It is `None` before the first.
    answered_at: float | None = None
    # If the last poll failed, this holds the reason, as JSON data from `as_data`.
    error: Any = None
    # Telegrams before this time may have been missed. The long feed, which JMA refreshes only
    # hourly, is read again and again until it covers this time.
    gap_until: float | None = None
    # The long feed was last requested at this time.
    long_read_at: float = 0
    # Telegrams before this time were too old to announce when the source first started. The field
    # is cleared once the source has caught up on them.
    history_until: float | None = None
    # Each failed download has its entry, the time of its first failure, and the time of its retry.
    retries: list[tuple[ListedTelegram, float, float]] = field(default_factory=list)
    # At the last poll, the short feed had not been updated for this many seconds.
    behind: float = 0


class _CachedFeed(NamedTuple):
    feed: Feed
    # With these request headers, the server answers 304 if the feed has not changed.
    conditional_headers: dict[str, str]


class JmaFeed:
    """Polls JMA's short feed, and reads the long feed when telegrams may have been missed."""

    def __init__(self, settings: JmaSettings, pipeline: Pipeline, http: Http) -> None:
        self.settings: object = settings
        self._settings = settings
        self._pipeline = pipeline
        self._http = http
        self._clock = pipeline.clock
        self._source_clock = SourceClock(self._clock)
        self._cursor = _Cursor()
        self._cache: dict[str, _CachedFeed] = {}
        self._tick_task: asyncio.Task[None] | None = None
        self._poll_task: asyncio.Task[None] | None = None
        # True once this object has read the feed itself. `_cursor` cannot show that, because
        # another process may have stored it.
        self._has_polled = False
        self._database_failed_at = 0.0
        self._outage = OutageLog(log, "JMA's feed")

    def start(self) -> None:
        seconds = min(self._settings.interval, _TICK_SECONDS)
        self._tick_task = asyncio.create_task(every(seconds, self._tick))

    async def stop(self) -> None:
        tasks = [task for task in (self._tick_task, self._poll_task) if task]
        await cancel(*tasks)

    def health(self) -> Health:
        cursor = self._cursor
        alive = self._answered_recently()
        # With a shared database, another instance's recent poll is as good as our own.
        is_up_to_date = alive and (self._has_polled or self._pipeline.database.shared)
        awaits_poll = not is_up_to_date and not cursor.error

        if alive and cursor.behind > _STALE_SECONDS:
            alive = False
            state = Reason("jma.feed_stale", days=cursor.behind / 86400)
        elif cursor.error:
            state = from_data(cursor.error)
        elif alive:
            state = Reason("source.polling")
        else:
            state = Reason("source.waiting")

        failing = {}
        now = self._clock.monotonic()
        failed = sum(now - failed_at > _FAILING_SECONDS for _, failed_at, _ in cursor.retries)
        if alive and failed:
            failing["downloads"] = Reason("jma.downloads_fail", failed=failed)

        last_sign_at = None
        if cursor.answered_at is not None:
            last_sign_at = self._clock.wall_at(cursor.answered_at)
        return Health(
            NAME,
            alive,
            state,
            last_sign_at,
            failing,
            self._source_clock.host_ahead,
            catching_up=self._is_polling() or awaits_poll,
        )

    def _answered_recently(self) -> bool:
        """Return True if the feed answered within three intervals.

        Another 30 seconds are allowed if the last poll did not fail.
        """
        counted_from = self._cursor.answered_at
        if counted_from is None:
            return False
        limit = 3 * self._settings.interval
        if not self._cursor.error:
            limit += 30
            # No poll is made while the database fails, so that time is not held against the feed.
            counted_from = max(counted_from, self._database_failed_at)
        return self._clock.monotonic() - counted_from < limit

    def _is_polling(self) -> bool:
        return self._poll_task is not None and not self._poll_task.done()

    async def _tick(self) -> None:
        """Start a poll if one is due. While our poll runs, keep other instances from polling."""
        database = self._pipeline.database
        try:
            if self._is_polling():
                hold_seconds = min(_HOLD_SECONDS, self._settings.interval + _TICK_SECONDS)
                until = self._clock.monotonic() + hold_seconds
                await database.run(partial(key_values.hold_turn, job=NAME, until=until))
                return
            is_our_turn, self._cursor = await database.run(self._take_turn)
        except StoreError:
            self._database_failed_at = self._clock.monotonic()
            return
        if is_our_turn:
            self._poll_task = asyncio.create_task(self._poll_and_save(self._cursor))

    def _take_turn(self, connection: Connection) -> tuple[bool, _Cursor]:
        """Reserve the next poll if it is due. Return whether we got it, and the stored progress."""
        interval = self._settings.interval
        # Make the following poll due slightly early. Otherwise the periodic check could come a
        # moment too soon, and the poll would have to wait for the next check.
        next_in = interval - min(interval / 10, 0.2)
        is_our_turn = key_values.take_turn(connection, NAME, self._clock.monotonic(), next_in)
        return is_our_turn, key_values.get(connection, NAME, _Cursor(), _Cursor)

    async def _poll_and_save(self, cursor: _Cursor) -> None:
        """Poll once and store the cursor. If the database fails, the next poll repeats the work."""
        try:
            await self._poll_and_note_error(cursor)
            await self._pipeline.database.run(partial(key_values.put, name=NAME, value=cursor))
        except StoreError as error:
            log.warning("JMA's feed will be read again, because the database failed: %s", error)

    async def _poll_and_note_error(self, cursor: _Cursor) -> None:
        """Poll once, and record any failure in the cursor. Only a database failure is raised."""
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

    async def _poll(self, cursor: _Cursor, now: float) -> None:
        """Read the feeds, download the new telegrams and the due retries, and update the cursor."""
        short_feed = await self._fetch_feed(self._settings.url)
        self._outage.ended()
        cursor.behind = 0
        if short_feed.complete_until:
            cursor.behind = self._source_clock.now() - short_feed.complete_until
        is_first_start = cursor.answered_at is None
        self._note_gap(cursor, short_feed, now)
        long_feed = await self._fetch_long_feed_if_due(cursor, now)

        entries = []
        if long_feed:
            entries += mark_history(long_feed.entries, cursor.history_until)
        if is_first_start:
            entries += mark_history(short_feed.entries, cursor.history_until, self._pipeline.setup)
        else:
            entries += short_feed.entries
        not_due = set()
        for entry, _, retry_at in cursor.retries:
            entries.append(entry)
            if retry_at > now:
                not_due.add(entry.key)
        needed = await select_downloads(self._pipeline, entries)
        downloads = [entry for entry in needed if entry.key not in not_due]

        cursor.answered_at = now
        cursor.error = None
        self._has_polled = True
        history_until = None
        if is_first_start or any(entry.history for entry in downloads):
            history_until = cursor.history_until
        failed = await download_and_accept(
            self._pipeline, NAME, downloads, self._download, history_until, self._source_clock
        )
        _plan_retries(cursor, failed, not_due, now)
        self._close_gap_if_filled(cursor, long_feed)

    def _note_gap(self, cursor: _Cursor, short_feed: Feed, now: float) -> None:
        """Record a gap if telegrams may have dropped off the short feed before we read them."""
        source_now = self._source_clock.now()
        if cursor.answered_at is None:
            # On the first start, record a gap so that the long feed is read too. It may list an
            # older tsunami warning that has not been lifted.
            cursor.history_until = source_now - FIRST_START_SECONDS
            cursor.gap_until = cursor.history_until
        elif cursor.error or not self._has_polled or now - cursor.answered_at > _WINDOW_SECONDS:
            # Any missed telegram is older than the oldest entry that the short feed still lists.
            oldest = source_now
            for entry in short_feed.entries:
                oldest = min(oldest, entry.published_at)
            cursor.gap_until = max(cursor.gap_until or 0, oldest - 1)
            cursor.long_read_at = 0

    def _close_gap_if_filled(self, cursor: _Cursor, long_feed: Feed | None) -> None:
        """Stop seeking missed telegrams once the long feed covers them, or if there is none."""
        if cursor.gap_until is not None:
            is_filled = long_feed is not None and long_feed.complete_until >= cursor.gap_until
            if not is_filled and self._settings.long_feed is not None:
                return
            cursor.gap_until = None
        # Keep `history_until` for as long as a download of an old telegram waits for its retry.
        if not any(entry.history for entry, _, _ in cursor.retries):
            cursor.history_until = None

    async def _fetch_long_feed_if_due(self, cursor: _Cursor, now: float) -> Feed | None:
        """Fetch the long feed if telegrams may be missing and it is time to read it again.

        Return `None` if the feed was not fetched, or if fetching it failed.
        """
        url = self._settings.long_feed
        if url is None or cursor.gap_until is None:
            return None
        # Half an interval is subtracted, so that a poll that comes slightly early still counts.
        pause = (_POLLS_PER_LONG_READ - 0.5) * self._settings.interval
        if now - cursor.long_read_at < pause:
            return None
        cursor.long_read_at = now
        try:
            return await self._fetch_feed(url)
        except (DownloadError, TelegramError) as error:
            log.warning("JMA's long feed will be read again: %s", error)
            return None

    async def _fetch_feed(self, url: str) -> Feed:
        """Return the feed at this address. An unchanged feed is not downloaded or parsed again."""
        cached = self._cache.get(url)
        headers = cached.conditional_headers if cached else {}
        asked_at = self._clock.ticks()
        reply = await self._get(url, headers)
        self._source_clock.set_from(reply, asked_at)
        if reply.status == 304 and cached:
            return cached.feed
        parse = partial(read_feed, reply.content, url, self._source_clock.now())
        feed = await run_parser(parse, reply.content)
        self._cache[url] = _CachedFeed(feed, _conditional_headers(reply))
        return feed

    async def _download(self, url: str) -> bytes:
        reply = await self._get(url, {})
        return reply.content

    async def _get(self, url: str, headers: dict[str, str]) -> Reply:
        """Make a GET request. Raise `DownloadError` unless the status is 2xx or 304."""
        try:
            reply = await self._http.request(
                "GET", url, headers={"accept-encoding": "gzip", **headers}, max_bytes=MAX_BYTES
            )
        except Unreachable as error:
            raise DownloadError(str(error)) from None
        if not (reply.ok or reply.status == 304):
            raise DownloadError(reply.reason())
        return reply


def _plan_retries(
    cursor: _Cursor, failed: list[ListedTelegram], not_due: set[str], now: float
) -> None:
    """Replace the cursor's retries with those that were not yet due and those that just failed.

    The pause before a retry is a tenth of the time for which that download has been failing.
    """
    first_failures = {}
    retries = []
    for entry, failed_at, retry_at in cursor.retries:
        first_failures[entry.key] = failed_at
        if entry.key in not_due:
            retries.append((entry, failed_at, retry_at))
    for entry in failed:
        failed_at = first_failures.get(entry.key, now)
        failing_for = now - failed_at
        if failing_for < _GIVE_UP_SECONDS:
            pause = min(failing_for / 10, _MAX_RETRY_SECONDS)
            retries.append((entry, failed_at, now + pause))
    cursor.retries = retries


def _conditional_headers(reply: Reply) -> dict[str, str]:
    """Return the headers that request the same resource only if it has changed since this reply."""
    headers = {}
    if "etag" in reply.headers:
        headers["if-none-match"] = reply.headers["etag"]
    if "last-modified" in reply.headers:
        headers["if-modified-since"] = reply.headers["last-modified"]
    return headers
