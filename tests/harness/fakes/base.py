"""A fake service on loopback."""

import asyncio
import time
from collections import defaultdict, deque

from aiohttp import web

from tests.harness.waiting import on_loop


class Window:
    """At most `most` requests in each period of `seconds`."""

    def __init__(self, most, seconds):
        self.most, self.seconds, self.remaining, self.resets_at = most, seconds, most, 0

    def take(self):
        if time.monotonic() >= self.resets_at:
            self.remaining, self.resets_at = self.most, time.monotonic() + self.seconds
        self.remaining -= 1
        return self.remaining >= 0

    @property
    def wait(self):
        return max(0, self.resets_at - time.monotonic())


class Refilling:
    """A burst of `most` requests, and then one for each `most`th of `seconds`."""

    def __init__(self, most, seconds):
        self.most, self.seconds, self.left, self.at = most, seconds, most, None

    def take(self):
        now = time.monotonic()
        earned = 0 if self.at is None else (now - self.at) * self.most / self.seconds
        self.left, self.at = min(self.most, self.left + earned), now
        if allowed := self.left >= 1:
            self.left -= 1
        return allowed


class Fake:
    def __init__(self, tls=None):
        # What the real service would have refused. A test fails if this is not empty.
        self.violations = []
        self.requests = []
        self.throttled = 0
        # Called with each request. It may return a response, or a coroutine that gives one or None.
        self.fault = None
        self._next = deque()
        self.most_at_once = defaultdict(int)
        self._at_once = defaultdict(int)
        app = web.Application(middlewares=[self._around], client_max_size=2**24)
        app.add_routes(self.routes())
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.05)
        on_loop(self._start(tls))
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self._runner.addresses[0][1]}"

    async def _start(self, tls):
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0, ssl_context=tls).start()

    def close(self):
        on_loop(self._runner.cleanup())

    def answer_next(self, status, body=None, headers=None, method=None, times=1):
        self._next.extend([(method, status, body, headers)] * times)

    def refuse(self, why, response):
        self.violations.append(why)
        return response

    @web.middleware
    async def _around(self, request, handler):
        self.requests.append((request.method, request.path))
        key = request.path.partition("/messages")[0]
        self._at_once[key] += 1
        self.most_at_once[key] = max(self.most_at_once[key], self._at_once[key])
        try:
            scripted = await self._scripted(request)
            return await handler(request) if scripted is None else scripted
        finally:
            self._at_once[key] -= 1

    async def _scripted(self, request):
        if self._next and self._next[0][0] in (None, request.method):
            _, status, body, headers = self._next.popleft()
            if isinstance(body, dict):
                return web.json_response(body, status=status, headers=headers)
            return web.Response(status=status, text=body, headers=headers)
        answer = self.fault(request) if self.fault else None
        return await answer if asyncio.iscoroutine(answer) else answer
