"""Runs one seed: gives yurebot its telegrams while everything around it goes wrong."""

import asyncio
import contextvars
import math
import random
import sqlite3
from typing import NamedTuple

from bot.queue import reports
from bot.queue.model import DISABLED
from bot.store import StoreError
from bot.store.schema import LEASE_SECONDS
from tests.simulation.instance import Instance
from tests.simulation.network import FAULTS, Network
from tests.simulation.scenario import Scenario
from tests.simulation.telegrams import START

# Long enough for every wait that a platform asks for.
_SETTLE_SECONDS = 1800
# Just after the minute that the destinations ask for.
_DIGEST_SECONDS = 56


class Outage(NamedTuple):
    """A time in which one process, or with `None` the database, could do nothing."""

    process: object
    began: float
    ended: float


class World:
    def __init__(self, seed, path):
        self.random, self.path = random.Random(seed), str(path)
        random.seed(seed)  # For the jitter of retries.
        self.scenario = Scenario(self.random, followed=seed % 5 == 4)
        self.network = Network([*self.scenario.endpoints, self.scenario.operator], self.random)
        self.shared = self.random.random() < 0.3
        self.wall_offset, self.clock_stepped = START, False
        self.running, self.every_instance = [], []
        self.outages, self.accepted_at, self.story, self.listed = [], {}, [], []
        self.left_waiting = 0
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
        await self._send_digests()
        times = [each.arrives for each in self.scenario.telegrams]
        kinds = [self._trouble] * 5 + [self._crash, self._reload, self._crash_in_a_request] * 2
        kinds += [
            self._limit_edits,
            self._restart,
            self._lock,
            self._fail,
            self._step,
            self._freeze,
            self._refuse,
            self._step_while_stopped,
            self._lose_answers,
            self._lock_in_a_request,
            self._cut_the_network,
        ]
        for kind in self.random.choices(kinds, k=self.random.randint(1, 7)):
            near = self.random.choice((-3, -0.5, 0.01, 0.05, 0.3, 1)) * self.random.random()
            self._later(self._at(self.random.choice(times) + near, kind))
        self._later(self._at(_DIGEST_SECONDS, self._send_digests))
        for telegram in self.scenario.telegrams:
            await asyncio.sleep(telegram.arrives - self.now)
            await self._give(telegram)
        while waiting := [task for task in self._faults if not task.done()]:
            await asyncio.wait(waiting)
        self.network.on_call = lambda call: None
        self.raise_own_errors()
        await self._send_digests(days_later=1)
        if self.scenario.follower:
            await asyncio.sleep(self.scenario.eew_max_age)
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

    async def _have_done(self, work):
        """Every instance tries it, until one has lived to finish."""
        while True:
            self._changed = changed = (
                self._changed if not self._changed.is_set() else asyncio.Event()
            )
            tasks = [each.spawn(work(each)) for each in self.running]
            waiting = asyncio.create_task(changed.wait())
            done, _ = await asyncio.wait([*tasks, waiting], return_when=asyncio.FIRST_COMPLETED)
            waiting.cancel()
            if finished := done - {waiting}:
                finished.pop().result()
                break
        for each in self.running if self.shared else ():
            each.pipeline.work_waits.set()  # As PostgreSQL's NOTIFY does.

    async def _give(self, telegram):
        """An instance that dies gets it again, as from a source's history."""
        document = telegram.document()
        await self._have_done(lambda instance: instance.accept(document))
        self.accepted_at[telegram] = self.now
        about = f"{telegram.levels} {sorted(telegram.warned)}{' (a lie)' * telegram.lie}"
        self.say(
            f"accepted {telegram.quake} {telegram.code} {telegram.stamp} {telegram.via}: {about}"
        )

    async def _send_digests(self, days_later=0):
        if any(each.digest for each in self.scenario.receivers):
            moment = START + self.now + 86400 * days_later
            await self._have_done(lambda instance: instance.send_digests(moment))

    async def _settle(self):
        instance = self.running[0]
        await instance.ready.wait()
        deadline = self.now + _SETTLE_SECONDS
        await asyncio.sleep(5)
        await self._wait_for_empty_outbox(instance, deadline)
        # For the operator's last notes, which a dead instance's lease may hold up.
        await asyncio.sleep(30 if self.shared and self.outages else 10)
        # A siren's state is repeated, so one may be on its way at any moment.
        self.left_waiting = await self._wait_for_empty_outbox(instance, deadline)
        # So that the outbox lists destinations by their latest names.
        await instance.spawn(instance.reload())
        self.listed = await instance.spawn(instance.database.read(reports.undelivered))

    async def _wait_for_empty_outbox(self, instance, deadline):
        """Return how many messages still wait at the deadline."""
        while True:
            waiting = await self._waiting(instance)
            if not waiting or self.now >= deadline:
                return waiting
            await asyncio.sleep(5)

    async def _waiting(self, instance):
        """A cancel is offered for a day to one that refuses it, which would take too long."""
        gone = {each.is_gone for each in self.scenario.receivers if each.was_refused}
        if True not in gone or (False in gone and self.now < _SETTLE_SECONDS / 2):
            return await instance.spawn(instance.database.read(reports.waiting_count))
        rows = await instance.spawn(instance.database.read(reports.undelivered))
        held = {(r.destination, r.thread) for r in rows if r.reason_code == DISABLED}
        return sum(r.state == "waiting" and (r.destination, r.thread) not in held for r in rows)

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
        self.say(f"reload: {list(map(self.scenario.name_of, self.scenario.receivers))}")
        for instance in self.running:
            instance.spawn(instance.reload())

    async def _lock(self, seconds=None):
        seconds = seconds or self.random.choice((0.5, 3, 8, 14))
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

    async def _step_while_stopped(self):
        for receiver in self.scenario.receivers:
            self.network.trouble[receiver] = (self.now + 3, ("429",), 1)
        self.say("all have 429 for 3 s")
        await asyncio.sleep(3)
        self._later(self._at(self.now + 0.2, self._step))
        await self._crash()

    async def _lose_answers(self):
        receiver, seconds = self.random.choice(self.scenario.endpoints), self.random.choice((9, 30))
        self.say(f"the answers of {receiver} are lost for {seconds} s")
        self.network.trouble[receiver] = (self.now + seconds, ("broken after",), 1)

    async def _cut_the_network(self):
        seconds = self.scenario.eew_max_age + 20
        self.say(f"no receiver can be reached for {seconds} s")
        for receiver in self.scenario.endpoints:
            self.network.trouble[receiver] = (self.now + seconds, ("refused",), 1)

    async def _lock_in_a_request(self):
        """The request is slow, so its lease may run out while it is in flight."""

        def on_call(call):
            self.network.on_call = lambda call: None
            for receiver in self.scenario.receivers:
                self.network.trouble.setdefault(receiver, (self.now + 0.1, ("slow",), 1))
            self._later(self._at(self.now + 0.01, lambda: self._lock(LEASE_SECONDS + 0.5)))

        self.network.on_call = on_call

    async def _refuse(self):
        receiver = self.random.choice(self.scenario.receivers)
        seconds = self.random.choice((3, 3, 20, math.inf))
        self.say(f"{receiver} refuses everything for {seconds} s")
        receiver.refuses_until = max(receiver.refuses_until, self.now + seconds)

    async def _trouble(self):
        receiver = self.random.choice(self.scenario.endpoints)
        faults = self.random.sample(FAULTS, self.random.randint(1, 3))
        seconds, share = self.random.choice((1, 5, 30, 100)), self.random.choice((0.3, 0.6, 1))
        self.say(f"{receiver} has {faults} in {share:.0%} of requests for {seconds} s")
        self.network.trouble[receiver] = (self.now + seconds, faults, share)

    async def _limit_edits(self):
        seconds = self.random.choice((30, 30, 200, 1336))
        self.say(f"edits are refused for {seconds} s")
        for receiver in self.scenario.receivers:
            receiver.edits_refused_until = self.now + seconds
