import base64
import itertools
import json
from collections import Counter

from aiohttp import web

from bot.telegram.types import type_of
from tests.harness.fakes.base import Fake, Window
from tests.harness.telegrams import frame
from tests.harness.waiting import on_loop
from tests.harness.xml import as_xml

API_KEY = "AKe.a-dmdata-key-for-tests"
_SCOPES = {
    "telegram.earthquake": "telegram.get.earthquake",
    "eew.forecast": "eew.get.forecast",
    "eew.warning": "eew.get.warning",
    "eew.realtime": "eew.get.realtime",
}


def _refusal(status, message=""):
    return web.json_response(
        {"status": "error", "error": {"code": status, "message": message}}, status=status
    )


class FakeDmdata(Fake):
    """Tickets, connection slots, the socket, and the telegram list with its download limit."""

    def __init__(self):
        self.slots, self.holding = 2, set()
        self.sockets, self.asked, self.closed, self.pongs = {}, [], [], []
        self.silent, self.most_sockets = False, 0
        # Classifications that the account has no contract for.
        self.uncontracted = set()
        # Scopes that the key lacks.
        self.unscoped = []
        # By socket: what it still gets. A contract that ends leaves it for good.
        self._classifications = {}
        self.listed, self.downloads = [], Counter()
        self._bodies, self._tickets = {}, {}
        self._ids = itertools.count(1)
        self._download_limit = Window(50, 300)
        super().__init__()

    def routes(self):
        return [
            web.post("/v2/socket", self._keyed(self._ticket)),
            web.delete("/v2/socket/{id}", self._keyed(self._close)),
            web.get("/v2/telegram", self._keyed(self._list)),
            web.get("/v1/{id}", self._keyed(self._download)),
            web.get("/v2/websocket", self._socket),
        ]

    def source(self, **keys):
        return {"dmdata": {"api_key": API_KEY, "api_url": self.url, **keys}}

    def issue(self, telegram, live=True, compression="gzip"):
        code, identity = type_of(telegram["type"]), f"telegram{next(self._ids)}"
        if not code.startswith("VXSE4"):
            self._bodies[identity] = as_xml(telegram)
            item = {"id": identity, "head": {"type": code}, "url": f"{self.url}/v1/{identity}"}
            self.listed.insert(0, item | {"receivedTime": telegram["pressDateTime"]})
        if live:
            sent = frame(as_xml(telegram), code=code, compression=compression, identity=identity)
            kind = "eew" if code.startswith("VXSE4") else "telegram"
            for number, socket in list(self.sockets.items()):
                if any(name.startswith(kind) for name in self._classifications[number]):
                    on_loop(socket.send_json(sent))
        return identity

    def lapse(self, classification):
        """The contract ends and is renewed. The sockets are told nothing."""
        for names in self._classifications.values():
            names.discard(classification)

    def send(self, message):
        text = message if isinstance(message, str) else json.dumps(message)
        for socket in list(self.sockets.values()):
            on_loop(socket.send_str(text))

    def drop(self, socket_id=None, keep_slot=False):
        """An unclean drop holds its slot."""
        for number in [socket_id] if socket_id else list(self.sockets):
            socket = self.sockets.pop(number)
            if not keep_slot:
                self.holding.discard(number)
            on_loop(socket.close())

    def _keyed(self, handler):
        async def checked(request):
            expected = f"Basic {base64.b64encode(f'{API_KEY}:'.encode()).decode()}"
            if request.headers.get("Authorization") != expected:
                return _refusal(401)
            return await handler(request)

        return checked

    async def _ticket(self, request):
        self.asked.append(await request.json())
        needed = {_SCOPES[name] for name in self.asked[-1]["classifications"]}
        if lacking := [scope for scope in self.unscoped if scope in needed]:
            return _refusal(403, f"Insufficient scope for {', '.join(lacking)}.")
        for name in self.uncontracted.intersection(self.asked[-1]["classifications"]):
            return _refusal(402, f"No contract. [{name}]")
        if len(self.holding) >= self.slots:
            return _refusal(409)
        number = next(self._ids)
        self._tickets[f"ticket{number}"] = number
        self._classifications[number] = set(self.asked[-1]["classifications"])
        url = f"{self.url.replace('http', 'ws')}/v2/websocket?ticket=ticket{number}"
        return web.json_response({"status": "ok", "websocket": {"id": number, "url": url}})

    async def _close(self, request):
        number = int(request.match_info["id"])
        self.closed.append(number)
        if number not in self.holding:
            return _refusal(404)
        self.holding.discard(number)
        return web.Response()

    async def _socket(self, request):
        socket = web.WebSocketResponse(protocols=["dmdata.v2"])
        await socket.prepare(request)
        number = self._tickets.pop(request.query["ticket"], None)
        if number is None or socket.ws_protocol != "dmdata.v2":
            return self.refuse("a used ticket, or no subprotocol", socket)
        self.holding.add(number)
        await socket.send_json({"type": "start", "socketId": number})
        self.sockets[number] = socket
        self.most_sockets = max(self.most_sockets, len(self.sockets))
        async for message in socket:
            sent = json.loads(message.data)
            if sent["type"] == "pong":
                self.pongs.append(sent["pingId"])
            elif not self.silent:
                await socket.send_json({"type": "pong", "pingId": sent["pingId"]})
        if self.sockets.pop(number, None) and socket.close_code == 1000 and not self.silent:
            self.holding.discard(number)
        return socket

    async def _list(self, request):
        start, most = int(request.query.get("cursorToken", 0)), int(request.query["limit"])
        more = {"nextToken": str(start + most)} if self.listed[start + most :] else {}
        return web.json_response(
            {"status": "ok", "items": self.listed[start : start + most], **more}
        )

    async def _download(self, request):
        if not self._download_limit.take():
            return self.refuse("over 50 downloads in 5 minutes", web.Response(status=429))
        self.downloads[request.match_info["id"]] += 1
        return web.Response(body=self._bodies[request.match_info["id"]])
