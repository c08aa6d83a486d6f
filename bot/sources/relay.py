"""The code that the free relays, P2PQuake and Wolfx, have in common.

Each relay offers a WebSocket that needs no account, and sends one JSON object in each frame.
"""

import asyncio
import logging
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NoReturn

import aiohttp
import orjson
from aiohttp import WSMsgType

from bot.sources.base import Health, SourceContext, SourceSettings, run_parser
from bot.sources.websocket import CLOSING_FRAME_TYPES, WebSocket, connect, failure_reason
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
_FIRST_PAUSE_SECONDS = 1
_MAX_PAUSE_SECONDS = 30
# Each relay sends a message at least every ten minutes, even when there is no earthquake. A socket
# that brings no message for this long is replaced.
_IDLE_SECONDS = 900
# The source counts as down if none of its sockets has brought a message for this long.
_STALE_SECONDS = 86400


class RelaySettings(SourceSettings, ABC):
    """The settings that every relay has."""

    is_relay = True

    # If this is true, everything that the relay sends is treated as a drill.
    drill: Flag = False
    # A socket that answers no ping for this long is replaced.
    silence: Seconds = 30

    @property
    def is_drill(self) -> bool:
        return self.drill


class Relay(ABC):
    """Keeps a relay's socket open, and puts the telegrams that arrive into the inbox.

    A subclass defines how to ping its relay, and how to fetch messages that were missed.
    """

    name: ClassVar[str]
    # The relay's messages have this JSON key set to true if they are drills.
    drill_key: ClassVar[str]

    def __init__(self, url: str, settings: RelaySettings, context: SourceContext) -> None:
        self.settings: object = settings
        self._url = url
        self._is_drill = settings.is_drill
        self._silence = settings.silence
        self._context = context
        self._clock = context.pipeline.clock
        self._connection = Reconnector(OutageLog(log, f"the {self.name} socket"), self._clock)
        # The last frame of any type, even a ping or a pong, arrived at this `Clock.monotonic` time.
        self._last_sign_at: float | None = None
        # The last frame other than a ping or a pong arrived at this `Clock.ticks` time.
        self._last_message_at = self._clock.ticks()
        self._task: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._task = asyncio.create_task(restarting(self.run))

    async def stop(self) -> None:
        if self._task:
            await cancel(self._task)

    def health(self) -> Health:
        state = self._connection.state
        if state is CONNECTED and self._clock.ticks() - self._last_message_at > _STALE_SECONDS:
            state = Reason("relay.stale")
        last_sign_at = None
        if self._last_sign_at is not None:
            last_sign_at = self._clock.wall_at(self._last_sign_at)
        return Health(self.name, state is CONNECTED, state, last_sign_at)

    async def run(self) -> None:
        """Listen to the relay, and reconnect after every failure, until the task is cancelled."""
        await self._connection.run(self._connect, _reconnect_pause)

    @abstractmethod
    async def ping(self, websocket: WebSocket) -> None: ...

    @abstractmethod
    async def fill_gap(self, websocket: WebSocket) -> None:
        """Request the messages that were missed while the socket was closed.

        This method must not wait for the answer, because no frame is read until it returns.
        """

    @abstractmethod
    def sent_at(self, message: Message) -> float | None:
        """Return the Unix time that the relay's own clock showed when it sent the message."""

    def seen_key(self, message: Message) -> str | None:
        """Return an id that marks the message as seen, or `None` if the relay has no history."""
        return None

    def read_message(self, message: object) -> Document | Skipped:
        """Read a relay's parsed JSON as a telegram. Raise `TelegramError` for any other format."""
        if not isinstance(message, dict):
            raise TelegramError(Reason("relay.no_object"))
        if self._is_drill:
            message = {**message, self.drill_key: True}
        item = read(orjson.dumps(message))
        if isinstance(item, Document) and item.telegram.via is None:
            raise TelegramError(Reason("relay.other_format"))
        return item

    async def _connect(self) -> NoReturn:
        """Open one socket after another, and raise `ConnectionError` when one fails.

        Relays close sockets routinely, so a close is a failure only if it comes soon after opening.
        """
        while True:
            try:
                session = self._context.http.session
                async with await connect(session, self._url, autoping=False) as websocket:
                    opened_at = self._clock.ticks()
                    await self._listen(websocket)
            except (aiohttp.ClientError, OSError, ValueError) as error:
                raise ConnectionError(failure_reason(error)) from None
            if self._clock.ticks() - opened_at < STEADY_SECONDS:
                raise ConnectionError(Reason("socket.closed", close_code=websocket.close_code))

    async def _listen(self, websocket: WebSocket) -> None:
        """Handle frames until the socket closes or has brought no message for too long."""
        self._connection.connected()
        self._context.inbox.source_clock.forget()
        self._last_sign_at = self._clock.monotonic()
        opened_at = self._clock.ticks()
        await self.fill_gap(websocket)
        # Pongs do not count here: a server may still answer pings after it has stopped sending.
        while self._clock.ticks() - max(opened_at, self._last_message_at) < _IDLE_SECONDS:
            frame = await self._next_frame(websocket)
            if frame.type in CLOSING_FRAME_TYPES:
                return
            self._last_sign_at = self._clock.monotonic()
            if frame.type is WSMsgType.PING:
                await websocket.pong(frame.data)
            elif frame.type is not WSMsgType.PONG:
                self._last_message_at = self._clock.ticks()
                await self._handle(bytes(frame.data))

    async def _next_frame(self, websocket: WebSocket) -> Any:
        """Wait for the next frame, and ping the relay while none comes."""
        for _ in range(_PINGS_PER_SILENCE):
            try:
                async with asyncio.timeout(self._silence / _PINGS_PER_SILENCE):
                    return await websocket.receive()
            except TimeoutError:
                await self.ping(websocket)
        raise _SilenceError(Reason("socket.silent", silence=self._silence))

    async def _handle(self, raw: bytes) -> None:
        """Read one message, note the time in it, and put its telegram into the inbox."""
        inbox = self._context.inbox

        def parse() -> tuple[Any, Document | Skipped]:
            message = parse_json(to_text(raw))
            return message, self.read_message(message)

        try:
            message, item = await run_parser(parse, raw)
        except Exception as error:
            # Catch every error, so that even a bug in our parser loses only this one message.
            inbox.refuse(TelegramError(str(error)))
            return
        sent_at = self.sent_at(message)
        if sent_at and isinstance(item, Document):
            # A telegram must not push our estimate of the relay's time past the host's clock.
            # Otherwise a telegram wrongly dated in the future would make its own date look right.
            sent_at = min(sent_at, self._clock.now())
        inbox.source_clock.advance_to(sent_at)
        if isinstance(item, Document):
            inbox.put(item, self.seen_key(message))
        else:
            # Messages that are not telegrams are only counted. Thousands of them arrive during an
            # earthquake, and they would fill the inbox.
            metrics.TELEGRAMS.labels(self.name, "skipped").inc()


class _SilenceError(Exception):
    """The socket is open, but the relay answers no ping."""


def _reconnect_pause(error: Exception, failures: int) -> float:
    return backoff(failures, _FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS, jitter=0.5)
