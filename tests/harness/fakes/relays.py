"""P2PQuake and Wolfx, with the limits that they document."""

import itertools
import json
import time
from collections import deque
from datetime import datetime

from aiohttp import WSMsgType, web

from bot.telegram.values import JST
from tests.harness.fakes.base import Fake
from tests.harness.waiting import on_loop


class FakeRelay(Fake):
    def __init__(self, tls=None):
        self.sockets, self.connections = [], 0
        self.pings, self.pongs = 0, []
        # It answers no ping.
        self.silent = False
        super().__init__(tls)

    def send(self, message):
        """Bytes go as a text frame too, so that a test can send what is no UTF-8."""
        text = json.dumps(message, ensure_ascii=False) if isinstance(message, dict) else message
        raw = text.encode() if isinstance(text, str) else text
        for socket in list(self.sockets):
            on_loop(socket.send_frame(raw, WSMsgType.TEXT))

    def ping(self, payload):
        for socket in list(self.sockets):
            on_loop(socket.ping(payload))

    def drop(self):
        for socket in list(self.sockets):
            self.sockets.remove(socket)
            on_loop(socket.close())

    def go_down(self):
        self.fault = lambda request: web.Response(status=503)
        self.drop()

    async def _socket(self, request):
        socket = web.WebSocketResponse(autoping=False, compress=False, timeout=0.2)
        await socket.prepare(request)
        self.connections += 1
        self.sockets.append(socket)
        try:
            await self._greet(socket)
            async for message in socket:
                if message.type is WSMsgType.PONG:
                    self.pongs.append(bytes(message.data))
                elif message.type is WSMsgType.TEXT:
                    await self._answer(socket, message.data)
                elif message.type is WSMsgType.PING and self._answers_ping():
                    await socket.pong(message.data)
        except ConnectionError:
            pass
        finally:
            if socket in self.sockets:
                self.sockets.remove(socket)
        return socket

    def _answers_ping(self):
        self.pings += 1
        return not self.silent

    async def _greet(self, socket):
        pass

    async def _answer(self, socket, text):
        self.violations.append(f"an unknown command: {text}")


class FakeP2pquake(FakeRelay):
    """Two sockets that replay nothing, and a history with its parameters and its rate limit."""

    def __init__(self, tls=None):
        # Seconds until the history lists what the socket has sent.
        self.history_delay = 0
        # Other programs at the same address hold both of its sockets.
        self.taken = False
        self._history, self._asked_at, self._ids = [], deque(maxlen=60), itertools.count(1)
        super().__init__(tls)

    def routes(self):
        return [web.get("/v2/ws", self._limited_socket), web.get("/v2/history", self._list)]

    def source(self, **keys):
        return {"p2pquake": {"url": f"{self.url.replace('http', 'ws')}/v2/ws", **keys}}

    def issue(self, message, live=True):
        identity = f"{next(self._ids):024x}"
        received = datetime.now(JST).strftime("%Y/%m/%d %H:%M:%S.%f")[:-3].rstrip("0").rstrip(".")
        message = {k: v for k, v in message.items() if k not in ("id", "_id")} | {"time": received}
        self._history.insert(0, (time.monotonic() + self.history_delay, message | {"id": identity}))
        if live:
            self.send(message | {"_id": identity})

    def readings(self):
        return self.requests.count(("GET", "/v2/history"))

    async def _limited_socket(self, request):
        if self.taken:
            return web.Response(status=429)
        if len(self.sockets) >= 2:
            return self.refuse("a third socket", web.Response(status=429))
        return await self._socket(request)

    async def _list(self, request):
        now, query = time.monotonic(), request.query
        if len(self._asked_at) == 60 and now - self._asked_at[0] < 60:
            return self.refuse("over 60 requests in a minute", web.Response(status=429))
        self._asked_at.append(now)
        known = set(query) <= {"codes", "limit", "offset"} and len(set(query)) == len(query)
        if not (known and all(map(str.isdigit, query.values()))):
            return self.refuse(f"a bad query: {request.query_string}", web.Response(status=400))
        limit, offset = int(query.get("limit", 10)), int(query.get("offset", 0))
        if not 1 <= limit <= 100:
            return self.refuse(f"a limit of {limit}", web.Response(status=400))
        listed = [m for at, m in self._history if at <= now and m["code"] == int(query["codes"])]
        return web.json_response(listed[offset : offset + limit])


class FakeWolfx(FakeRelay):
    """A heartbeat on connecting, its two commands, and no history but the last report."""

    last = None

    def routes(self):
        return [web.get("/jma_eew", self._socket)]

    def source(self, **keys):
        return {"wolfx": {"url": f"{self.url.replace('http', 'ws')}/jma_eew", **keys}}

    def issue(self, message, live=True):
        self.last = message
        if live:
            self.send(message)

    async def _greet(self, socket):
        await socket.send_json(
            {"type": "heartbeat", "id": "1", "timestamp": int(time.time() * 1000)}
        )

    async def _answer(self, socket, text):
        if text == "ping":
            if self._answers_ping():
                await socket.send_json({"type": "pong", "timestamp": str(int(time.time() * 1000))})
        elif text != "query_jmaeew":
            await super()._answer(socket, text)
        elif self.last:
            await socket.send_json(self.last)
