"""What the free relays share: a WebSocket with no account and one JSON object in each frame."""

import asyncio
import logging
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NoReturn

import aiohttp
import orjson
from aiohttp import WSMsgType

from bot.sources.base import Health, SourceContext, SourceSettings, parsed
from bot.sources.websocket import ENDINGS, WebSocket, connect, why_failed
from bot.support import metrics
from bot.support.fields import Flag, Seconds
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import CONNECTED, STEADY_SECONDS, Reconnector, backoff, cancel, restarting
from bot.telegram import Document, Skipped, TelegramError, read
from bot.telegram.syntax import parse_json, to_text

log = logging.getLogger(__name__)
Message = dict[str, Any]
_PINGS_PER_SILENCE = 3
_FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS = 1, 30
# Each relay sends something of its own at least every ten minutes, earthquake or not.
_IDLE_SECONDS, _STALE_SECONDS = 900, 86400


class RelaySettings(SourceSettings, ABC):
    """The keys that every relay has."""

    is_relay = True

    drill: Flag = False
    silence: Seconds = 30

    @property
    def is_drill(self) -> bool:
        return self.drill


class Relay(ABC):
    """A relay's socket, kept open. A subclass says how to ping it, and how to fill a gap."""

    name: ClassVar[str]
    # The key by which a message says that it is a drill.
    drill_key: ClassVar[str]
    shared = False

    def __init__(self, url: str, settings: RelaySettings, context: SourceContext) -> None:
        self.settings: object = settings
        self._url, self._drill, self._silence = url, settings.is_drill, settings.silence
        self._context, self._clock = context, context.pipeline.clock
        self._connection = Reconnector(OutageLog(log, f"the {self.name} socket"), self._clock)
        self._last_sign_at: float | None = None
        self._last_message_at = self._clock.ticks()
        self._running: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._running = asyncio.create_task(restarting(self.run))

    async def stop(self) -> None:
        await cancel(*filter(None, [self._running]))

    def health(self) -> Health:
        state = self._connection.state
        if state is CONNECTED and self._clock.ticks() - self._last_message_at > _STALE_SECONDS:
            state = Reason("relay.stale")
        last_sign_at = self._last_sign_at and self._clock.wall_at(self._last_sign_at)
        return Health(self.name, state is CONNECTED, state, last_sign_at)

    async def run(self) -> None:
        await self._connection.run(self._connect, _pause)

    @abstractmethod
    async def ping(self, websocket: WebSocket) -> None: ...

    @abstractmethod
    async def fill_gap(self, websocket: WebSocket) -> None:
        """Ask for what was missed. The first frame waits for this, so it must not wait itself."""

    @abstractmethod
    def sent_at(self, message: Message) -> float | None:
        """When the relay sent it, by the relay's clock."""

    def seen_key(self, message: Message) -> str | None:
        """What tells a message from all others, if the relay may list it again."""
        return None

    def read_message(self, message: object) -> Document | Skipped:
        if not isinstance(message, dict):
            raise TelegramError(Reason("relay.no_object"))
        item = read(orjson.dumps({**message, self.drill_key: True} if self._drill else message))
        if isinstance(item, Document) and item.telegram.via is None:
            raise TelegramError(Reason("relay.other_format"))
        return item

    async def _connect(self) -> NoReturn:
        """Relays close sockets as a routine, so only a close that comes soon is a failure."""
        while True:
            try:
                session = self._context.http.session
                async with await connect(session, self._url, autoping=False) as websocket:
                    opened_at = self._clock.ticks()
                    await self._listen(websocket)
            except (aiohttp.ClientError, OSError, ValueError) as error:
                raise ConnectionError(why_failed(error)) from None
            if self._clock.ticks() - opened_at < STEADY_SECONDS:
                raise ConnectionError(Reason("socket.closed", close_code=websocket.close_code))

    async def _listen(self, websocket: WebSocket) -> None:
        self._connection.connected()
        self._context.inbox.source_clock.forget()
        self._last_sign_at, opened_at = self._clock.monotonic(), self._clock.ticks()
        await self.fill_gap(websocket)
        # A server may go on answering pings for a socket that it no longer feeds.
        while self._clock.ticks() - max(opened_at, self._last_message_at) < _IDLE_SECONDS:
            frame = await self._next_frame(websocket)
            if frame.type in ENDINGS:
                return
            self._last_sign_at = self._clock.monotonic()
            if frame.type is WSMsgType.PING:
                await websocket.pong(frame.data)
            elif frame.type is not WSMsgType.PONG:
                self._last_message_at = self._clock.ticks()
                await self._handle(bytes(frame.data))

    async def _next_frame(self, websocket: WebSocket) -> Any:
        for _ in range(_PINGS_PER_SILENCE):
            try:
                async with asyncio.timeout(self._silence / _PINGS_PER_SILENCE):
                    return await websocket.receive()
            except TimeoutError:
                await self.ping(websocket)
        raise _SilenceError(Reason("socket.silent", silence=self._silence))

    async def _handle(self, raw: bytes) -> None:
        def read_frame() -> tuple[Any, Document | Skipped]:
            message = parse_json(to_text(raw))
            return message, self.read_message(message)

        try:
            message, item = await parsed(read_frame, raw)
        except Exception as error:
            # Not even a fault of our own in reading one frame may cost the next.
            self._context.inbox.refuse(TelegramError(str(error)))
            return
        sent_at = self.sent_at(message)
        if sent_at and isinstance(item, Document):
            # One that is stamped in the future must not vouch for itself.
            sent_at = min(sent_at, self._clock.now())
        self._context.inbox.source_clock.at_least(sent_at)
        if isinstance(item, Document):
            self._context.inbox.put(item, self.seen_key(message))
        else:
            # These come by the thousand in an earthquake, and must not crowd the inbox.
            metrics.TELEGRAMS.labels(self.name, "skipped").inc()


class _SilenceError(Exception):
    """The socket is open, but answers no ping."""


def _pause(error: Exception, failures: int) -> float:
    return backoff(failures, _FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS, jitter=0.5)
