"""P2PQuake's socket, on the instances that hold one of its slots."""

import asyncio
from datetime import datetime

from bot.sources.base import Health, SourceContext
from bot.sources.p2pquake.addresses import P2pquakeAddresses
from bot.sources.p2pquake.history import NAME, History, seen_key
from bot.sources.p2pquake.slots import Slots
from bot.sources.relay import Message, Relay
from bot.sources.websocket import WebSocket
from bot.support.reasons import Reason
from bot.support.tasks import CONNECTED, CONNECTING
from bot.telegram.values import JST


class P2pquake(Relay):
    """Listens, and has the history read after each connect."""

    name, drill_key = NAME, "test"
    shared = True

    def __init__(self, settings: P2pquakeAddresses, context: SourceContext) -> None:
        super().__init__(settings.url, settings, context)
        url, database = settings.history, context.pipeline.database
        self._history = History(url, context, self.read_message) if url else None
        self._slots = Slots(database) if database.shared else None

    def health(self) -> Health:
        own = super().health()
        if not own.alive and self._slots and self._slots.another_listens:
            return own._replace(
                alive=True, state=Reason("p2pquake.another_listens"), last_sign_at=None
            )
        if not own.alive and self._history and self._history.stands_in:
            state = Reason("p2pquake.polling")
            return own._replace(alive=True, state=state, failing={"socket": own.state})
        if own.alive and self._history and (cause := self._history.outage.cause):
            return own._replace(failing={"history": Reason("p2pquake.no_history", cause=cause)})
        unread = self._history is not None and not self._history.has_tried
        return own._replace(catching_up=unread and own.state in (CONNECTING, CONNECTED))

    async def run(self) -> None:
        listen, own_health = super().run, super().health
        async with asyncio.TaskGroup() as tasks:
            if self._history:
                tasks.create_task(self._history.run())
                tasks.create_task(self._history.poll(self._nobody_listens))
            await (self._slots.run(listen, lambda: own_health().alive) if self._slots else listen())

    def _nobody_listens(self) -> bool:
        return not (super().health().alive or (self._slots and self._slots.another_listens))

    async def ping(self, websocket: WebSocket) -> None:
        await websocket.ping()

    async def fill_gap(self, websocket: WebSocket) -> None:
        if self._history:
            self._history.ask()

    def sent_at(self, message: Message) -> float | None:
        try:
            written = str(message.get("time")).replace("/", "-")
            return datetime.fromisoformat(written).replace(tzinfo=JST).timestamp()
        except (ValueError, OverflowError):
            return None

    def seen_key(self, message: Message) -> str | None:
        return seen_key(message)
