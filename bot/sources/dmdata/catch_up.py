"""Fetch from the telegram list what the socket missed. The list never has early warnings."""

import asyncio
import logging
from collections import deque
from functools import partial
from typing import Any

from bot.pipeline import Pipeline
from bot.sources.dmdata.api import PERMANENT, Api, DmdataError
from bot.sources.dmdata.socket import NAME, seen_key
from bot.sources.downloads import (
    FIRST_START_SECONDS,
    DownloadError,
    ListedTelegram,
    dated,
    download_and_accept,
    wanted,
)
from bot.store import StoreError, facts
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import backoff
from bot.telegram.values import Values

log = logging.getLogger(__name__)
_FACT = "dmdata caught up"
# dmdata allows 50 downloads in 5 minutes, and asks for under two requests a second.
_DOWNLOADS, _DOWNLOAD_WINDOW_SECONDS, _LIST_PAUSE_SECONDS = 48, 305, 0.6
_MAX_PAGES = 10
_DATABASE_PAUSE_SECONDS = 5
_TSUNAMI_LOOK_BACK_SECONDS = 86400


class CatchUp:
    """Reads the telegram list each time that it is `asked`, until that succeeds."""

    def __init__(self, api: Api, pipeline: Pipeline, drills: bool) -> None:
        self._api, self._pipeline, self._drills = api, pipeline, drills
        self._clock = pipeline.clock
        self.asked = asyncio.Event()
        self._downloads: deque[float] = deque(maxlen=_DOWNLOADS)
        self._told_to_wait = 0.0
        self.has_tried = False
        self.outage = OutageLog(log, "catching up from dmdata")

    async def run(self) -> None:
        failures = 0
        while True:
            await self.asked.wait()
            self.asked.clear()
            pause = _LIST_PAUSE_SECONDS
            try:
                await self._catch_up()
            except StoreError:
                pause = _DATABASE_PAUSE_SECONDS
                self.asked.set()
            except Exception as error:
                self.outage.began(error if isinstance(error, DmdataError) else repr(error))
                failures += 1
                permanent = isinstance(error, DmdataError) and error.code in PERMANENT
                asked = error.wait if isinstance(error, DmdataError) else None
                pause = 600 if permanent else max(asked or 0, backoff(failures, 1, 300))
                self.asked.set()
            else:
                self.outage.ended()
                failures = 0
            self.has_tried = True
            await asyncio.sleep(pause)

    async def _catch_up(self) -> None:
        database, now = self._pipeline.database, self._api.source_clock.now()
        since, history_until = await database.read(
            partial(facts.get, name=_FACT, default=(0, None), kind=tuple[float, Any])
        )
        if not since:
            since, history_until = now - _TSUNAMI_LOOK_BACK_SECONDS, now - FIRST_START_SECONDS
            await database.run(partial(facts.put, name=_FACT, value=(since, history_until)))
        listed = dated(await self._list(since), history_until, self._pipeline.setup)
        items = await wanted(self._pipeline, listed)
        window_start = self._clock.monotonic() - _DOWNLOAD_WINDOW_SECONDS
        room = _DOWNLOADS - sum(at > window_start for at in self._downloads)
        self._told_to_wait = 0
        failed = await download_and_accept(
            self._pipeline,
            NAME,
            items[:room],
            self._download,
            history_until,
            self._api.source_clock,
        )
        if items[room:]:
            wait = self._downloads[0] + _DOWNLOAD_WINDOW_SECONDS - self._clock.monotonic()
            raise DmdataError(Reason("dmdata.too_much_missed"), wait=wait)
        if failed:
            raise DmdataError(Reason("dmdata.download_failed"), wait=self._told_to_wait)
        await database.run(partial(facts.put, name=_FACT, value=(now, None)))

    async def _list(self, since: float) -> list[ListedTelegram]:
        listed: list[ListedTelegram] = []
        cursor = None
        for _ in range(_MAX_PAGES):
            page = await self._api.telegram_list(self._drills, cursor)
            items = page.get("items")
            listed += filter(
                None,
                map(
                    partial(_listed, now=self._api.source_clock.now()),
                    items if isinstance(items, list) else (),
                ),
            )
            cursor = page.get("nextToken")
            if not cursor or not listed or listed[-1].published_at < since:
                break
            await asyncio.sleep(_LIST_PAUSE_SECONDS)
        return listed

    async def _download(self, url: str) -> bytes:
        if self._told_to_wait:
            raise DownloadError(Reason("dmdata.wait"))
        self._downloads.append(self._clock.monotonic())
        try:
            return await self._api.download(url)
        except DmdataError as error:
            if error.code == 429:
                self._told_to_wait = error.wait or 1
            raise DownloadError(str(error)) from None


def _listed(item: Any, now: float) -> ListedTelegram | None:
    if not (isinstance(item, dict) and isinstance(item.get("head"), dict) and item.get("url")):
        return None
    received = Values().time(item.get("receivedTime") or item["head"].get("time"))
    at = received.timestamp() if received else now
    return ListedTelegram(
        seen_key(item.get("id")), str(item["url"]), str(item["head"].get("type")), at
    )
