"""The settings of the P2PQuake source, and the code that runs its socket and reads its history."""

import asyncio
from collections.abc import Iterator
from datetime import datetime
from urllib.parse import urlsplit

from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.sources.base import Health, Source, SourceContext, Supply
from bot.sources.p2pquake.history import NAME, History, seen_key
from bot.sources.p2pquake.slots import Slots
from bot.sources.relay import Message, Relay, RelaySettings
from bot.sources.websocket import SocketAddress, WebSocket, as_http
from bot.support.fields import Address
from bot.support.i18n import tr
from bot.support.reasons import Reason
from bot.support.tasks import CONNECTED, CONNECTING
from bot.telegram import Grade, Kind
from bot.telegram.values import JST

_SANDBOX_HOST = "api-realtime-sandbox.p2pquake.net"
_SANDBOX_HISTORY = "https://api-v2-sandbox.p2pquake.net/v2/history"


class P2pquakeSettings(RelaySettings):
    """The settings under `sources.p2pquake`."""

    url: SocketAddress = "wss://api.p2pquake.net/v2/ws"
    history_url: Address | None = None

    @property
    def sandbox(self) -> bool:
        """True if the socket's address is that of P2PQuake's test server."""
        return urlsplit(self.url).hostname == _SANDBOX_HOST

    @property
    def is_drill(self) -> bool:
        """True if every message is a drill, which is the default for P2PQuake's test server.

        The test server replays real earthquakes, and does not mark them as tests.
        """
        if "drill" in self.model_fields_set:
            return self.drill
        return self.sandbox

    @property
    def history(self) -> str | None:
        """The address of the history, or `None` if it is unknown.

        By default, any server with a socket at `/ws` is assumed to have `/history` beside it.
        """
        if self.history_url:
            return self.history_url
        if self.sandbox:
            return _SANDBOX_HISTORY
        if self.url.endswith("/ws"):
            return as_http(self.url).removesuffix("/ws") + "/history"
        return None

    def create(self, context: SourceContext) -> Source:
        return P2pquake(self, context)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset({Kind.EEW, Kind.EARTHQUAKE, Kind.TSUNAMI})

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        if kind is Kind.TSUNAMI:
            if rule.min_tsunami < Grade.ADVISORY:
                return Supply("seconds", "no_forecasts")
            return Supply("seconds")
        if rule.min_long_period:
            return None  # P2PQuake's messages have no long-period classes.
        if kind is Kind.EEW:
            return Supply("seconds", "warnings_only")
        return Supply("seconds")

    def cautions(self, setup: Setup) -> Iterator[str]:
        if self.history is None:
            yield tr("without a `history_url`, what it sends during a reconnect is missed")


class P2pquake(Relay):
    """Listens to P2PQuake's socket, and reads P2PQuake's history after each connect.

    If instances share a database, at most two open a socket, as P2PQuake allows an IP address two.
    """

    name = NAME
    drill_key = "test"

    def __init__(self, settings: P2pquakeSettings, context: SourceContext) -> None:
        super().__init__(settings.url, settings, context)
        self._history: History | None = None
        if settings.history:
            self._history = History(settings.history, context, self.read_message)
        self._slots: Slots | None = None
        if context.pipeline.database.shared:
            self._slots = Slots(context.pipeline.database)

    def health(self) -> Health:
        """Report the source as alive if our socket, another instance's, or polling is working."""
        health = super().health()
        if not health.alive and self._another_instance_listens():
            state = Reason("p2pquake.another_listens")
            return health._replace(alive=True, state=state, last_sign_at=None)
        if self._history is None:
            return health
        if not health.alive and self._history.replaces_socket:
            state = Reason("p2pquake.polling")
            return health._replace(alive=True, state=state, failing={"socket": health.state})
        cause = self._history.outage.cause
        if health.alive and cause:
            return health._replace(failing={"history": Reason("p2pquake.no_history", cause=cause)})
        expects_catch_up = health.state in (CONNECTING, CONNECTED)
        return health._replace(catching_up=expects_catch_up and not self._history.has_tried)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            if self._history:
                tasks.create_task(self._history.run())
                tasks.create_task(self._history.poll(self._nobody_listens))
            if self._slots:
                await self._slots.run(super().run, self._socket_is_alive)
            else:
                await super().run()

    def _socket_is_alive(self) -> bool:
        return super().health().alive

    def _another_instance_listens(self) -> bool:
        return self._slots is not None and self._slots.another_listens

    def _nobody_listens(self) -> bool:
        return not self._socket_is_alive() and not self._another_instance_listens()

    async def ping(self, websocket: WebSocket) -> None:
        await websocket.ping()

    async def fill_gap(self, websocket: WebSocket) -> None:
        if self._history:
            self._history.request()

    def sent_at(self, message: Message) -> float | None:
        # P2PQuake writes Japan's time with slashes, as in "2024/01/01 16:10:22.123".
        try:
            written = str(message.get("time")).replace("/", "-")
            return datetime.fromisoformat(written).replace(tzinfo=JST).timestamp()
        except (ValueError, OverflowError):
            return None

    def seen_key(self, message: Message) -> str | None:
        return seen_key(message)
