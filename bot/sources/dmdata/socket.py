"""One dmdata WebSocket, from its handshake to its end."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn
from urllib.parse import urlsplit

import aiohttp

from bot.sources.base import parsed
from bot.sources.dmdata.api import DmdataError
from bot.sources.inbox import Inbox
from bot.sources.websocket import ENDINGS, WebSocket, connect, why_failed
from bot.support.clock import Clock
from bot.support.reasons import Reason
from bot.telegram import TelegramError, read_frame
from bot.telegram.syntax import parse_json, to_text
from bot.telegram.values import Values

log = logging.getLogger(__name__)
NAME = "dmdata"
SITES = ("tokyo", "osaka")
_HOSTS = ".api.dmdata.jp"


def at_site(url: str, site: str | None) -> str:
    """The same socket on one site's servers. An address that is not dmdata's stays as it is."""
    parts = urlsplit(url)
    if site is None or not (parts.hostname or "").endswith(_HOSTS):
        return url
    return parts._replace(netloc=f"ws-{site}{_HOSTS}").geturl()


def seen_key(telegram_id: object) -> str:
    return f"dmdata {telegram_id!a:.200}"


def _sent_at(frame: dict[str, Any]) -> float | None:
    """A `start` frame has the time, and a `data` frame has when it passed each server."""
    passing = frame.get("passing")
    last = passing[-1] if isinstance(passing, list) and passing else frame
    time = Values().time(last.get("time")) if isinstance(last, dict) else None
    return time.timestamp() if time else None


class Socket:
    """Reads frames into the inbox, and answers pings."""

    def __init__(
        self, inbox: Inbox, silence: float, clock: Clock, on_start: Callable[[], None]
    ) -> None:
        self._inbox, self._silence, self._on_start = inbox, silence, on_start
        self._clock = clock
        self.started = False
        self.last_sign_at: float | None = None

    async def listen(self, session: aiohttp.ClientSession, url: str) -> NoReturn:
        """Ends only with a `DmdataError` that says why."""
        try:
            async with await connect(session, url, protocols=["dmdata.v2"]) as websocket:
                while True:
                    await self._handle(websocket, await self._next_frame(websocket))
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise DmdataError(why_failed(error)) from None

    async def _next_frame(self, websocket: WebSocket) -> bytes:
        # dmdata does not say how often it pings, so silence alone proves nothing: we ask.
        for attempt in range(3):
            try:
                async with asyncio.timeout(self._silence / 3):
                    message = await websocket.receive()
            except TimeoutError:
                await websocket.send_json({"type": "ping", "pingId": f"yurebot-{attempt}"})
                continue
            if message.type in ENDINGS:
                raise DmdataError(
                    Reason("socket.closed", close_code=websocket.close_code),
                    websocket.close_code,
                )
            self.last_sign_at = self._clock.now()
            return bytes(message.data)
        raise DmdataError(Reason("socket.silent", silence=self._silence))

    async def _handle(self, websocket: WebSocket, raw: bytes) -> None:
        try:
            frame = await parsed(lambda: parse_json(to_text(raw)), raw)
            if not isinstance(frame, dict):
                raise TelegramError(Reason("dmdata.bad_frame"))
            self._inbox.source_clock.at_least(_sent_at(frame))
            if frame.get("type") == "data":
                listed = frame.get("classification") == "telegram.earthquake"
                # A report of a few kilobytes may unpack to hundreds.
                read = partial(read_frame, frame)
                item = await (asyncio.to_thread(read) if listed else parsed(read, raw))
                self._inbox.put(item, seen_key(frame.get("id")) if listed else None)
        except TelegramError as error:
            self._inbox.refuse(error)
            return
        if frame.get("type") == "ping":
            await websocket.send_json({"type": "pong", "pingId": frame.get("pingId")})
        elif frame.get("type") == "start":
            self.started = True
            self._on_start()
        elif frame.get("type") == "error":
            code = frame["code"] if isinstance(frame.get("code"), int) else None
            reason = Reason("dmdata.error", code=code, said=str(frame.get("error"))[:100])
            if frame.get("close"):
                raise DmdataError(reason, code)
            log.warning("%s", reason)
