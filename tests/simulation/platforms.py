"""Models of the platforms, with their rate limits. Each keeps what its readers saw."""

import re
from dataclasses import dataclass, field

import orjson

from tests.harness import limits

BOT_URL = "http://bot.test/api/v10"
_MARKER = re.compile(rb"ZZ([a-z]+)Z(\d{6})ZZ")
_SUMMARY = re.compile(r"地震のまとめ｜石川県能登(?: (\d+)回)?")


@dataclass
class Call:
    """One request, as the network and its receiver knew it."""

    process: object
    began: float
    edit: bool
    path: str
    headers: dict
    content: bytes
    ended: float | None = None
    # It changed what readers see; and its sender cannot know that.
    shown: bool = False
    answer_lost: bool = False
    failed: bool = False
    status: int | None = None
    # Until when a limit or a `Retry-After` that applies to new messages holds after it.
    holds_until: float = 0
    # Only a warning or a cancel cuts a 5xx's `Retry-After` short.
    holds_reports_until: float = 0
    shown_at: float = 0
    action: str | None = field(init=False)
    pressed: str | None = field(init=False)

    def __post_init__(self):
        found = _MARKER.search(self.content)
        self.action, self.pressed = (found[1].decode(), found[2].decode()) if found else (None,) * 2

    @property
    def summarised(self):
        """How many earthquakes it counts, if it is a swarm's summary."""
        found = _SUMMARY.search(self.content.decode(errors="ignore"))
        return found and int(found[1] or 0)

    @property
    def json(self):
        if self.content.startswith(b"--"):
            return orjson.loads(self.content.split(b"\r\n")[3])
        return orjson.loads(self.content)


class Window:
    """At most `most` requests in each period of `seconds`."""

    def __init__(self, most, seconds):
        self.most, self.seconds, self.remaining, self.resets_at = most, seconds, most, 0

    def take(self, now):
        if now >= self.resets_at:
            self.remaining, self.resets_at = self.most, now + self.seconds
        self.remaining -= 1
        return self.remaining >= 0


class Receiver:
    """One channel or endpoint. `answer` gives a status, a body and headers."""

    # The least seconds between two posts; whether it wants every update; whether it edits.
    spacing, wants_every_update, editable = 0, False, False

    def __init__(self, number, random):
        self.number, self.name, self.host = number, f"to{number}", f"receiver{number}.test"
        self.updates = random.choice(("all", "all", "major"))
        self.swarms = random.choice(("fold", "fold", "each"))
        self.calls, self.violations = [], []
        self.edits_refused_until = 0

    def __repr__(self):
        return f"{type(self).__name__} {self.number}"

    def settings(self):
        return {**self.own_settings(), "updates": self.updates, "swarms": self.swarms}

    def is_edit(self, method, path):
        return False

    def too_many(self, wait):
        return 429, b"", {"retry-after": str(int(wait) + 1)}

    def show(self, call, now, problems=()):
        self.violations += problems
        call.shown, call.shown_at = True, now


class Webhook(Receiver):
    wants_every_update = True

    def own_settings(self):
        return {"type": "webhook", "url": f"http://{self.host}/hook"}

    def answer(self, call, now):
        self.show(call, now)
        return 204, b"", {}


class Operator(Webhook):
    """Where the notes about problems go. Nothing goes wrong on the way there."""

    @property
    def notes(self):
        """Each is a time, an event, and the rest of the note."""
        notes = [(call.shown_at, call.json["data"]["note"]) for call in self.calls if call.shown]
        return [(at, note["event"], note) for at, note in notes]


