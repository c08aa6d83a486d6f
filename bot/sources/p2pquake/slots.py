"""Decide which instances on a shared database may open a socket to P2PQuake.

P2PQuake allows two sockets for each IP address. So there are two slots, and an instance holds one
by renewing a short lease in the database.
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
# The database stores all the leases under this name, keyed by the ids of their holders.
_LEASES_FACT = "p2pquake slots"
_RENEW_SECONDS = 1
_LEASE_SECONDS = 6
# An instance that cannot connect for this long gives up its slot, so that another one can try.
_GIVE_UP_SECONDS = 30


class _Lease(NamedTuple):
    # The lease expires at this monotonic time.
    until: float
    # True if the holder's socket was working when the holder last renewed the lease.
    connected: bool


class Slots:
    """Takes, renews and releases this instance's lease on a slot."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._clock = database.clock
        # The id is random, because two instances may have the same host name and no port.
        self._holder = os.urandom(8).hex()
        self._leases: dict[str, _Lease] = {}
        self._last_update_failed = False

    @property
    def another_listens(self) -> bool:
        """True if another instance had a working socket when the leases were last read."""
        for holder, lease in self._leases.items():
            if holder != self._holder and lease.connected:
                return True
        return False

    async def run(
        self, listen: Callable[[], Coroutine[Any, Any, None]], is_connected: Callable[[], bool]
    ) -> NoReturn:
        """Run `listen` whenever this instance holds a slot, and cancel it when the slot is lost."""
        while True:
            await self._acquire()
            listening = asyncio.create_task(listen())
            try:
                await self._keep(is_connected)
            finally:
                await cancel(listening)
                with contextlib.suppress(StoreError, TimeoutError):
                    await asyncio.wait_for(self._update(release=True), _RENEW_SECONDS)
            # Pause, so that a waiting instance can take the slot first.
            await asyncio.sleep(2 * _RENEW_SECONDS)

    async def _acquire(self) -> None:
        """Wait until this instance has taken a slot."""
        while True:
            with contextlib.suppress(StoreError):
                if await self._update():
                    return
            await asyncio.sleep(_RENEW_SECONDS)

    async def _keep(self, is_connected: Callable[[], bool]) -> None:
        """Renew the lease until it is lost, or until the socket has been down for too long."""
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
                # Keep the slot, because no other instance can take it while the database fails.
                connected_at = self._clock.ticks()

    async def _update(self, *, connected: bool = False, release: bool = False) -> bool:
        """Take or renew our lease, or release it. Return True if we hold a lease afterwards."""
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
        """Drop the expired leases, add ours if a slot is free, and store and return the result."""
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
