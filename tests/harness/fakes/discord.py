import itertools
import json
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes import base
from tests.harness.fakes.base import Fake, Window
from tests.harness.limits import discord_pings, discord_problems

BOT_TOKEN = "a.bot-token.for-tests"
WEBHOOK_TOKEN = "DiscordSecretPath0123456789"


def answer(body, status=200, headers=None):
    # discord.py wants exactly this content type.
    headers = {"Content-Type": "application/json", "Via": "1.1 fake", **(headers or {})}
    return web.Response(body=json.dumps(body), status=status, headers=headers)


def error(status, code, message):
    return answer({"code": code, "message": message}, status)


class FakeDiscord(Fake):
    """Messages by webhook and by bot, with the real size and rate limits."""

    def __init__(self, tls=None):
        self.channels = defaultdict(list)
        self.forums, self.deleted, self.locked = set(), set(), set()
        self.required_tag, self.per_second = None, 50
        self._ids = itertools.count(9000)
        self._global = defaultdict(lambda: Window(self.per_second, 1))
        self._buckets = defaultdict(lambda: Window(5, 2))
        self._minutes = defaultdict(lambda: Window(30, 60))
        super().__init__(tls)

    def routes(self):
        webhook, channel = "/api/webhooks/{channel}/{token}", "/api/v10/channels/{channel}"
        return [
            web.post(webhook, self._message),
            web.patch(webhook + "/messages/{message}", self._message),
            web.post(channel + "/{route:messages|threads}", self._message),
            web.patch(channel + "/messages/{message}", self._message),
        ]

    def destination(self, channel="1", **keys):
        return {
            "type": "discord",
            "url": f"{self.url}/api/webhooks/{channel}/{WEBHOOK_TOKEN}",
            **keys,
        }

    def contents(self, channel="1"):
        return [message["content"] for message in self.channels[channel]]

    def posted(self, channel="1"):
        """What each message said when it notified its readers."""
        return [message["posted"] for message in self.channels[channel]]

    def throttle(self, by_bot, *windows):
        """The refusal, if the global limit or one of these is spent."""
        overall = self._global[by_bot]
        spent = next((window for window in (overall, *windows) if not window.take()), None)
        if spent is None:
            return None
        self.throttled += 1
        body = {"retry_after": spent.wait, "global": spent is overall, "message": "Slow down"}
        return answer(body, 429, {"Retry-After": str(int(spent.wait) + 1)})

    async def _message(self, request):
        channel, by_bot = request.match_info["channel"], "token" not in request.match_info
        if not request.headers.get("User-Agent", "").startswith("DiscordBot ("):
            return self.refuse("user agent", error(403, 0, "Forbidden"))
        if by_bot and request.headers.get("Authorization") != f"Bot {BOT_TOKEN}":
            return error(401, 0, "401: Unauthorized")
        if channel in self.deleted:
            return error(
                404, *((10003, "Unknown Channel") if by_bot else (10015, "Unknown Webhook"))
            )
        bucket = self._buckets[channel]
        windows = [bucket] + ([] if by_bot else [self._minutes[channel]])
        if (throttled := self.throttle(by_bot, *windows)) is not None:
            return throttled
        response = await self._accept(request, request.query.get("thread_id", channel), by_bot)
        response.headers.update(
            {
                "X-RateLimit-Limit": "5",
                "X-RateLimit-Remaining": str(bucket.remaining),
                "X-RateLimit-Reset-After": f"{bucket.wait:.3f}",
                "X-RateLimit-Bucket": "messages",
            }
        )
        return response

    async def _accept(self, request, channel, by_bot):
        files = {}
        if request.content_type == "multipart/form-data":
            form = await request.post()
            body = json.loads(form["payload_json"])
            files = {f.filename: f.file.read() for key, f in form.items() if key != "payload_json"}
        else:
            body = await request.json()
        if "name" in body:
            tags = body.get("applied_tags", [])
            body = body["message"] | {"thread_name": body["name"], "applied_tags": tags}
        if channel in self.locked:
            return error(403, 160005, "Thread is locked")
        if problems := discord_problems(body):
            return self.refuse(problems, error(400, 50035, "Invalid Form Body"))
        if request.method == "PATCH":
            return self._edit(channel, request.match_info["message"], body, files)
        return self._post(request, channel, by_bot, body)

    def _post(self, request, channel, by_bot, body):
        number = str(next(self._ids))
        if channel in self.forums:
            if "thread_name" not in body:
                return error(400, 50008 if by_bot else 220001, "A forum needs a post")
            if self.required_tag not in (None, *body.get("applied_tags", ())):
                return error(400, 40067, "A tag is required to create a forum post in this channel")
            channel = number
        elif "thread_name" in body:
            return error(400, 220003, "Webhooks can only create threads in forum channels")
        messages = self.channels[channel]
        repeats = [
            m for m in messages if body.get("enforce_nonce") and m.get("nonce") == body["nonce"]
        ]
        if not repeats:
            first = {"posted": body["content"], "at": base.time.monotonic()}
            messages.append(body | first | {"id": number, "pings": discord_pings(body), "edits": 0})
        if not by_bot and request.query.get("wait") != "true":
            return web.Response(status=204)
        return answer({"id": (repeats or messages)[-1]["id"], "channel_id": channel})

    def _edit(self, channel, number, body, files):
        message = next((m for m in self.channels[channel] if m["id"] == number), None)
        if message is None:
            return error(404, 10008, "Unknown Message")
        if "flags" in body:
            self.violations.append("an edit with flags")
        # An edit's mentions are parsed anew, by its own `allowed_mentions`.
        highlighted = discord_pings(body | {"allowed_mentions": message["allowed_mentions"]})
        if discord_pings(body) != highlighted:
            self.violations.append("an edit changes who is highlighted")
        # An edit keeps only the attachments that it lists.
        had = message.get("files", {}) | files
        listed = (
            [each["filename"] for each in body["attachments"]] if "attachments" in body else had
        )
        message["files"] = {name: had[name] for name in listed}
        message["picture"] = message["files"].get("map.png")
        message |= body | {"edits": message["edits"] + 1}
        if bool(message.get("picture")) != any("image" in embed for embed in body["embeds"]):
            self.violations.append("the embed and the attachment disagree")
        attached = [{"id": str(n), "filename": name} for n, name in enumerate(message["files"], 77)]
        return answer({"id": number, "attachments": attached})
