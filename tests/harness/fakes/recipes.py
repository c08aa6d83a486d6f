"""The services for which the manual has a webhook's `body`."""

import time
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.base import Fake

CHATWORK_TOKEN = "chatwork0token0for0tests"
_PINGS = {"google-chat": "<users/all>", "mattermost": "@channel", "chatwork": "[toall]"}
_ONE_A_SECOND = ("google-chat", "chatwork")


class FakeServices(Fake):
    """Each is at the path of its recipe's name."""

    def __init__(self):
        self.received = defaultdict(list)
        self._posted_at = defaultdict(float)
        super().__init__()

    def routes(self):
        return [
            web.put("/{name:siren|logbook}", self._json),
            web.get("/tower", self._query),
            web.post("/{name:google-chat|mattermost|home-assistant}", self._json),
            web.post("/{name:chatwork}", self._form),
        ]

    def texts(self, name):
        return [body["body" if name == "chatwork" else "text"] for body in self.received[name]]

    def pings(self, name):
        return [text.count(_PINGS[name]) for text in self.texts(name)]

    @staticmethod
    def fits(name, text):
        if name == "google-chat":
            return 0 < len(text.encode()) <= 32_000
        return 0 < len(text) <= {"mattermost": 16_383, "chatwork": 65_535}[name]

    async def _json(self, request):
        if request.content_type != "application/json":
            return self.refuse("it is not JSON", web.Response(status=415))
        body = await request.json()
        return self._accept(request.match_info["name"], body, body.get("text", ""))

    async def _query(self, request):
        if request.can_read_body:
            return self.refuse("a GET with a body", web.Response(status=400))
        return self._accept("tower", dict(request.query), "")

    async def _form(self, request):
        if request.headers.get("X-ChatWorkToken") != CHATWORK_TOKEN:
            return self.refuse("token", web.json_response({"errors": ["Invalid"]}, status=401))
        body = dict(await request.post())
        return self._accept("chatwork", body, body.get("body", ""))

    def _accept(self, name, body, text):
        if name in _PINGS and not self.fits(name, text):
            return self.refuse(f"{name}: no text, or too much", web.Response(status=400))
        if name in _ONE_A_SECOND and time.monotonic() - self._posted_at[name] < 0.98:
            return self.refuse(f"{name}: too fast", web.Response(status=429))
        self._posted_at[name] = time.monotonic()
        self.received[name].append(body)
        return web.json_response({})
