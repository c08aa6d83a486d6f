"""Models of the platforms, with their rate limits. Each keeps what its readers saw."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from tests.harness import limits

BOT_URL = "http://bot.test/api/v10"
_MARKER = re.compile(rb"ZZ([a-z]+)Z(\d{6})Z([a-z]+)Z(\d)Z(\d)Z(\d*)ZZ")
_NOTE = re.compile(rb"YY(swarm|digest)Y(\d*)Y(\d*)YY")


class Said(NamedTuple):
    """What a message says, as `templates/marker.j2` writes it."""

    action: str
    # The press time of its cause, and whether it rests on a relay.
    stamp: str
    via: str
    warning: bool
    # The level by region or by coast. "" is the highest intensity that it watches.
    sites: dict

    @classmethod
    def of(cls, found):
        action, pressed, via, top, warning, listed = (each.decode() for each in found.groups())
        sites = {code: int(level) for code, level in re.findall(r"(...)(.)", listed)}
        return cls(action, pressed, via, warning == "1", {"": int(top), **sites})

    def __str__(self):
        return f"{self.action} {self.stamp} {self.via}{' warning' * self.warning} {self.sites}"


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
    holds_all_until: float = 0
    # Its answer was a 4xx that only a person can put right; or a 429 for the bot as a whole.
    refused: bool = False
    over_shared_limit: bool = False
    pinged: bool = False
    shown_at: float = 0
    said: Said | None = field(init=False)
    # A swarm's region and count; or a digest's day and the minutes of its earthquakes.
    summary: tuple | None = None
    digest: tuple | None = None

    def __post_init__(self):
        self.said = (found := _MARKER.search(self.content)) and Said.of(found)
        if (found := _NOTE.search(self.content)) and found[1] == b"swarm":
            self.summary = found[2], int(found[3])
        elif found:
            self.digest = found[2], tuple(re.findall("....", found[3].decode()))

    @property
    def may_have_arrived(self):
        return self.answer_lost or self.ended is None or (self.status or 0) >= 500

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


class Gate:
    """Discord's limit for a bot: at most `most` requests in any second."""

    def __init__(self, most):
        self._most, self._times = most, []

    def take(self, now):
        self._times = [at for at in self._times if at > now - 1]
        if allowed := len(self._times) < self._most:
            self._times.append(now)
        return allowed


class Receiver:
    """One channel or endpoint. `answer` gives a status, a body and headers."""

    # The least seconds between two posts.
    spacing = 0
    chat, editable, pings, behind_gate = True, False, False, False

    def __init__(self, number, random, watcher):
        self.number, self.name, self.host = number, f"to{number}", f"receiver{number}.test"
        self.watcher, self.updates = watcher, random.choice(("all", "all", "major", "none"))
        self.swarms = random.choice(("fold", "fold", "each"))
        self.quiet, self.digest = random.random() < 0.2, random.random() < 0.25
        self.calls, self.violations = [], []
        self.edits_refused_until = self.refuses_until = 0

    def __repr__(self):
        return f"{type(self).__name__} {self.number}"

    def settings(self):
        optional = {
            "quiet_hours": "22:00-07:00" * self.quiet,
            "digest": {"at": "03:05"} if self.digest else None,
        }
        own = {**self.own_settings(), "updates": self.updates, "swarms": self.swarms}
        return own | {key: value for key, value in optional.items() if value}

    @property
    def is_gone(self):
        return self.refuses_until == math.inf

    @property
    def was_refused(self):
        return any(call.refused for call in self.calls)

    def refusal(self):
        return 403, {"message": "Forbidden"}, {}

    def is_edit(self, method, path):
        return False

    def too_many(self, wait):
        return 429, b"", {"retry-after": str(int(wait) + 1)}

    def show(self, call, now, problems=()):
        self.violations += problems
        call.shown, call.shown_at = True, now


class Webhook(Receiver):
    chat = False

    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
        # A revision is a major update, which a program may choose to go without.
        self.updates = random.choice(("all", "major"))

    def refusal(self):
        return 410 if self.is_gone else 403, b"", {}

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


class Follower(Webhook):
    """A siren."""

    def settings(self):
        return self.own_settings() | {"send": "state", "hold": "1h"}


class DiscordWebhook(Receiver):
    editable = pings = True

    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
        posts = Window(5, 2)
        edits = random.choice((("messages", posts), ("edits", Window(5, 2))))
        self._buckets = {False: ("messages", posts), True: edits}
        self._minute, self._ids = Window(30, 60), {}

    def own_settings(self):
        return {"type": "discord", "url": f"http://{self.host}/api/webhooks/1/SecretPath0123"}

    def is_edit(self, method, path):
        return method == "PATCH"

    def refusal(self):
        status, code = (404, 10015) if self.is_gone else (403, 50013)
        return status, {"message": "Refused", "code": code}, {}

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
            call.pinged = not call.edit and bool(limits.discord_pings(body))
        number = self._ids.setdefault(nonce, len(self._ids) + 1)
        return 200, {"id": str(number), "attachments": [{"id": "7"}]}, {}


class DiscordBot(DiscordWebhook):
    behind_gate = True

    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
        self.channel = str(100000000000000000 + number)

    def own_settings(self):
        return {"type": "discord", "channel": self.channel}

    def refusal(self):
        return (
            (404, {"message": "Unknown", "code": 10003}, {}) if self.is_gone else super().refusal()
        )

    def answer(self, call, now):
        if self.gate.take(now):
            return super().answer(call, now)
        call.over_shared_limit = True
        return self.too_many(1, **{"global": True})


class Subscriber(DiscordBot):
    """A channel that has chosen its alerts with slash commands."""

    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
        self.updates, self.quiet, self.digest = "all", False, False


class SlackWebhook(Receiver):
    spacing, pings = 1, True

    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
        # One a second, with short bursts.
        self._posts = Window(4, 3)

    def own_settings(self):
        return {"type": "slack", "url": f"http://{self.host}/services/T/B/SecretPath0123"}

    def refusal(self):
        return (404, b"no_service", {}) if self.is_gone else (403, b"action_prohibited", {})

    def answer(self, call, now):
        if not self._posts.take(now):
            call.holds_until = self._posts.resets_at + 1
            return self.too_many(self._posts.resets_at - now)
        self.show(call, now, limits.slack_problems(call.json))
        call.pinged = "<!here>" in call.json["text"]
        return 200, {"ok": True, "ts": f"{now:.6f}", "channel": f"C{self.number}"}, {}


class SlackBot(SlackWebhook):
    editable = True

    def own_settings(self):
        api_url = f"http://{self.host}/api"
        channel = f"C{self.number}"
        return {"type": "slack", "token": "xoxb-for-tests", "channel": channel, "api_url": api_url}

    def is_edit(self, method, path):
        return not path.endswith("chat.postMessage")

    def refusal(self):
        return (
            200,
            {"ok": False, "error": "token_revoked" if self.is_gone else "not_in_channel"},
            {},
        )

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
    def __init__(self, number, random, watcher):
        super().__init__(number, random, watcher)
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
