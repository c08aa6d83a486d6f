"""Fetch from the telegram list what the socket missed. The list never has early warnings."""

import asyncio
import logging
import time
from collections import deque
from functools import partial
from typing import Any

from bot.logs import Outage
from bot.pipeline import Pipeline
from bot.sources.dmdata.api import LASTING, Api, DmdataError
from bot.sources.dmdata.socket import NAME, seen_key
from bot.sources.downloads import FIRST_START_SECONDS, DownloadError, Listed, dated, take_in, wanted
from bot.store import StoreError, facts
from bot.telegram.values import Values

log = logging.getLogger(__name__)
_FACT = "dmdata caught up"
# dmdata allows 50 downloads in 5 minutes, and asks for under two requests a second.
_DOWNLOADS, _DOWNLOAD_WINDOW_SECONDS, _LIST_PAUSE_SECONDS = 48, 305, 0.6
_MOST_PAGES = 10
_TSUNAMI_LOOK_BACK_SECONDS = 86400


class CatchUp:
    def __init__(self, api: Api, pipeline: Pipeline, drills: bool) -> None:
        self._api, self._pipeline, self._drills = api, pipeline, drills
        self.asked = asyncio.Event()
        self._downloads: deque[float] = deque(maxlen=_DOWNLOADS)
        self._told_to_wait = 0.0
        self._outage = Outage(log, "catching up from dmdata")

    async def run(self) -> None:
        failures = 0
        while True:
            await self.asked.wait()
            self.asked.clear()
            pause = _LIST_PAUSE_SECONDS
            try:
                await self._catch_up()
            except (DmdataError, StoreError) as error:
                self._outage.began(error)
                failures += 1
                lasting = isinstance(error, DmdataError) and error.code in LASTING
                asked = error.wait if isinstance(error, DmdataError) else None
                pause = 600 if lasting else max(asked or 0, min(2 ** min(failures - 1, 9), 300))
                self.asked.set()
            else:
                self._outage.ended()
                failures = 0
            await asyncio.sleep(pause)

    async def _catch_up(self) -> None:
        database, now = self._pipeline.database, time.time()
        since, history_until = await database.read(
            partial(facts.get, name=_FACT, default=(0, None))
        )
        if not since:
            since, history_until = now - _TSUNAMI_LOOK_BACK_SECONDS, now - FIRST_START_SECONDS
            await database.run(partial(facts.put, name=_FACT, value=(since, history_until)))
        listed = dated(await self._list(since), history_until, self._pipeline.setup)
        items = await wanted(self._pipeline, listed)
        room = _DOWNLOADS - sum(at > now - _DOWNLOAD_WINDOW_SECONDS for at in self._downloads)
        self._told_to_wait = 0
        failed = await take_in(self._pipeline, NAME, items[:room], self._download, history_until)
        if items[room:]:
            wait = self._downloads[0] + _DOWNLOAD_WINDOW_SECONDS - time.time()
            raise DmdataError("more was missed than dmdata lets us download at once", wait=wait)
        if failed:
            raise DmdataError("a download failed", wait=self._told_to_wait)
        await database.run(partial(facts.put, name=_FACT, value=(now, None)))

    async def _list(self, since: float) -> list[Listed]:
        listed: list[Listed] = []
        cursor = None
        for _ in range(_MOST_PAGES):
            page = await self._api.telegram_list(self._drills, cursor)
            items = page.get("items")
            listed += filter(None, map(_listed, items if isinstance(items, list) else ()))
            cursor = page.get("nextToken")
            if not cursor or not listed or listed[-1].published_at < since:
                break
            await asyncio.sleep(_LIST_PAUSE_SECONDS)
        return listed

    async def _download(self, url: str) -> bytes:
        if self._told_to_wait:
            raise DownloadError("dmdata has asked us to wait")
        self._downloads.append(time.time())
        try:
            return await self._api.download(url)
        except DmdataError as error:
            if error.code == 429:
                self._told_to_wait = error.wait or 1
            raise DownloadError(str(error)) from None


def _listed(item: Any) -> Listed | None:
    if not (isinstance(item, dict) and isinstance(item.get("head"), dict) and item.get("url")):
        return None
    received = Values().time(item.get("receivedTime") or item["head"].get("time"))
    at = received.timestamp() if received else time.time()
    return Listed(seen_key(item.get("id")), str(item["url"]), str(item["head"].get("type")), at)
