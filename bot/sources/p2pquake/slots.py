"""Decide which instances on a shared database may open a socket to P2PQuake.

P2PQuake allows two sockets for each IP address, so there are two slots. An instance reserves a slot
with a lease: a record in the database that expires unless the instance keeps renewing it.
"""

import asyncio
import contextlib
import os
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, NamedTuple, NoReturn

from sqlalchemy import Connection

from bot.store import Database, StoreError, key_values
from bot.store.leases import still_held
from bot.support.tasks import cancel

_SLOTS = 2
# The database stores each instance's reservation of a socket (its lease) under this name, in one
# dictionary keyed by instance id.
_LEASES_FACT = "p2pquake slots"
_RENEW_SECONDS = 1
_LEASE_SECONDS = 6
# An instance that cannot connect for this long gives up its right to a socket, so another can try.
_GIVE_UP_SECONDS = 30


class _Lease(NamedTuple):
    # The instance's right to open a socket expires at this monotonic time.
    until: float
    # True if the instance's socket was working when the instance last renewed this record.
    connected: bool


class Slots:
    """Reserves one of the two sockets that P2PQuake allows (a slot) for this instance."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._clock = database.clock
        # The id is random, because two instances may have the same host name and no port.
        self._holder = os.urandom(8).hex()
        self._leases: dict[str, _Lease] = {}
        self._last_update_failed = False

    @property
    def another_listens(self) -> bool:
        """True if another instance had a working socket when the database was last read."""
        for holder, lease in self._leases.items():
            if holder != self._holder and lease.connected:
                return True
        return False

    async def run(
        self, listen: Callable[[], Coroutine[Any, Any, None]], is_connected: Callable[[], bool]
    ) -> NoReturn:
        """Run `listen` while this instance has reserved a socket, and cancel it when that ends."""
        while True:
            await self._acquire()
            listening = asyncio.create_task(listen())
            try:
                await self._keep(is_connected)
            finally:
                await cancel(listening)
                with contextlib.suppress(StoreError, TimeoutError):
                    await asyncio.wait_for(self._update(release=True), _RENEW_SECONDS)
            # Pause, so that a waiting instance can reserve the freed socket before we do.
            await asyncio.sleep(2 * _RENEW_SECONDS)

    async def _acquire(self) -> None:
        """Wait until this instance has reserved one of the sockets that P2PQuake allows."""
        while True:
            with contextlib.suppress(StoreError):
                if await self._update():
                    return
            await asyncio.sleep(_RENEW_SECONDS)

    async def _keep(self, is_connected: Callable[[], bool]) -> None:
        """Keep renewing our reservation. Return if it is lost or the socket is down too long."""
        connected_at = self._clock.ticks()
        while self._clock.ticks() - connected_at < _GIVE_UP_SECONDS:
            await asyncio.sleep(_RENEW_SECONDS)
            connected = is_connected()
            if connected:
                connected_at = self._clock.ticks()
            try:
                if not await self._update(connected=connected):
                    return
            except StoreError:
                # Keep the socket, because no other instance can reserve one without the database.
                connected_at = self._clock.ticks()

    async def _update(self, *, connected: bool = False, release: bool = False) -> bool:
        """Make, renew or release our reservation of a socket. Return True if we now have one."""
        after_outage = self._last_update_failed
        # The flag stays set if the transaction below raises an error or is cancelled.
        self._last_update_failed = True
        self._leases = await self._database.run(
            partial(self._store, connected=connected, release=release, after_outage=after_outage)
        )
        self._last_update_failed = False
        return self._holder in self._leases

    def _store(
        self, connection: Connection, *, connected: bool, release: bool, after_outage: bool
    ) -> dict[str, _Lease]:
        """Update and return the stored reservations of sockets (leases).

        Expired ones are dropped. Ours is added if there is room, unless `release` is set.
        """
        stored: dict[str, _Lease] = key_values.get_locked(
            connection, _LEASES_FACT, {}, dict[str, _Lease]
        )
        now = self._clock.monotonic()
        stored.pop(self._holder, None)
        ends = {holder: lease.until for holder, lease in stored.items()}
        leases = {}
        for holder, until in still_held(ends, now, _LEASE_SECONDS, after_outage).items():
            leases[holder] = _Lease(until, stored[holder].connected)
        if not release and len(leases) < _SLOTS:
            leases[self._holder] = _Lease(now + _LEASE_SECONDS, connected)
        as_lists = {holder: list(lease) for holder, lease in leases.items()}
        key_values.put(connection, _LEASES_FACT, as_lists)
        return leases
