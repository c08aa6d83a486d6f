"""Keep dmdata's sockets open, whatever ends them."""

import asyncio
import contextlib
import logging
import random
from collections.abc import Awaitable, Callable
from functools import partial

from bot.http import Http
from bot.pipeline import Pipeline
from bot.sources.base import Health
from bot.sources.dmdata.account import Account, classifications
from bot.sources.dmdata.api import FULL, PERMANENT, Api, DmdataError, Ticket
from bot.sources.dmdata.catch_up import CatchUp
from bot.sources.dmdata.contracts import Contracts
from bot.sources.dmdata.socket import NAME, SITES, Socket, at_site
from bot.sources.inbox import Inbox
from bot.store import StoreError, facts
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import CONNECTED, CONNECTING, Reconnector, backoff, cancel, restarting

log = logging.getLogger(__name__)
_PERMANENT_PAUSE_SECONDS, _MAX_PAUSE_SECONDS = 300, 30
_CONTRACT_ENDED, _CONTRACT_PAUSE_SECONDS = 4807, 5
# A classification whose contract ends just stops, and does not return to that socket.
RENEW_SECONDS = 86400


class Dmdata:
    """dmdata's sockets, each replaced when it ends."""

    shared = False

    def __init__(
        self, settings: Account, pipeline: Pipeline, http: Http, inbox: Inbox, instance: str
    ) -> None:
        wanted = classifications(pipeline.setup, settings)
        self._drills = any(rule.drills for rule in pipeline.setup.config.rules)
        self.settings: object = (settings, wanted, self._drills)
        self._silence, self._database, self._http = settings.silence, pipeline.database, http
        self._inbox, self._api = inbox, Api(settings, http, inbox.source_clock)
        self._contracts = Contracts(self._api, wanted, self._drills, not settings.classifications)
        self._catch_up = CatchUp(self._api, pipeline, self._drills)
        self._clock = pipeline.clock
        self._connections = {
            site: Reconnector(
                OutageLog(log, f"the dmdata socket{f' ({site})' if site else ''}"), self._clock
            )
            for site in (SITES if settings.connections == 2 else (None,))
        }
        self._sockets: dict[str | None, Socket] = {}
        self._last_sign_at: float | None = None
        # Other programs may share the account, so only ids that we were given are ever closed.
        self._fact = f"dmdata sockets {instance}"
        self._open_ids: set[str] = set()
        self._stale_ids: set[str] | None = None
        self._socket_started = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        loops: list[Callable[[], Awaitable[None]]] = [
            *(partial(self._stay_connected, site) for site in self._connections),
            self._catch_up.run,
            self._clean_up,
        ]
        self._tasks = [asyncio.create_task(restarting(loop)) for loop in loops]

    async def stop(self) -> None:
        await cancel(*self._tasks)

    def health(self) -> Health:
        signs = [self._last_sign_at, *(socket.last_sign_at for socket in self._sockets.values())]
        states = {site: connection.state for site, connection in self._connections.items()}
        each = [Reason("at", where=site, cause=s) if site else s for site, s in states.items()]
        state = Reason("both", first=each[0], second=each[1]) if each[1:] else each[0]
        alive = CONNECTED in states.values()
        failing = dict(self._contracts.refused) if alive else {}
        if alive and (cause := self._catch_up.outage.cause):
            failing["telegram list"] = Reason("dmdata.no_catch_up", cause=cause)
        lists = (
            "telegram.earthquake" in self._contracts.granted
            if alive
            else CONNECTING in states.values()
        )
        health = Health(NAME, alive, state, max(filter(None, signs), default=None), failing)
        return health._replace(catching_up=lists and not self._catch_up.has_tried)

    async def _stay_connected(self, site: str | None) -> None:
        await self._connections[site].run(partial(self._connect, site), _pause)

    async def _connect(self, site: str | None) -> None:
        while True:
            try:
                await self._listen(site)
            except DmdataError as error:
                # A slot that one of our own stale sockets held is free at once.
                if not (error.code in FULL and await self._close_stale()):
                    raise
            except Exception as error:
                log.exception("the dmdata socket met something unforeseen")
                raise DmdataError(Reason("internal_error", name=type(error).__name__)) from None

    async def _listen(self, site: str | None) -> None:
        """One socket after another, each opened before the last is closed."""
        await self._recall_stale()
        current = await self._open(site)
        try:
            while True:
                await self._until_outdated(current)
                try:
                    successor = await self._open(site)
                except DmdataError as error:
                    if error.code in FULL:
                        return  # Its own slot must make room.
                    log.warning("the dmdata socket could not be renewed, and is kept: %s", error)
                    continue
                outdated, current = current, successor
                await cancel(outdated)
        finally:
            await cancel(current)

    async def _until_outdated(self, listening: asyncio.Task[None]) -> None:
        """Raises whatever ends the socket meanwhile."""
        widened = asyncio.create_task(self._contracts.until_one_is_granted())
        # Two connections must not take their turns together.
        seconds = RENEW_SECONDS * random.uniform(0.9, 1)
        try:
            done, _ = await asyncio.wait(
                [listening, widened], timeout=seconds, return_when=asyncio.FIRST_COMPLETED
            )
        finally:
            await cancel(widened)
        if listening in done:
            listening.result()

    async def _open(self, site: str | None) -> asyncio.Task[None]:
        """The task that reads a new socket, once that has started."""
        ticket, started = await self._contracts.ticket(), asyncio.Event()
        socket = Socket(self._inbox, self._silence, self._clock, started.set)
        listening = asyncio.create_task(self._read(socket, ticket, site))
        starting = asyncio.create_task(started.wait())
        try:
            await asyncio.wait([listening, starting], return_when=asyncio.FIRST_COMPLETED)
        except BaseException:
            await cancel(listening)
            raise
        finally:
            starting.cancel()
        if not socket.started:
            listening.result()
        self._sockets[site] = socket
        self._on_start(site)
        return listening

    async def _read(self, socket: Socket, ticket: Ticket, site: str | None) -> None:
        self._open_ids.add(ticket.socket_id)
        try:
            await socket.listen(self._http.session, at_site(ticket.url, site))
        finally:
            self._last_sign_at = socket.last_sign_at or self._last_sign_at
            self._open_ids.discard(ticket.socket_id)
            # A socket that never started holds no slot.
            if socket.started and self._stale_ids is not None:
                self._stale_ids.add(ticket.socket_id)

    def _on_start(self, site: str | None) -> None:
        self._connections[site].connected()
        log.info("dmdata is connected for %s", ", ".join(self._contracts.granted))
        self._socket_started.set()
        if "telegram.earthquake" in self._contracts.granted:
            self._catch_up.asked.set()

    async def _recall_stale(self) -> None:
        """Those that a killed process left open."""
        if self._stale_ids is None:
            self._stale_ids = set()
            with contextlib.suppress(StoreError):
                recall = partial(facts.get, name=self._fact, default=[], kind=list[str])
                self._stale_ids.update(await self._database.read(recall))

    async def _close_stale(self) -> bool:
        stale = self._stale_ids or set()
        closed = False
        for socket_id in sorted(stale - self._open_ids):
            try:
                await self._api.close_socket(socket_id)
                closed = True
            except DmdataError as error:
                log.warning("our stale dmdata socket %s could not be closed: %s", socket_id, error)
                if error.code not in PERMANENT:
                    continue
            stale.discard(socket_id)
        return closed

    async def _clean_up(self) -> None:
        """Store our ids and close the stale sockets, in a task that no reconnect waits for."""
        while True:
            await self._socket_started.wait()
            self._socket_started.clear()
            ours = sorted(self._open_ids | (self._stale_ids or set()))
            with contextlib.suppress(StoreError):
                await self._database.run(partial(facts.put, name=self._fact, value=ours))
            await self._close_stale()


def _pause(error: Exception, failures: int) -> float:
    assert isinstance(error, DmdataError)
    if error.code == _CONTRACT_ENDED:
        return _CONTRACT_PAUSE_SECONDS  # The next ticket tells which contracts are left.
    if error.code in PERMANENT:
        return _PERMANENT_PAUSE_SECONDS
    first = 2 if error.code == 429 else 1 if error.code in FULL else 0.2
    return max(error.wait or 0, backoff(failures, first, _MAX_PAUSE_SECONDS, jitter=0.5))
