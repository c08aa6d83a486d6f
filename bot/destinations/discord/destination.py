"""Discord, through a webhook or as the bot."""

from dataclasses import replace
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

from bot import __version__
from bot.destinations.addresses import secret_parts
from bot.destinations.base import (
    Body,
    Bucket,
    Destination,
    Outcome,
    Reference,
    Sending,
    Shared,
    Verdict,
    lane_for,
    passing_failure,
)
from bot.destinations.discord.body import MAP_FILE, discord_body, mention_text
from bot.destinations.discord.settings import DiscordSettings, is_discord
from bot.http import Http, Reply
from bot.render.text import clip, unmarked

BOT_GATE, WEBHOOK_GATE = "discord-bot", "discord-webhook"
_USER_AGENT = f"DiscordBot (yurebot, {__version__})"
_UNKNOWN_CHANNEL, _UNKNOWN_MESSAGE = 10003, 10008
_NOT_OUR_MESSAGE, _ARCHIVED_THREAD = 50005, 50083
_NEEDS_FORUM_POST = (220001, 50008)
# A server's manager may give the permission back without telling us.
_FORBIDDEN_SECONDS = 600
# Too many 401s get the address banned, and the webhooks with it.
_BAD_TOKEN_PAUSE_SECONDS = 10


class Discord(Destination):
    """A Discord channel, thread or forum."""

    settings_type = DiscordSettings
    settings: DiscordSettings
    editable = collapses = True

    def __init__(self, name: str, settings: DiscordSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self._forum = settings.forum
        self._headers = {"user-agent": _USER_AGENT}
        parts = urlsplit(settings.url or shared.bot_api_url)
        self._base = parts._replace(query="", fragment="").geturl().rstrip("/")
        self._query = dict(parse_qsl(parts.query))
        self._thread = settings.thread or self._query.pop("thread_id", None)
        self.warm_url = self._base
        if settings.url:
            self.gate = WEBHOOK_GATE
            self.lane = lane_for(
                "discord", parts.netloc, parts.path.rstrip("/").split("/webhooks")[-1]
            )
        else:
            self.gate, self.lane = BOT_GATE, f"discord-channel:{self._thread or settings.channel}"
            self.deduplicates = True
            self._headers["authorization"] = f"Bot {shared.bot_token}"

    @staticmethod
    def owns(url: SplitResult) -> bool:
        return is_discord(url)

    def can_mention(self, mention: str) -> bool:
        return mention_text(mention) is not None

    @property
    def secrets(self) -> list[str]:
        return secret_parts(self.settings.url) if self.settings.url else []

    def body(self, sending: Sending) -> Body:
        body = discord_body(sending)
        if self.deduplicates and not sending.edit:
            body |= {"nonce": sending.id[:25], "enforce_nonce": True}
        return body

    async def send(self, http: Http, sending: Sending) -> Outcome:
        # In a forum each event gets a post of its own, and its later messages go there.
        post = (sending.previous or {}).get("thread")
        opens_post = self._forum and not (post or self._thread or sending.edit)
        body = self.body(sending)
        if opens_post:
            title = clip(unmarked(sending.message.headline).partition("\n")[0], 100)
            by_bot = {"name": title, "message": discord_body(sending)}
            body = by_bot if self.settings.channel else {**body, "thread_name": title}
        reply = await http.request(
            "PATCH" if sending.edit else "POST",
            self._url(sending, post or self._thread, opens_post),
            headers=self._headers,
            json=body,
            file=("files[0]", MAP_FILE, sending.picture) if sending.picture else None,
        )
        if reply.ok:
            outcome = Outcome(Verdict.DELIVERED, reference=_reference(reply, sending, opens_post))
        else:
            outcome = self._failure(reply, sending, in_own_post=post is not None)
        return replace(outcome, bucket=_bucket(reply))

    def _url(self, sending: Sending, thread: str | None, opens_post: bool) -> str:
        message = f"/messages/{sending.previous['id']}" if sending.edit and sending.previous else ""
        if self.settings.channel:
            route = message or ("/threads" if opens_post else "/messages")
            return f"{self._base}/channels/{thread or self.settings.channel}{route}"
        query = {key: value for key, value in self._query.items() if key != "wait"}
        query |= {} if message else {"wait": "true"}
        query |= {"thread_id": thread} if thread else {}
        return f"{self._base}{message}?{urlencode(query)}".removesuffix("?")

    def _failure(self, reply: Reply, sending: Sending, in_own_post: bool) -> Outcome:
        answer = reply.json
        code = answer.get("code")
        detail = "".join(filter(str.isprintable, str(answer.get("message", ""))[:100]))
        reason = f"HTTP {reply.status} {detail}".strip()
        if reply.status == 429:
            waits = (_seconds(answer.get("retry_after")), reply.retry_after)
            wait = next((each for each in waits if each is not None), None)
            everywhere = answer.get("global") or reply.headers.get("x-ratelimit-global")
            return Outcome(
                Verdict.THROTTLED, reason, wait=wait, wait_all=(wait or 1) if everywhere else 0
            )
        if code in _NEEDS_FORUM_POST and not self._forum:
            self._forum = True
            return Outcome(Verdict.THROTTLED, "the channel is a forum", wait=0)
        lost_message = code in (_UNKNOWN_MESSAGE, _NOT_OUR_MESSAGE, _ARCHIVED_THREAD)
        if (sending.edit and lost_message) or (in_own_post and code == _UNKNOWN_CHANNEL):
            return Outcome(Verdict.MESSAGE_GONE, reason)
        if code == _UNKNOWN_CHANNEL:
            return Outcome(Verdict.DESTINATION_GONE, reason, deleted=True)
        if reply.status in (400, 413):
            return Outcome(Verdict.BODY_REFUSED, reason)
        # Without Discord's own code, a 403 or 404 may be a proxy's passing trouble.
        if reply.status == 403 and code:
            return Outcome(Verdict.DESTINATION_GONE, reason, wait=_FORBIDDEN_SECONDS)
        if reply.status in (401, 410) or (reply.status == 404 and code):
            pause = _BAD_TOKEN_PAUSE_SECONDS if self.settings.channel and reply.status == 401 else 0
            return Outcome(Verdict.DESTINATION_GONE, reason, wait_all=pause)
        return passing_failure(reply, detail)


def _reference(reply: Reply, sending: Sending, opened_post: bool) -> Reference | None:
    answer, previous = reply.json, dict(sending.previous or {})
    if sending.edit:
        previous.pop("attachment", None)
        attached = answer.get("attachments")
        if isinstance(attached, list) and attached and "id" in attached[0]:
            previous["attachment"] = str(attached[0]["id"])
        return previous
    if not str(answer.get("id")).isalnum() or "id" not in answer:
        return None
    # A forum post that the bot opens shares its id with its first message.
    thread = answer.get("channel_id", answer["id"]) if opened_post else previous.get("thread")
    return {"id": str(answer["id"])} | ({"thread": str(thread)} if thread else {})


def _seconds(value: Any) -> float | None:
    try:
        return min(max(0.0, float(value)), 86400.0)
    except (TypeError, ValueError):
        return None


def _bucket(reply: Reply) -> Bucket | None:
    limit, remaining, reset_after = (
        _seconds(reply.headers.get(f"x-ratelimit-{name}"))
        for name in ("limit", "remaining", "reset-after")
    )
    if remaining is None or reset_after is None:
        return None
    name = reply.headers.get("x-ratelimit-bucket", "")
    return Bucket(name, int(limit or remaining + 1), int(remaining), reset_after)
