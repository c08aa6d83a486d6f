"""P2PQuake allows an address two sockets, so the instances on one database take leases on them."""

import asyncio
import contextlib
import os
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, NamedTuple, NoReturn

from sqlalchemy import Connection

from bot.store import Database, StoreError, facts
from bot.support.tasks import cancel

SLOTS = 2
_FACT = "p2pquake slots"
_RENEW_SECONDS, _LEASE_SECONDS = 1, 6
# An instance that cannot connect for this long lets another one try.
_PATIENCE_SECONDS = 30


class _Lease(NamedTuple):
    until: float
    connected: bool


class Slots:
    """One instance's claim on a socket."""

    def __init__(self, database: Database) -> None:
        self._database, self._clock = database, database.clock
        # Two instances may share a host name, and have no port to tell them apart.
        self._holder = os.urandom(8).hex()
        self._leases: dict[str, _Lease] = {}
        self._failing = False

    @property
    def another_listens(self) -> bool:
        """As far as is known: while the database fails, the last answer stands."""
        others = (lease for holder, lease in self._leases.items() if holder != self._holder)
        return any(lease.connected for lease in others)

    async def run(
        self, listen: Callable[[], Coroutine[Any, Any, None]], connected: Callable[[], bool]
    ) -> NoReturn:
        """Run `listen` whenever this instance holds a slot."""
        while True:
            await self._acquire()
            listening = asyncio.create_task(listen())
            try:
                await self._keep(connected)
            finally:
                await cancel(listening)
                with contextlib.suppress(StoreError, TimeoutError):
                    await asyncio.wait_for(self._update(None), _RENEW_SECONDS)
            await asyncio.sleep(2 * _RENEW_SECONDS)

    async def _acquire(self) -> None:
        while True:
            with contextlib.suppress(StoreError):
                if await self._update(connected=False):
                    return
            await asyncio.sleep(_RENEW_SECONDS)

    async def _keep(self, connected: Callable[[], bool]) -> None:
        """Returns when the slot is lost, or is better given up."""
        connected_at = self._clock.ticks()
        while self._clock.ticks() - connected_at < _PATIENCE_SECONDS:
            await asyncio.sleep(_RENEW_SECONDS)
            if connected():
                connected_at = self._clock.ticks()
            try:
                if not await self._update(connected()):
                    return
            except StoreError:
                connected_at = self._clock.ticks()  # Nobody else could take it now.

    async def _update(self, connected: bool | None) -> bool:
        """Take or renew a lease, and say whether that worked. `None` gives it up."""
        after_outage, self._failing = self._failing, True
        self._leases = await self._database.run(partial(self._store, connected, after_outage))
        self._failing = False
        return self._holder in self._leases

    def _store(
        self, connected: bool | None, after_outage: bool, connection: Connection
    ) -> dict[str, _Lease]:
        leases: dict[str, _Lease] = facts.get_locked(connection, _FACT, {}, dict[str, _Lease])
        now = self._clock.monotonic()
        if after_outage:
            # The holders kept their sockets meanwhile, and could not renew either.
            leases = {h: lease._replace(until=now + _LEASE_SECONDS) for h, lease in leases.items()}
        leases = {
            h: lease for h, lease in leases.items() if h != self._holder and lease.until > now
        }
        if connected is not None and len(leases) < SLOTS:
            leases[self._holder] = _Lease(now + _LEASE_SECONDS, connected)
        facts.put(connection, _FACT, {holder: list(lease) for holder, lease in leases.items()})
        return leases
