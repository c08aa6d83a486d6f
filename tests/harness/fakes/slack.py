import time
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.base import Fake
from tests.harness.limits import slack_problems

BOT_TOKEN = "xoxb-a-token-for-tests"


class FakeSlack(Fake):
    """Incoming webhooks and the Web API, each at one message a second per channel."""

    def __init__(self):
        self.channels = defaultdict(list)
        self.uploads = []
        self._posted_at = defaultdict(float)
        super().__init__()

    def routes(self):
        return [
            web.post("/services/{channel}/{secret}", self._incoming),
            web.post("/api/{method}", self._api),
            web.post("/upload", self._upload),
        ]

    def destination(self, channel="general", **keys):
        return {
            "type": "slack",
            "url": f"{self.url}/services/{channel}/SlackSecretPath0123",
            **keys,
        }

    def bot_destination(self, channel="general", **keys):
        where = {"token": BOT_TOKEN, "channel": f"#{channel}", "api_url": f"{self.url}/api"}
        return {"type": "slack", **where, **keys}

    def texts(self, channel="general"):
        return [message["text"] for message in self.channels[channel]]

    def _add(self, channel, body):
        if time.monotonic() - self._posted_at[channel] < 0.98:
            self.throttled += 1
            raise web.HTTPTooManyRequests(text="rate_limited", headers={"Retry-After": "1"})
        self._posted_at[channel] = time.monotonic()
        self.channels[channel].append(body | {"ts": f"17000.{len(self.channels[channel]):06}"})
        return self.channels[channel][-1]["ts"]

    async def _incoming(self, request):
        body = await request.json()
        if problems := slack_problems(body):
            return self.refuse(problems, web.Response(status=400, text="invalid_payload"))
        self._add(request.match_info["channel"], body)
        return web.Response(text="ok")

    async def _api(self, request):
        answer = {"error": "invalid_auth"}
        if request.headers.get("Authorization") == f"Bearer {BOT_TOKEN}":
            answer = await self._call(request.match_info["method"], request)
        return web.json_response({"ok": "error" not in answer, **answer})

    async def _call(self, method, request):
        if method == "files.getUploadURLExternal":
            self.uploads.append({"length": int((await request.post())["length"])})
            return {"upload_url": f"{self.url}/upload", "file_id": "F1"}
        body = await request.json()
        if method == "files.completeUploadExternal":
            self.uploads[-1] |= body
            return {}
        if problems := slack_problems(body):
            return self.refuse(problems, {"error": "invalid_blocks"})
        if method == "chat.postMessage":
            channel = body["channel"].removeprefix("#")
            return {"channel": f"C{channel}", "ts": self._add(channel, body)}
        # An edit must name the channel by the id that the post returned.
        for message in self.channels.get(body["channel"].removeprefix("C"), ()):
            if message["ts"] == body["ts"]:
                message |= body
                return {}
        return {"error": "message_not_found"}

    async def _upload(self, request):
        self.uploads[-1]["content"] = await request.read()
        return web.Response(text="OK")
