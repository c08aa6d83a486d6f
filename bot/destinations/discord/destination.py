"""Discord, through a webhook or as the bot."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

from bot import __version__
from bot.destinations.addresses import secret_parts
from bot.destinations.base import (
    Body,
    Destination,
    Outcome,
    Reference,
    Sending,
    Shared,
    Verdict,
    gone_for_now,
    lane_for,
    temporary_failure,
    web_page,
)
from bot.destinations.discord.body import ATTACHMENT_KEYS, MAP_FILE, discord_body, mention_text
from bot.destinations.discord.limits import bucket_of, throttled
from bot.destinations.discord.settings import DiscordSettings, is_discord
from bot.destinations.reasons import quoted
from bot.http import Http, Reply
from bot.render.text import clip, unmarked
from bot.support.reasons import Reason

BOT_GATE, WEBHOOK_GATE = "discord-bot", "discord-webhook"
_USER_AGENT = f"DiscordBot (yurebot, {__version__})"
_UNKNOWN_CHANNEL, _UNKNOWN_MESSAGE, _NOT_OUR_MESSAGE = 10003, 10008, 50005
_BLOCKED_BY_CLOUDFLARE, _NEEDS_TAGS = 40333, 40067
# Archived, and locked.
_CLOSED_THREAD = (50083, 160005)
_NEEDS_FORUM_POST, _NO_FORUM = (220001, 50008), 220003
# Too many 401s get the address banned, and the webhooks with it.
_BAD_TOKEN_PAUSE_SECONDS = 10


class Discord(Destination):
    """A Discord channel, thread or forum."""

    settings_type = DiscordSettings
    posts_silently = True
    needs_only_url, path_sign = True, "/webhooks/"
    per_minute = 30
    settings: DiscordSettings
    editable = collapses = True
    related_gates = (BOT_GATE, WEBHOOK_GATE)

    def __init__(self, name: str, settings: DiscordSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self._forum = settings.forum
        self._post_bucket: str | None = None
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
            self.deduplicates, self.gate_per_second = True, shared.bot_requests_per_second
            self._headers["authorization"] = f"Bot {shared.bot_token}"

    @staticmethod
    def owns(url: SplitResult) -> bool:
        return is_discord(url)

    def lands_at(self) -> Sequence[str]:
        # The lane already leaves out what differs between spellings of one address.
        return [self.lane, self._thread or ""]

    def can_mention(self, mention: str) -> bool:
        return mention_text(mention) is not None

    @property
    def secrets(self) -> list[str]:
        if self.settings.url:
            return secret_parts(self.settings.url)
        return [self._headers["authorization"].removeprefix("Bot ")]

    def body(self, sending: Sending) -> Body:
        body = discord_body(sending)
        if self.deduplicates and not sending.edit:
            body |= {"nonce": sending.id[:25], "enforce_nonce": True}
        return body

    async def send(self, http: Http, sending: Sending) -> Outcome:
        # In a forum each event gets a post of its own, and its later messages go there.
        post = (sending.previous or {}).get("thread")
        opens_post = self._forum and not (post or self._thread or sending.edit)
        reply = await http.request(
            "PATCH" if sending.edit else "POST",
            self._url(sending, post or self._thread, opens_post),
            headers=self._headers,
            json=self._forum_post(sending) if opens_post else self.body(sending),
            files=sending.files,
        )
        bucket = bucket_of(reply)
        if bucket and not sending.edit:
            self._post_bucket = bucket.name
        if reply.status == 429:
            return throttled(reply, self._reason(reply), sending.edit, self._post_bucket)
        if not reply.ok:
            outcome = self._failure(reply, sending, in_own_post=post is not None)
        elif reply.is_web_page:
            outcome = web_page(reply, bool(self.settings.channel) or "/webhooks/" in self._base)
        else:
            outcome = Outcome(Verdict.DELIVERED, reference=_reference(reply, sending, opens_post))
        edits_only = sending.edit and outcome.verdict is Verdict.RETRY
        return replace(outcome, bucket=bucket, edits_only=edits_only)

    def _forum_post(self, sending: Sending) -> Body:
        title = clip(unmarked(sending.message.headline).partition("\n")[0], 100)
        tags = {"applied_tags": list(self.settings.tags)} if self.settings.tags else {}
        if self.settings.channel:
            return {"name": title, "message": discord_body(sending), **tags}
        return {**self.body(sending), "thread_name": title, **tags}

    def _url(self, sending: Sending, thread: str | None, opens_post: bool) -> str:
        message = f"/messages/{sending.previous['id']}" if sending.edit and sending.previous else ""
        if self.settings.channel:
            route = message or ("/threads" if opens_post else "/messages")
            return f"{self._base}/channels/{thread or self.settings.channel}{route}"
        query = {key: value for key, value in self._query.items() if key != "wait"}
        query |= {} if message else {"wait": "true"}
        query |= {"thread_id": thread} if thread else {}
        return f"{self._base}{message}?{urlencode(query)}".removesuffix("?")

    def _detail(self, reply: Reply) -> str:
        return quoted(reply.json.get("message"), self.secrets)

    def _reason(self, reply: Reply) -> str:
        return reply.reason(self._detail(reply))

    def _failure(self, reply: Reply, sending: Sending, in_own_post: bool) -> Outcome:
        code, reason = reply.json.get("code"), self._reason(reply)
        if reply.status >= 500 or code == _BLOCKED_BY_CLOUDFLARE:
            return temporary_failure(reply, self._detail(reply))
        if code in ((_NO_FORUM,) if self._forum else _NEEDS_FORUM_POST):
            self._forum = not self._forum
            found = Reason("discord.is_forum") if self._forum else Reason("discord.no_forum")
            return Outcome(Verdict.THROTTLED, found, wait=0)
        lost_message = sending.edit and code in (
            _UNKNOWN_MESSAGE,
            _NOT_OUR_MESSAGE,
            *_CLOSED_THREAD,
        )
        if lost_message or (in_own_post and code in (_UNKNOWN_CHANNEL, *_CLOSED_THREAD)):
            return Outcome(Verdict.MESSAGE_GONE, reason)
        return self._refusal(reply)

    def _refusal(self, reply: Reply) -> Outcome:
        """For an answer that is about the channel or the body, and not about an earlier message."""
        code, reason = reply.json.get("code"), self._reason(reply)
        if code == _UNKNOWN_CHANNEL:
            return Outcome(Verdict.DESTINATION_GONE, reason, deleted=True)
        if code == _NEEDS_TAGS:
            return gone_for_now(reply, Reason("discord.needs_tag"))
        # Without Discord's own code, a 403 or 404 may be a proxy's passing trouble.
        if code in _CLOSED_THREAD or (reply.status == 403 and code):
            return gone_for_now(reply, self._detail(reply))
        if reply.status in (400, 413):
            return Outcome(Verdict.BODY_REFUSED, reason)
        if reply.status in (401, 410) or (reply.status == 404 and code):
            pause = _BAD_TOKEN_PAUSE_SECONDS if self.settings.channel and reply.status == 401 else 0
            return Outcome(Verdict.DESTINATION_GONE, reason, wait_all=pause)
        return temporary_failure(reply, self._detail(reply))


def _reference(reply: Reply, sending: Sending, opened_post: bool) -> Reference | None:
    answer, previous = reply.json, dict(sending.previous or {})
    if sending.edit:
        if not (answer or sending.files):
            return previous  # The answer broke off, and the map is as it was.
        kept = {key: each for key, each in previous.items() if key not in ATTACHMENT_KEYS.values()}
        attached = answer.get("attachments")
        for file in attached if isinstance(attached, list) else ():
            if "id" in file and (key := ATTACHMENT_KEYS.get(file.get("filename", MAP_FILE))):
                kept[key] = str(file["id"])
        return kept
    if not str(answer.get("id")).isalnum() or "id" not in answer:
        return {"thread": previous["thread"]} if "thread" in previous else None
    # A forum post that the bot opens shares its id with its first message.
    thread = answer.get("channel_id", answer["id"]) if opened_post else previous.get("thread")
    return {"id": str(answer["id"])} | ({"thread": str(thread)} if thread else {})