class DiscordWebhook(Receiver):
    editable = True

    def __init__(self, number, random):
        super().__init__(number, random)
        posts = Window(5, 2)
        edits = random.choice((("messages", posts), ("edits", Window(5, 2))))
        self._buckets = {False: ("messages", posts), True: edits}
        self._minute, self._ids = Window(30, 60), {}

    def own_settings(self):
        return {"type": "discord", "url": f"http://{self.host}/api/webhooks/1/SecretPath0123"}

    def is_edit(self, method, path):
        return method == "PATCH"

    def too_many(self, wait, **more):
        body = {"message": "Slow down", "retry_after": wait, "global": False, **more}
        return 429, body, {"retry-after": str(int(wait) + 1)}

    def answer(self, call, now):
        if call.edit and now < self.edits_refused_until:
            return self.too_many(self.edits_refused_until - now, code=20022)
        name, bucket = self._buckets[call.edit]
        spent = next((each for each in (bucket, self._minute) if not each.take(now)), None)
        status, body, headers = (
            self.too_many(spent.resets_at - now) if spent else self._act(call, now)
        )
        for window in (self._buckets[False][1], self._minute):
            if window.remaining <= 0:
                call.holds_until = max(call.holds_until, window.resets_at)
        told = {
            "x-ratelimit-limit": "5",
            "x-ratelimit-remaining": str(max(0, bucket.remaining)),
            "x-ratelimit-reset-after": f"{bucket.resets_at - now:.3f}",
            "x-ratelimit-bucket": name,
        }
        return status, body, headers | told

    def _act(self, call, now):
        body = call.json
        nonce = body["nonce"] if body.get("enforce_nonce") else id(call)
        if call.edit or nonce not in self._ids:
            self.show(call, now, limits.discord_problems(body))
        number = self._ids.setdefault(nonce, len(self._ids) + 1)
        return 200, {"id": str(number), "attachments": [{"id": "7"}]}, {}


class DiscordBot(DiscordWebhook):
    def __init__(self, number, random):
        super().__init__(number, random)
        self.channel = str(100000000000000000 + number)

    def own_settings(self):
        return {"type": "discord", "channel": self.channel}


class SlackWebhook(Receiver):
    spacing = 1

    def __init__(self, number, random):
        super().__init__(number, random)
        # One a second, with short bursts.
        self._posts = Window(4, 3)

    def own_settings(self):
        return {"type": "slack", "url": f"http://{self.host}/services/T/B/SecretPath0123"}

    def answer(self, call, now):
        if not self._posts.take(now):
            call.holds_until = self._posts.resets_at + 1
            return self.too_many(self._posts.resets_at - now)
        self.show(call, now, limits.slack_problems(call.json))
        return 200, {"ok": True, "ts": f"{now:.6f}", "channel": f"C{self.number}"}, {}


class SlackBot(SlackWebhook):
    editable = True

    def own_settings(self):
        api_url = f"http://{self.host}/api"
        channel = f"C{self.number}"
        return {"type": "slack", "token": "xoxb-for-tests", "channel": channel, "api_url": api_url}

    def is_edit(self, method, path):
        return not path.endswith("chat.postMessage")

    def answer(self, call, now):
        if not call.edit:
            return super().answer(call, now)
        if call.path.endswith("chat.update"):
            if now < self.edits_refused_until:
                return self.too_many(self.edits_refused_until - now)
            self.show(call, now, limits.slack_problems(call.json))
        return 200, {"ok": True, "upload_url": f"http://{self.host}/upload", "file_id": "F1"}, {}


class Teams(Receiver):
    spacing = 0.25

    def own_settings(self):
        return {"type": "teams", "url": f"http://{self.host}/workflows/1?sig=SecretSignature"}

    def answer(self, call, now):
        # Beyond 25 posts in five minutes the answer is the same, and nothing is posted.
        recent = [each.shown_at for each in self.calls if each.shown and each.shown_at > now - 300]
        if len(recent) < 25:
            self.show(call, now, limits.teams_problems(call.json))
        return 202, b"", {}


class Line(Receiver):
    def __init__(self, number, random):
        super().__init__(number, random)
        self._keys = set()

    def own_settings(self):
        to = f"U{self.number:032x}"
        return {"type": "line", "token": "for-tests", "to": to, "api_url": f"http://{self.host}"}

    def answer(self, call, now):
        if (key := call.headers["x-line-retry-key"]) in self._keys:
            return 409, {"message": "The retry key is already accepted"}, {}
        self._keys.add(key)
        self.show(call, now, limits.line_problems(call.json))
        return 200, {}, {}


class Ntfy(Receiver):
    def own_settings(self):
        return {"type": "ntfy", "url": f"http://{self.host}/topic"}

    def answer(self, call, now):
        self.show(call, now, limits.ntfy_problems(call.json))
        return 200, {"id": str(len(self.calls)), "event": "message"}, {}


# The commonest are drawn twice as often.
PLATFORMS = (
    *(Webhook, DiscordWebhook) * 2,
    *(DiscordBot, SlackWebhook, SlackBot, Teams, Line, Ntfy),
)
