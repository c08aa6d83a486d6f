"""Read one dmdata WebSocket, from its handshake until it closes."""

import asyncio
import logging
from functools import partial
from typing import Any, NoReturn
from urllib.parse import urlsplit

import aiohttp

from bot.sources.base import run_parser
from bot.sources.dmdata.api import DmdataError
from bot.sources.inbox import Inbox
from bot.sources.websocket import CLOSING_FRAME_TYPES, WebSocket, connect, failure_reason
from bot.support.clock import Clock
from bot.support.reasons import Reason
from bot.telegram import TelegramError, read_frame
from bot.telegram.syntax import parse_json, to_text
from bot.telegram.values import Values

log = logging.getLogger(__name__)
NAME = "dmdata"
# dmdata has servers at these two sites.
SITES = ("tokyo", "osaka")
_HOST_SUFFIX = ".api.dmdata.jp"
_PINGS_PER_SILENCE = 3


def at_site(url: str, site: str | None) -> str:
    """Return a socket's URL with its host changed to the servers at one of dmdata's sites.

    The URL is returned unchanged if no site is given, or if its host is not dmdata's.
    """
    parts = urlsplit(url)
    if site is None or not (parts.hostname or "").endswith(_HOST_SUFFIX):
        return url
    return parts._replace(netloc=f"ws-{site}{_HOST_SUFFIX}").geturl()


def seen_key(telegram_id: object) -> str:
    """Return the key under which the database remembers that this telegram was received."""
    # The id comes from outside, so it is escaped to ASCII and cut to 200 characters.
    return f"dmdata {telegram_id!a:.200}"


def _sent_at(frame: dict[str, Any]) -> float | None:
    """Return the Unix time at which dmdata sent the frame, if the frame gives one.

    A `start` frame has a `time`. A `data` frame lists in `passing` when it passed each server.
    """
    stamped = frame
    passing = frame.get("passing")
    if isinstance(passing, list) and passing:
        stamped = passing[-1]
    if not isinstance(stamped, dict):
        return None
    time = Values().time(stamped.get("time"))
    return time.timestamp() if time else None


class Socket:
    """Puts the telegrams of one dmdata WebSocket into the inbox, and answers dmdata's pings."""

    def __init__(self, inbox: Inbox, silence: float, clock: Clock) -> None:
        self._inbox = inbox
        self._silence = silence
        self._clock = clock
        # This event is set when dmdata's `start` frame confirms that it has accepted the socket.
        self.started = asyncio.Event()
        # The latest frame arrived at this Unix time.
        self.last_sign_at: float | None = None

    async def listen(self, session: aiohttp.ClientSession, url: str) -> NoReturn:
        """Open the socket and read its frames. When it ends, raise `DmdataError` with the cause."""
        try:
            async with await connect(session, url, protocols=["dmdata.v2"]) as websocket:
                while True:
                    raw = await self._next_frame(websocket)
                    await self._handle(websocket, raw)
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise DmdataError(failure_reason(error)) from None

    async def _next_frame(self, websocket: WebSocket) -> bytes:
        """Wait for the next frame, and ping dmdata while none comes.

        dmdata does not document how often it pings, so a quiet socket may be healthy. The socket
        counts as dead only when our own pings get no answer.
        """
        for attempt in range(_PINGS_PER_SILENCE):
            try:
                async with asyncio.timeout(self._silence / _PINGS_PER_SILENCE):
                    message = await websocket.receive()
            except TimeoutError:
                await websocket.send_json({"type": "ping", "pingId": f"yurebot-{attempt}"})
                continue
            if message.type in CLOSING_FRAME_TYPES:
                code = websocket.close_code
                raise DmdataError(Reason("socket.closed", close_code=code), code)
            self.last_sign_at = self._clock.now()
            return bytes(message.data)
        raise DmdataError(Reason("socket.silent", silence=self._silence))

    async def _handle(self, websocket: WebSocket, raw: bytes) -> None:
        """Act on one frame. An unreadable frame is logged, and the socket stays open."""
        try:
            frame = await run_parser(lambda: parse_json(to_text(raw)), raw)
            if not isinstance(frame, dict):
                raise TelegramError(Reason("dmdata.bad_frame"))
            self._inbox.source_clock.advance_to(_sent_at(frame))
            match frame.get("type"):
                case "data":
                    await self._handle_data(frame, raw)
                case "ping":
                    await websocket.send_json({"type": "pong", "pingId": frame.get("pingId")})
                case "start":
                    self.started.set()
                case "error":
                    _handle_error(frame)
        except TelegramError as error:
            self._inbox.refuse(error)

    async def _handle_data(self, frame: dict[str, Any], raw: bytes) -> None:
        """Put the telegram of a `data` frame into the inbox."""
        if frame.get("classification") == "telegram.earthquake":
            # Parse a report on a worker thread, because a few kilobytes may unpack to hundreds.
            item = await asyncio.to_thread(read_frame, frame)
            # dmdata's list of past telegrams has this report too. Mark the report as seen, so
            # that it is not downloaded again from that list.
            self._inbox.put(item, seen_key(frame.get("id")))
        else:
            item = await run_parser(partial(read_frame, frame), raw)
            self._inbox.put(item, None)


def _handle_error(frame: dict[str, Any]) -> None:
    """Log an `error` frame, or raise `DmdataError` if the frame says that the socket is closing."""
    code = frame.get("code")
    if not isinstance(code, int):
        code = None
    reason = Reason("dmdata.error", code=code, said=str(frame.get("error"))[:100])
    if frame.get("close"):
        raise DmdataError(reason, code)
    log.warning("%s", reason)
