"""An event loop on virtual time, on which several processes run, freeze and die."""

import asyncio
import contextvars
import selectors
from collections import defaultdict, deque

from bot.store.database import BUSY_SECONDS
from bot.support.clock import Clock

# The process that a callback belongs to. The world's own callbacks have none.
PROCESS = contextvars.ContextVar("process", default=None)


class Process:
    """While it is stopped, nothing of it runs: no handler and no `finally`, as after SIGKILL."""

    def __init__(self):
        self.stopped, self.held_back, self._tasks = False, [], []
        # Called with each piece of work for a thread. It may raise in the work's place.
        self.before_work = lambda function: None

    def spawn(self, coroutine):
        context = contextvars.copy_context()
        context.run(PROCESS.set, self)
        self._tasks.append(asyncio.get_running_loop().create_task(coroutine, context=context))
        return self._tasks[-1]

    @property
    def failures(self):
        ended = (task for task in self._tasks if task.done() and not task.cancelled())
        return [task.exception() for task in ended if task.exception()]

    def thaw(self):
        self.stopped = False
        held_back, self.held_back = self.held_back, []
        for handle in held_back:
            asyncio.get_running_loop().resume(handle)


class _Skipping(selectors.SelectSelector):
    """Moves the time on instead of waiting."""

    now = 0.0

    def select(self, timeout=None):
        if timeout is None:
            raise RuntimeError("everything waits, and nothing will wake it")
        self.now += timeout
        return []


class _Handle(asyncio.TimerHandle):
    __slots__ = ()

    def _run(self):
        process = self._context.get(PROCESS)
        if process is not None and process.stopped:
            process.held_back.append(self)
        else:
            super()._run()


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self, random):
        self._random, self._skipping = random, _Skipping()
        self._jobs = defaultdict(deque)
        super().__init__(self._skipping)

    def time(self):
        return self._skipping.now

    def call_soon(self, callback, *args, context=None):
        self._ready.append(handle := _Handle(0, callback, args, self, context))
        return handle

    def call_at(self, when, callback, *args, context=None):
        handle = super().call_at(when, callback, *args, context=context)
        handle.__class__ = _Handle
        return handle

    def resume(self, handle):
        self._ready.append(handle)

    def run_in_executor(self, executor, function, *args):
        """The work takes a moment, and so does hearing of it. A crash may fall on either side.

        A database's thread does its jobs in turn, and waits for a lock as long as SQLite would.
        """
        future, process = self.create_future(), PROCESS.get()
        jobs = self._jobs[executor] if executor else deque()

        def finish(settle, value):
            if not future.cancelled():
                settle(value)

        def start_next():
            self.call_later(self._random.uniform(0.0001, 0.002), jobs[0], self.time())

        def work(began):
            try:
                process.before_work(function)
                ended = (future.set_result, function(*args))
            except Exception as error:
                if "database is locked" in str(error) and self.time() - began < BUSY_SECONDS:
                    self.call_later(0.02, work, began)
                    return
                ended = (future.set_exception, error)
            self.call_later(self._random.uniform(0.0001, 0.004), finish, *ended)
            jobs.popleft()
            if jobs:
                start_next()

        jobs.append(work)
        if len(jobs) == 1:
            start_next()
        return future


class VirtualClock(Clock):
    boot = "the only one"

    def __init__(self, loop, host):
        """`host.wall_offset` is what its wall clock shows when the loop's time is zero."""
        self._loop, self._host = loop, host
        super().__init__()

    def now(self):
        return self._loop.time() + self._host.wall_offset

    def ticks(self):
        return self._loop.time()
