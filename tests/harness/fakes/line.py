import re
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.base import Fake, Refilling
from tests.harness.limits import line_problems

TOKEN = "LineChannelToken+for/tests0123="
GROUP, USER = "C" + "0a" * 16, "U" + "1b" * 16
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def error(status, message):
    return web.json_response({"message": message}, status=status)


class FakeLine(Fake):
    """Push and broadcast, with retry keys and the monthly quota."""

    def __init__(self):
        self.chats = defaultdict(list)
        self.quota, self.held = 200, 0
        self._keys, self._broadcasts = set(), Refilling(60, 3600)
        super().__init__()

    def routes(self):
        return [web.post("/v2/bot/message/{how:push|broadcast}", self._receive)]

    def destination(self, to=GROUP, **keys):
        to = {"to": to} if to else {}
        return {"type": "line", "token": TOKEN, "api_url": self.url, **to, **keys}

    def texts(self, to=GROUP):
        return [message["text"] for body in self.chats[to] for message in body["messages"]]

    async def _receive(self, request):
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            return error(401, "Authentication failed. Confirm that the access token is valid.")
        body, key = await request.json(), request.headers.get("X-Line-Retry-Key", "")
        pushed = request.match_info["how"] == "push"
        problems = line_problems(body) + ["no UUID as the retry key"] * (not _UUID.fullmatch(key))
        if problems or pushed != ("to" in body):
            return self.refuse(problems or "`to`", error(400, "The request body has 1 error(s)"))
        if pushed and not re.fullmatch(r"[UCR][0-9a-f]{32}", body["to"]):
            return error(400, "The property, 'to', in the request body is invalid")
        if key in self._keys:
            return error(409, "The retry key is already accepted")
        if not (pushed or self._broadcasts.take()):
            self.throttled += 1
            return error(429, "The API rate limit has been exceeded. Try again later.")
        # It says the same while another message, still being delivered, holds the rest.
        if self.quota - self.held <= 0:
            return error(429, "You have reached your monthly limit.")
        self.quota -= 1
        self._keys.add(key)
        self.chats[body.get("to")].append(body)
        return web.json_response({})
