"""The settings of the dmdata source, and the code that keeps its sockets open."""

import asyncio
import contextlib
import logging
import random
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Annotated

from pydantic import PlainValidator

from bot.engine import Rule
from bot.http import Http
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources.base import REPORTED_KINDS, Health, Source, SourceContext, SourceSettings, Supply
from bot.sources.dmdata.api import (
    CLASSIFICATIONS,
    CONTRACT_ENDED,
    NO_FREE_SLOT,
    PERMANENT_ERRORS,
    Api,
    DmdataError,
    Ticket,
)
from bot.sources.dmdata.catch_up import CatchUp
from bot.sources.dmdata.contracts import Contracts
from bot.sources.dmdata.socket import NAME, SITES, Socket, at_site
from bot.sources.inbox import Inbox
from bot.sources.needs import needed_kinds
from bot.store import StoreError, key_values
from bot.support.fields import Address, Seconds, Secret, Several, choice
from bot.support.i18n import translatable
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import CONNECTED, CONNECTING, Reconnector, backoff, cancel, restarting
from bot.telegram import Kind

log = logging.getLogger(__name__)
_MAX_PAUSE_SECONDS = 30
_PERMANENT_PAUSE_SECONDS = 300
_CONTRACT_PAUSE_SECONDS = 5
# Each socket is replaced after about this long. When one of several contracts lapses, dmdata stops
# its telegrams without notice, and never resumes them on the same socket.
_RENEW_SECONDS = 86400

_read_classification = choice(
    translatable("classification"), {name: name for name in CLASSIFICATIONS}
)
_read_connections = choice(translatable("number of sockets"), {"1": 1, "2": 2})
_Classification = Annotated[str, PlainValidator(_read_classification)]


class DmdataSettings(SourceSettings):
    """The settings under `sources.dmdata`."""

    api_key: Secret
    # If this is empty, the source requests the classifications that the rules need.
    classifications: Annotated[tuple[_Classification, ...], Several] = ()
    api_url: Address = "https://api.dmdata.jp"
    # With two connections, one socket goes to dmdata's servers in Tokyo and the other to Osaka.
    connections: Annotated[int, PlainValidator(_read_connections)] = 1
    # A socket that answers no ping for this long is replaced.
    silence: Seconds = 30

    def create(self, context: SourceContext) -> Source:
        return Dmdata(self, context.pipeline, context.http, context.inbox, context.instance)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        kinds: set[Kind] = set()
        for classification in classifications(setup, self):
            kinds.update(CLASSIFICATIONS[classification])
        return frozenset(kinds)

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        if kind is Kind.EEW and "eew.forecast" not in classifications(setup, self):
            return Supply("seconds", "warnings_only")
        return Supply("seconds")

    def secrets(self) -> Iterable[str]:
        return [self.api_key]


def classifications(setup: Setup, settings: DmdataSettings) -> tuple[str, ...]:
    """Return the classifications to request: the configured ones, or else those the rules need."""
    if settings.classifications:
        return settings.classifications
    kinds = needed_kinds(setup)
    eew_rules = [rule for rule in setup.config.rules if Kind.EEW in rule.kinds]
    bot = setup.config.settings.bot
    bot_offers_eew = bot is not None and Kind.EEW in bot.kinds

    needed = []
    if kinds & REPORTED_KINDS:
        needed.append("telegram.earthquake")
    if bot_offers_eew or any(not rule.warning for rule in eew_rules):
        needed.append("eew.forecast")
    if any(rule.warning for rule in eew_rules):
        needed.append("eew.warning")
    if Kind.REALTIME in kinds:
        needed.append("eew.realtime")
    return tuple(needed)


