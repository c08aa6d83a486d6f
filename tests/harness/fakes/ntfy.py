import json
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.base import Fake, Refilling
from tests.harness.limits import ntfy_problems

TOKEN, TOPIC = "tk_NtfyTokenForTests0123", "a-secret-topic-0123"


def error(code, text):
    return web.json_response({"code": code, "http": code // 100, "error": text}, status=code // 100)


class FakeNtfy(Fake):
    """JSON publishing at the root, with the burst and the daily quota of one address."""

    def __init__(self):
        self.topics = defaultdict(list)
        self.quota = 250
        self._burst = Refilling(60, 300)
        super().__init__()

    def routes(self):
        return [web.post("/", self._publish)]

    def destination(self, topic=TOPIC, **keys):
        return {"type": "ntfy", "url": f"{self.url}/{topic}", "token": TOKEN, **keys}

    def texts(self, topic=TOPIC):
        return [f"{body['title']}\n{body['message']}" for body in self.topics[topic]]

    def notifications(self, topic=TOPIC):
        """As a client shows them that replaces one by the next with its `sequence_id`."""
        return list({body["sequence_id"]: body for body in self.topics[topic]}.values())

    async def _publish(self, request):
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            return error(40101, "unauthorized")
        body = json.loads(await request.read())
        if problems := ntfy_problems(body):
            return self.refuse(problems, error(41303, "JSON body too large"))
        if not self._burst.take():
            self.throttled += 1
            return error(42901, "limit reached: too many requests")
        if self.quota <= 0:
            return error(42908, "limit reached: daily message quota reached")
        self.quota -= 1
        self.topics[body["topic"]].append(body)
        return web.json_response({"id": f"id{self.quota}", "event": "message", **body})
