"""Runs one seed: gives yurebot its telegrams while everything around it goes wrong."""

import asyncio
import contextvars
import random
import sqlite3
from typing import NamedTuple

from bot.store import StoreError, outbox
from bot.store.schema import LEASE_SECONDS
from tests.simulation.instance import Instance
from tests.simulation.network import FAULTS, Network
from tests.simulation.scenario import START, Scenario

# Long enough for every wait that a platform asks for.
_SETTLE_SECONDS = 1800


class Outage(NamedTuple):
    """A time in which one process, or with `None` the database, could do nothing."""

    process: object
    began: float
    ended: float


class World:
    def __init__(self, seed, path):
        self.random, self.path = random.Random(seed), str(path)
        random.seed(seed)  # For the jitter of retries.
        self.scenario = Scenario(self.random)
        self.network = Network([*self.scenario.receivers, self.scenario.operator], self.random)
        self.shared = self.random.random() < 0.3
        self.wall_offset, self.clock_stepped = START, False
        self.running, self.every_instance = [], []
        self.outages, self.accepted_at, self.story, self.listed = [], {}, [], []
        self._failing_until, self._changed, self._faults = 0, None, []

    @property
    def now(self):
        return asyncio.get_running_loop().time()

    def say(self, what):
        self.story.append((self.now, what))

    async def run(self):
        self._changed = asyncio.Event()
        for _ in range(1 + self.shared):
            await self._start().ready.wait()
        times = [each.at for each in self.scenario.telegrams]
        kinds = [self._trouble] * 5 + [self._crash, self._reload, self._crash_in_a_request] * 2
        kinds += [
            self._limit_edits,
            self._restart,
            self._lock,
            self._fail,
            self._step,
            self._freeze,
        ]
        for kind in self.random.choices(kinds, k=self.random.randint(1, 7)):
            near = self.random.choice((-3, -0.5, 0.01, 0.05, 0.3, 1)) * self.random.random()
            self._later(self._at(self.random.choice(times) + near, kind))
        for at, document in self.scenario.telegrams:
            await asyncio.sleep(at - self.now)
            await self._give(document)
        while waiting := [task for task in self._faults if not task.done()]:
            await asyncio.wait(waiting)
        self.network.on_call = lambda call: None
        self.raise_own_errors()
        await self._settle()

    def raise_own_errors(self):
        for task in self._faults:
            if task.done():
                task.result()

    def before_work(self, function):
        # Closing the connection is no use of the disk.
        if self.now < self._failing_until and getattr(function, "__name__", "") != "_disconnect":
            raise StoreError("disk I/O error")

    def _later(self, coroutine):
        loop = asyncio.get_running_loop()
        self._faults.append(loop.create_task(coroutine, context=contextvars.Context()))

    async def _at(self, moment, fault):
        await asyncio.sleep(moment - self.now)
        await fault()

    async def _give(self, document):
        """Every instance hears of it. One that dies gets it again, as from a source's history."""
        while True:
            self._changed.clear()
            tasks = [each.spawn(each.accept(document)) for each in self.running]
            changed = asyncio.create_task(self._changed.wait())
            done, _ = await asyncio.wait([*tasks, changed], return_when=asyncio.FIRST_COMPLETED)
            changed.cancel()
            if finished := done - {changed}:
                finished.pop().result()
                break
        self.accepted_at[document.telegram.id] = self.now
        self.say(f"accepted {document.telegram.type} {document.telegram.pressed_at:%M%S}")
        for each in self.running if self.shared else ():
            each.pipeline.work_waits.set()  # As PostgreSQL's NOTIFY does.

    async def _settle(self):
        instance = self.running[0]
        await instance.ready.wait()
        deadline = self.now + _SETTLE_SECONDS
        while self.now < deadline:
            await asyncio.sleep(5)
            if not await instance.spawn(instance.database.read(outbox.waiting_count)):
                break
        # For the operator's last notes, which a dead instance's lease may hold up.
        await asyncio.sleep(30 if self.shared and self.outages else 10)
        await instance.spawn(instance.reload())
        self.listed = await instance.spawn(instance.database.read(outbox.undelivered))

    def _start(self):
        instance = Instance(self)
        instance.spawn(instance.run())
        self.running.append(instance)
        self.every_instance.append(instance)
        self._changed.set()
        return instance

    def _awake(self):
        awake = [each for each in self.running if not each.stopped]
        return self.random.choice(awake) if awake else None

    async def _replace(self, instance, began):
        if instance.dead:
            return
        self.say("a process ends")
        instance.kill()
        self.running.remove(instance)
        # Its leases have to run out, if another may be using them.
        down = self.random.choice((0.5, 2, 25))
        self.outages.append(
            Outage(instance, began, self.now + max(down, LEASE_SECONDS * self.shared))
        )
        await asyncio.sleep(down)
        if self.random.random() < 0.3:
            self.scenario.rearrange(self.random)
        self._start()

    async def _crash(self):
        if instance := self._awake():
            await self._replace(instance, self.now)

    async def _crash_in_a_request(self):
        async def crash(instance):
            await asyncio.sleep(self.random.uniform(0, 0.2))
            await self._replace(instance, self.now)

        def on_call(call):
            self.network.on_call = lambda call: None
            self._later(crash(call.process))

        self.network.on_call = on_call

    async def _restart(self):
        if instance := self._awake():
            began = self.now
            self.say("SIGTERM")
            await asyncio.wait([instance.spawn(instance.stop())], timeout=10)
            await self._replace(instance, began)

    async def _freeze(self):
        if instance := self._awake():
            seconds = self.random.choice((1, 5, 8, 20))
            self.say(f"a process freezes for {seconds} s")
            self.outages.append(Outage(instance, self.now, self.now + seconds))
            instance.stopped = True
            await asyncio.sleep(seconds)
            if not instance.dead:
                instance.thaw()

    async def _reload(self):
        self.scenario.rearrange(self.random)
        self.say(f"reload: {self.scenario.names}")
        for instance in self.running:
            instance.spawn(instance.reload())

    async def _lock(self):
        seconds = self.random.choice((0.5, 3, 8, 14))
        connection = sqlite3.connect(self.path, timeout=0, isolation_level=None)
        try:
            connection.execute("BEGIN IMMEDIATE")
            self.say(f"the database is locked for {seconds} s")
            self.outages.append(Outage(None, self.now, self.now + seconds))
            await asyncio.sleep(seconds)
        except sqlite3.OperationalError:
            pass  # yurebot was writing just then.
        finally:
            connection.close()

    async def _fail(self):
        seconds = self.random.choice((0.2, 3, 9))
        self.say(f"the database fails for {seconds} s")
        self._failing_until = max(self._failing_until, self.now + seconds)
        self.outages.append(Outage(None, self.now, self.now + seconds))
        await asyncio.sleep(seconds)

    async def _step(self):
        seconds = self.random.choice((-86400, -3600, -45, 45, 3600, 86400))
        self.say(f"the wall clock steps by {seconds} s")
        self.wall_offset, self.clock_stepped = self.wall_offset + seconds, True

    async def _trouble(self):
        receiver = self.random.choice(self.scenario.receivers)
        faults = self.random.sample(FAULTS, self.random.randint(1, 3))
        seconds, share = self.random.choice((1, 5, 30, 100)), self.random.choice((0.3, 0.6, 1))
        self.say(f"{receiver} has {faults} in {share:.0%} of requests for {seconds} s")
        self.network.trouble[receiver] = (self.now + seconds, faults, share)

    async def _limit_edits(self):
        seconds = self.random.choice((30, 30, 200, 1336))
        self.say(f"edits are refused for {seconds} s")
        for receiver in self.scenario.receivers:
            receiver.edits_refused_until = self.now + seconds