class Dmdata:
    """Keeps one or two sockets to dmdata open, and replaces each socket when it ends.

    A socket is called stale if we no longer read it but dmdata may still count it as open. An
    account may have only a few sockets open, so stale ones are closed through the REST API.
    """

    def __init__(
        self, settings: DmdataSettings, pipeline: Pipeline, http: Http, inbox: Inbox, instance: str
    ) -> None:
        wanted = classifications(pipeline.setup, settings)
        drills = any(rule.drills for rule in pipeline.setup.config.rules)
        # A reload restarts the source if this value changes. The value includes `wanted` and
        # `drills`, because a change in the rules can change what a socket must request.
        self.settings: object = (settings, wanted, drills)
        self._silence = settings.silence
        self._database = pipeline.database
        self._clock = pipeline.clock
        self._http = http
        self._inbox = inbox
        self._api = Api(settings.api_url, settings.api_key, http, inbox.source_clock)
        self._contracts = Contracts(
            self._api, wanted, drills, allow_substitutes=not settings.classifications
        )
        self._catch_up = CatchUp(self._api, pipeline, drills)

        # Connections and sockets are keyed by dmdata's server site, "tokyo" or "osaka". If there
        # is only one connection, its key is `None`.
        self._connections: dict[str | None, Reconnector] = {}
        if settings.connections == 2:
            for site in SITES:
                outage = OutageLog(log, f"the dmdata socket ({site})")
                self._connections[site] = Reconnector(outage, self._clock)
        else:
            self._connections[None] = Reconnector(OutageLog(log, "the dmdata socket"), self._clock)
        self._sockets: dict[str | None, Socket] = {}
        # This keeps the time of a socket's last frame after that socket has ended.
        self._last_sign_at: float | None = None

        # The database stores the ids of our own sockets under this name. Other programs may use the
        # same account, so no socket with any other id is ever closed.
        self._socket_ids_fact = f"dmdata sockets {instance}"
        self._open_ids: set[str] = set()
        self._stale_ids: set[str] = set()
        self._has_loaded_stale_ids = False
        self._socket_started = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        loops: list[Callable[[], Awaitable[None]]] = []
        for site in self._connections:
            loops.append(partial(self._stay_connected, site))
        loops += [self._catch_up.run, self._clean_up]
        self._tasks = [asyncio.create_task(restarting(loop)) for loop in loops]

    async def stop(self) -> None:
        await cancel(*self._tasks)

    def health(self) -> Health:
        states = [connection.state for connection in self._connections.values()]
        alive = CONNECTED in states
        failing = {}
        if alive:
            failing.update(self._contracts.refused)
            cause = self._catch_up.outage.cause
            if cause:
                failing["telegram list"] = Reason("dmdata.no_catch_up", cause=cause)
            expects_catch_up = "telegram.earthquake" in self._contracts.granted
        else:
            expects_catch_up = CONNECTING in states
        return Health(
            NAME,
            alive,
            self._describe_connections(),
            self._latest_sign_at(),
            failing,
            catching_up=expects_catch_up and not self._catch_up.has_tried,
        )

    def _describe_connections(self) -> str:
        """Return the state of the single connection, or the states of both with their sites."""
        if None in self._connections:
            return self._connections[None].state
        states = []
        for site, connection in self._connections.items():
            states.append(Reason("at", where=site, cause=connection.state))
        return Reason("both", first=states[0], second=states[1])

    def _latest_sign_at(self) -> float | None:
        """Return the Unix time of the latest frame on any socket, if there has been one."""
        times = [socket.last_sign_at for socket in self._sockets.values()]
        times.append(self._last_sign_at)
        return max(filter(None, times), default=None)

    async def _stay_connected(self, site: str | None) -> None:
        await self._connections[site].run(partial(self._connect, site), _reconnect_pause)

    async def _connect(self, site: str | None) -> None:
        """Open and read one socket after another. Raise `DmdataError` if a retry must wait."""
        while True:
            try:
                await self._listen(site)
            except DmdataError as error:
                if error.code not in NO_FREE_SLOT:
                    raise
                # The account is at its limit of open sockets. If we can close one that we no longer
                # read, try again at once.
                freed_a_slot = await self._close_stale_sockets()
                if not freed_a_slot:
                    raise
            except Exception as error:
                log.exception("the dmdata socket met something unforeseen")
                raise DmdataError(Reason("internal_error", name=type(error).__name__)) from None

    async def _listen(self, site: str | None) -> None:
        """Read a socket, and replace it from time to time. The new one opens before the old closes.

        If the account's limit on sockets leaves no room for the new one, close the old one and
        return, so that the caller can connect again.
        """
        await self._load_stale_ids()
        reader = await self._open(site)
        try:
            while True:
                await self._wait_until_renewal(reader)
                try:
                    new_reader = await self._open(site)
                except DmdataError as error:
                    if error.code in NO_FREE_SLOT:
                        return
                    log.warning("the dmdata socket could not be renewed, and is kept: %s", error)
                    continue
                old_reader = reader
                reader = new_reader
                await cancel(old_reader)
        finally:
            await cancel(reader)

    async def _wait_until_renewal(self, reader: asyncio.Task[None]) -> None:
        """Return when the socket is about a day old, or when dmdata grants more classifications.

        If the socket ends before then, raise the error that ended it.
        """
        new_grant = asyncio.create_task(self._contracts.wait_for_new_grant())
        # The random factor keeps two connections from being renewed at the same moment.
        seconds = _RENEW_SECONDS * random.uniform(0.9, 1)
        try:
            done, _ = await asyncio.wait(
                [reader, new_grant], timeout=seconds, return_when=asyncio.FIRST_COMPLETED
            )
        finally:
            await cancel(new_grant)
        if reader in done:
            reader.result()

    async def _open(self, site: str | None) -> asyncio.Task[None]:
        """Open a socket, wait for dmdata's `start` frame, and return the task that reads it."""
        ticket = await self._contracts.ticket()
        socket = Socket(self._inbox, self._silence, self._clock)
        reader = asyncio.create_task(self._read(socket, ticket, site))
        start_frame = asyncio.create_task(socket.started.wait())
        try:
            await asyncio.wait([reader, start_frame], return_when=asyncio.FIRST_COMPLETED)
        except BaseException:
            await cancel(reader)
            raise
        finally:
            start_frame.cancel()
        if not socket.started.is_set():
            reader.result()  # This raises the error that ended the socket.

        self._sockets[site] = socket
        self._connections[site].connected()
        log.info("dmdata is connected for %s", ", ".join(self._contracts.granted))
        self._socket_started.set()
        if "telegram.earthquake" in self._contracts.granted:
            self._catch_up.request()
        return reader

    async def _read(self, socket: Socket, ticket: Ticket, site: str | None) -> None:
        """Read the socket until it ends, and then note its id for closing on dmdata's side."""
        self._open_ids.add(ticket.socket_id)
        try:
            await socket.listen(self._http.session, at_site(ticket.url, site))
        finally:
            self._last_sign_at = socket.last_sign_at or self._last_sign_at
            self._open_ids.discard(ticket.socket_id)
            # dmdata does not count a socket that never started as open, so it needs no closing.
            if socket.started.is_set():
                self._stale_ids.add(ticket.socket_id)

    async def _load_stale_ids(self) -> None:
        """Load, on the first call, the ids of the sockets that a killed process left open."""
        if self._has_loaded_stale_ids:
            return
        self._has_loaded_stale_ids = True
        load = partial(key_values.get, name=self._socket_ids_fact, default=[], kind=list[str])
        with contextlib.suppress(StoreError):
            self._stale_ids.update(await self._database.read(load))

    async def _close_stale_sockets(self) -> bool:
        """Ask dmdata to close the sockets that we no longer read. Return True if it closed any."""
        closed_any = False
        for socket_id in sorted(self._stale_ids - self._open_ids):
            try:
                await self._api.close_socket(socket_id)
                closed_any = True
            except DmdataError as error:
                log.warning("our stale dmdata socket %s could not be closed: %s", socket_id, error)
                if error.code not in PERMANENT_ERRORS:
                    continue  # Keep the id, so that the next call tries again.
            self._stale_ids.discard(socket_id)
        return closed_any

    async def _clean_up(self) -> None:
        """Each time a socket starts, store our sockets' ids and close those we no longer read.

        This loop has its own task, so that a slow database or API never delays a reconnect.
        """
        while True:
            await self._socket_started.wait()
            self._socket_started.clear()
            ids = sorted(self._open_ids | self._stale_ids)
            with contextlib.suppress(StoreError):
                await self._database.run(
                    partial(key_values.put, name=self._socket_ids_fact, value=ids)
                )
            await self._close_stale_sockets()


def _reconnect_pause(error: Exception, failures: int) -> float:
    """Return the seconds to wait before reconnecting, after this many failures in a row."""
    assert isinstance(error, DmdataError)
    if error.code == CONTRACT_ENDED:
        # Retry soon, because dmdata's answer to the next attempt shows which contracts are left.
        return _CONTRACT_PAUSE_SECONDS
    if error.code in PERMANENT_ERRORS:
        return _PERMANENT_PAUSE_SECONDS
    if error.code == 429:
        first_pause = 2.0
    elif error.code in NO_FREE_SLOT:
        first_pause = 1.0
    else:
        first_pause = 0.2
    return max(error.wait or 0, backoff(failures, first_pause, _MAX_PAUSE_SECONDS, jitter=0.5))
