"""Keep dmdata's sockets open, whatever ends them."""

import asyncio
import contextlib
import logging
import random
import time
from functools import partial

from bot.config.settings import DmdataSettings
from bot.http import Http
from bot.logs import Outage
from bot.pipeline import Pipeline
from bot.sources.base import Health, classifications
from bot.sources.dmdata.api import FULL, LASTING, Api, DmdataError
from bot.sources.dmdata.catch_up import CatchUp
from bot.sources.dmdata.socket import NAME, SITES, Socket, at_site
from bot.sources.inbox import Inbox
from bot.store import StoreError, facts

log = logging.getLogger(__name__)
_LASTING_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 300, 30
# A connection that lasted this long starts the backoff afresh.
_STEADY_SECONDS = 5


class Dmdata:
    shared = False

    def __init__(
        self, settings: DmdataSettings, pipeline: Pipeline, http: Http, inbox: Inbox, instance: str
    ) -> None:
        self._classifications = classifications(pipeline.setup, settings)
        self._drills = any(rule.drills for rule in pipeline.setup.config.rules)
        self.settings: object = (settings, self._classifications, self._drills)
        self._silence, self._database, self._http = settings.silence, pipeline.database, http
        self._inbox, self._api = inbox, Api(settings, http)
        self._catch_up = CatchUp(self._api, pipeline, self._drills)
        self._sites: tuple[str | None, ...] = SITES if settings.connections == 2 else (None,)
        self._states = dict.fromkeys(self._sites, "connecting")
        self._sockets: dict[str | None, Socket] = {}
        self._last_sign_at: float | None = None
        # Other programs may share the account, so only ids that we were given are ever closed.
        self._fact = f"dmdata sockets {instance}"
        self._open_ids: set[str] = set()
        self._stale_ids: set[str] | None = None
        self._tidy = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        loops = [*map(self._stay_connected, self._sites), self._catch_up.run(), self._keep_tidy()]
        self._tasks = [asyncio.create_task(loop) for loop in loops]

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def health(self) -> Health:
        signs = [self._last_sign_at, *(socket.last_sign_at for socket in self._sockets.values())]
        state = "; ".join(f"{site}: {s}" if site else s for site, s in self._states.items())
        alive = "connected" in self._states.values()
        return Health(NAME, alive, state, max(filter(None, signs), default=None))

    async def _stay_connected(self, site: str | None) -> None:
        outage = Outage(log, f"the dmdata socket ({site})" if site else "the dmdata socket")
        failures = 0

        def on_start() -> None:
            self._states[site] = "connected"
            outage.ended()
            log.info("dmdata is connected for %s", ", ".join(self._classifications))
            self._tidy.set()
            if "telegram.earthquake" in self._classifications:
                self._catch_up.asked.set()

        while True:
            socket = self._sockets[site] = Socket(self._inbox, self._silence, on_start)
            error = await self._connect(socket, site)
            self._last_sign_at = socket.last_sign_at or self._last_sign_at
            self._states[site] = str(error)
            outage.began(error)
            steady = socket.started_at and time.time() - socket.started_at > _STEADY_SECONDS
            failures = 1 if steady else failures + 1
            if error.code in FULL and await self._close_stale():
                continue
            await asyncio.sleep(_pause(error, failures))

    async def _connect(self, socket: Socket, site: str | None) -> DmdataError:
        ticket = None
        try:
            await self._recall_stale()
            ticket = await self._api.ticket(self._classifications, self._drills)
            self._open_ids.add(ticket.socket_id)
            await socket.listen(self._http.session, at_site(ticket.url, site))
        except DmdataError as error:
            return error
        except Exception as error:
            log.exception("the dmdata socket met something unforeseen")
            return DmdataError(f"internal error ({type(error).__name__})")
        finally:
            if ticket is not None:
                self._open_ids.discard(ticket.socket_id)
                # A socket that never started holds no slot.
                if socket.started_at and self._stale_ids is not None:
                    self._stale_ids.add(ticket.socket_id)

    async def _recall_stale(self) -> None:
        """Those that a killed process left open."""
        if self._stale_ids is None:
            self._stale_ids = set()
            with contextlib.suppress(StoreError):
                recall = partial(facts.get, name=self._fact, default=[])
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
                if error.code not in LASTING:
                    continue
            stale.discard(socket_id)
        return closed

    async def _keep_tidy(self) -> None:
        """Off the path of reconnecting: note our ids, and free the slots of the stale ones."""
        while True:
            await self._tidy.wait()
            self._tidy.clear()
            ours = sorted(self._open_ids | (self._stale_ids or set()))
            with contextlib.suppress(StoreError):
                await self._database.run(partial(facts.put, name=self._fact, value=ours))
            await self._close_stale()


def _pause(error: DmdataError, failures: int) -> float:
    if error.code in LASTING:
        return _LASTING_PAUSE_SECONDS
    first = 2 if error.code == 429 else 1 if error.code in FULL else 0.2
    backoff = min(_LONGEST_PAUSE_SECONDS, first * 2.0 ** min(failures - 1, 10))
    return max(error.wait or 0, backoff * random.uniform(0.5, 1))
