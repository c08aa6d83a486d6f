"""Fetch the telegrams that the socket missed, from dmdata's list of past telegrams.

The list never contains early warnings.
"""

import asyncio
import logging
from collections import deque
from functools import partial
from typing import Any

from bot.pipeline import Pipeline
from bot.sources.dmdata.api import PERMANENT_ERRORS, Api, DmdataError
from bot.sources.dmdata.socket import NAME, seen_key
from bot.sources.downloads import (
    FIRST_START_SECONDS,
    DownloadError,
    ListedTelegram,
    download_and_accept,
    mark_history,
    select_downloads,
)
from bot.store import StoreError, key_values
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import backoff
from bot.telegram.values import Values

log = logging.getLogger(__name__)
# The database stores two Unix times, `(since, history_until)`, under this name. The next catch-up
# reads dmdata's list back to `since`. Telegrams before `history_until` are too old to announce.
# `history_until` is null once a catch-up has succeeded.
_PROGRESS_FACT = "dmdata caught up"
# dmdata allows 50 downloads in 5 minutes. These two limits stay a little below that.
_MAX_DOWNLOADS = 48
_DOWNLOAD_WINDOW_SECONDS = 305
# dmdata asks clients to make fewer than two requests a second.
_LIST_PAUSE_SECONDS = 0.6
_MAX_PAGES = 10
_DATABASE_PAUSE_SECONDS = 5
_MAX_PAUSE_SECONDS = 300
_PERMANENT_PAUSE_SECONDS = 600
# The first catch-up reads this far back, to find a tsunami warning that is still in force.
_TSUNAMI_LOOK_BACK_SECONDS = 86400


class CatchUp:
    """Fetches missed telegrams after each call of `request`, and retries until that succeeds."""

    def __init__(self, api: Api, pipeline: Pipeline, drills: bool) -> None:
        self._api = api
        self._pipeline = pipeline
        self._drills = drills
        self._clock = pipeline.clock
        self._requested = asyncio.Event()
        # These are the monotonic times of the latest downloads, oldest first.
        self._download_times: deque[float] = deque(maxlen=_MAX_DOWNLOADS)
        # If dmdata answered 429 to a download in this catch-up, this is how many seconds to wait.
        self._retry_after = 0.0
        # True once the first catch-up has ended, whether or not it succeeded.
        self.has_tried = False
        self.outage = OutageLog(log, "catching up from dmdata")

    def request(self) -> None:
        """Make `run` start a catch-up as soon as it can."""
        self._requested.set()

    async def run(self) -> None:
        """Carry out the requested catch-ups, until the task is cancelled."""
        failures = 0
        while True:
            await self._requested.wait()
            self._requested.clear()
            try:
                await self._catch_up()
            except StoreError:
                pause: float = _DATABASE_PAUSE_SECONDS
                self.request()
            except Exception as error:
                self.outage.began(error if isinstance(error, DmdataError) else repr(error))
                failures += 1
                pause = _retry_pause(error, failures)
                self.request()
            else:
                self.outage.ended()
                failures = 0
                pause = _LIST_PAUSE_SECONDS
            self.has_tried = True
            await asyncio.sleep(pause)

    async def _catch_up(self) -> None:
        """Download the missed telegrams, newest first. Raise `DmdataError` if any are left."""
        now = self._api.source_clock.now()
        since, history_until = await self._pipeline.database.read(
            partial(key_values.get, name=_PROGRESS_FACT, default=(0, None), kind=tuple[float, Any])
        )
        if not since:
            since = now - _TSUNAMI_LOOK_BACK_SECONDS
            history_until = now - FIRST_START_SECONDS
            await self._save_progress(since, history_until)

        entries = await self._read_list(since)
        entries = mark_history(entries, history_until, self._pipeline.setup)
        missed = await select_downloads(self._pipeline, entries)
        allowed = self._downloads_allowed()
        self._retry_after = 0
        failed = await download_and_accept(
            self._pipeline,
            NAME,
            missed[:allowed],
            self._download,
            history_until,
            self._api.source_clock,
        )
        if len(missed) > allowed:
            wait = self._download_times[0] + _DOWNLOAD_WINDOW_SECONDS - self._clock.monotonic()
            raise DmdataError(Reason("dmdata.too_much_missed"), wait=wait)
        if failed:
            raise DmdataError(Reason("dmdata.download_failed"), wait=self._retry_after)
        await self._save_progress(now, None)

    async def _save_progress(self, since: float, history_until: float | None) -> None:
        progress = (since, history_until)
        await self._pipeline.database.run(
            partial(key_values.put, name=_PROGRESS_FACT, value=progress)
        )

    def _downloads_allowed(self) -> int:
        """Return how many more downloads dmdata's rate limit allows at the moment."""
        window_start = self._clock.monotonic() - _DOWNLOAD_WINDOW_SECONDS
        recent = sum(started_at > window_start for started_at in self._download_times)
        return _MAX_DOWNLOADS - recent

    async def _read_list(self, since: float) -> list[ListedTelegram]:
        """Read dmdata's list from its newest page back to the time `since`, up to `_MAX_PAGES`."""
        entries: list[ListedTelegram] = []
        cursor = None
        for _ in range(_MAX_PAGES):
            page = await self._api.telegram_list(self._drills, cursor)
            entries += _entries_of(page, self._api.source_clock.now())
            cursor = page.get("nextToken")
            if not cursor or not entries or entries[-1].published_at < since:
                break
            await asyncio.sleep(_LIST_PAUSE_SECONDS)
        return entries

    async def _download(self, url: str) -> bytes:
        """Download one telegram. After a 429 in this catch-up, fail without making a request."""
        if self._retry_after:
            raise DownloadError(Reason("dmdata.wait"))
        self._download_times.append(self._clock.monotonic())
        try:
            return await self._api.download(url)
        except DmdataError as error:
            if error.code == 429:
                self._retry_after = error.wait or 1
            raise DownloadError(str(error)) from None


def _retry_pause(error: Exception, failures: int) -> float:
    """Return the seconds to wait before a failed catch-up is tried again."""
    pause = backoff(failures, 1, _MAX_PAUSE_SECONDS)
    if not isinstance(error, DmdataError):
        return pause
    if error.code in PERMANENT_ERRORS:
        return _PERMANENT_PAUSE_SECONDS
    return max(error.wait or 0, pause)


def _entries_of(page: dict[str, Any], now: float) -> list[ListedTelegram]:
    """Return a list page's well-formed entries. An entry without a time is dated `now`."""
    items = page.get("items")
    if not isinstance(items, list):
        return []
    entries = []
    for item in items:
        if not (isinstance(item, dict) and isinstance(item.get("head"), dict) and item.get("url")):
            continue
        received = Values().time(item.get("receivedTime") or item["head"].get("time"))
        entries.append(
            ListedTelegram(
                key=seen_key(item.get("id")),
                url=str(item["url"]),
                type=str(item["head"].get("type")),
                published_at=received.timestamp() if received else now,
            )
        )
    return entries
