"""Sends a message to Discord, through a webhook or as the bot, and interprets the answer.

In this file a thread is a Discord thread. A forum channel holds only threads, called posts.
"""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

from bot import __version__
from bot.destinations.base import (
    MAP_FILE_NAME,
    Body,
    Destination,
    Outcome,
    Reference,
    Sending,
    Shared,
    Verdict,
    gone_for_now,
    hashed_name,
    temporary_failure,
    unexpected_web_page,
)
from bot.destinations.discord.body import ATTACHMENT_KEYS, discord_body, mention_text
from bot.destinations.discord.limits import read_bucket, throttled_outcome
from bot.destinations.discord.settings import DiscordSettings, is_discord
from bot.destinations.redaction import secret_parts, without_secrets
from bot.http import Http, Reply
from bot.render.text import clip, unmarked
from bot.support.reasons import Reason

# Discord has one global rate limit for the bot's requests, and another for all webhooks together.
_BOT_GATE = "discord-bot"
_WEBHOOK_GATE = "discord-webhook"
_USER_AGENT = f"DiscordBot (yurebot, {__version__})"
_MAX_NONCE_LENGTH = 25
_MAX_POST_TITLE_LENGTH = 100
# The bot pauses for this long after a 401. Too many 401s get the host's IP address banned, which
# would stop the webhooks too.
_BAD_TOKEN_PAUSE_SECONDS = 10

# Discord gives these error codes in the `code` field of an answer.
_UNKNOWN_CHANNEL = 10003
_UNKNOWN_MESSAGE = 10008
_POST_NEEDS_TAG = 40067
_BLOCKED_BY_CLOUDFLARE = 40333
_NOT_OUR_MESSAGE = 50005
_NOT_A_TEXT_CHANNEL = 50008
_THREAD_ARCHIVED = 50083
_THREAD_LOCKED = 160005
_FORUM_NEEDS_POST = 220001
_NOT_A_FORUM = 220003
_THREAD_CLOSED = (_THREAD_ARCHIVED, _THREAD_LOCKED)


class Discord(Destination):
    """A Discord channel, thread or forum.

    With `url` in its settings it posts through that webhook. With `channel` it posts as the bot.
    """

    settings_type = DiscordSettings
    settings: DiscordSettings

    editable = True
    posts_silently = True
    collapses = True
    per_minute = 30
    related_gates = (_BOT_GATE, _WEBHOOK_GATE)
    needs_only_url = True
    path_sign = "/webhooks/"

    def __init__(self, name: str, settings: DiscordSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        url = urlsplit(settings.url or shared.bot_api_url)
        self._base_url = url._replace(query="", fragment="").geturl().rstrip("/")
        self._query = dict(parse_qsl(url.query))
        self._headers = {"user-agent": _USER_AGENT}
        # If the settings or the webhook's URL name a thread, every message goes into it.
        self._fixed_thread = settings.thread or self._query.pop("thread_id", None)
        # If the `forum` setting is wrong, this flag is flipped when Discord first refuses a post.
        self._is_forum = settings.forum
        # The name of the rate limit bucket in which Discord last counted a new message.
        self._post_bucket: str | None = None

        self.warm_url = self._base_url
        if settings.url:
            id_and_token = url.path.rstrip("/").split("/webhooks")[-1]
            self.lane = hashed_name("discord", url.netloc, id_and_token)
            self.gate = _WEBHOOK_GATE
        else:
            self.lane = f"discord-channel:{self._fixed_thread or settings.channel}"
            self.gate = _BOT_GATE
            self.gate_per_second = shared.bot_requests_per_second
            self.deduplicates = True
            self._headers["authorization"] = f"Bot {shared.bot_token}"

    @staticmethod
    def owns(url: SplitResult) -> bool:
        return is_discord(url)

    def lands_at(self) -> Sequence[str]:
        # Use the queue's name (`lane`) rather than the URL, because that name is the same for every
        # spelling of a webhook's URL.
        return [self.lane, self._fixed_thread or ""]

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
            # If a retry repeats the nonce, Discord returns the first message and posts no second.
            body["nonce"] = sending.id[:_MAX_NONCE_LENGTH]
            body["enforce_nonce"] = True
        return body

    async def send(self, http: Http, sending: Sending) -> Outcome:
        # In a forum channel, the first message about an event opens a forum post (a Discord
        # thread). Later messages about the event go into that post.
        thread = _forum_post_id(sending) or self._fixed_thread
        opens_post = self._is_forum and not thread and not sending.edit

        method = "PATCH" if sending.edit else "POST"
        if self.settings.channel:
            url = self._bot_url(sending, thread, opens_post)
        else:
            url = self._webhook_url(sending, thread)
        body = self._forum_post_body(sending) if opens_post else self.body(sending)
        reply = await http.request(
            method, url, headers=self._headers, json=body, files=sending.files
        )
        return self._outcome(reply, sending, opens_post)

    # --- Building the request ---

    def _bot_url(self, sending: Sending, thread: str | None, opens_post: bool) -> str:
        channel_url = f"{self._base_url}/channels/{thread or self.settings.channel}"
        if sending.edit and sending.previous:
            return f"{channel_url}/messages/{sending.previous['id']}"
        if opens_post:
            return f"{channel_url}/threads"
        return f"{channel_url}/messages"

    def _webhook_url(self, sending: Sending, thread: str | None) -> str:
        url = self._base_url
        query = dict(self._query)
        query.pop("wait", None)
        if sending.edit and sending.previous:
            url += f"/messages/{sending.previous['id']}"
        else:
            # `wait` makes Discord answer with the new message, whose id is needed to edit it.
            query["wait"] = "true"
        if thread:
            query["thread_id"] = thread
        if query:
            url += f"?{urlencode(query)}"
        return url

    def _forum_post_body(self, sending: Sending) -> Body:
        """Return the JSON that opens a forum post, with the headline as its title."""
        first_line = unmarked(sending.message.headline).partition("\n")[0]
        title = clip(first_line, _MAX_POST_TITLE_LENGTH)
        body: Body
        if self.settings.channel:
            body = {"name": title, "message": discord_body(sending)}
        else:
            body = {**self.body(sending), "thread_name": title}
        if self.settings.tags:
            body["applied_tags"] = list(self.settings.tags)
        return body

    # --- Interpreting the answer ---

    def _outcome(self, reply: Reply, sending: Sending, opened_post: bool) -> Outcome:
        """Return what Discord's answer means for the delivery and for the rate limit."""
        bucket = read_bucket(reply)
        if bucket and not sending.edit:
            self._post_bucket = bucket.name
        if reply.status == 429:
            reason = reply.reason(self._error_text(reply))
            return throttled_outcome(reply, bucket, reason, sending.edit, self._post_bucket)

        if not reply.ok:
            outcome = self._failure(reply, sending)
        elif reply.is_web_page:
            right_address = bool(self.settings.channel) or "/webhooks/" in self._base_url
            outcome = unexpected_web_page(reply, right_address)
        elif sending.edit:
            outcome = Outcome(Verdict.DELIVERED, reference=_edited_reference(reply, sending))
        else:
            reference = _posted_reference(reply, sending, opened_post)
            outcome = Outcome(Verdict.DELIVERED, reference=reference)
        # An edit that must be retried should not hold back new messages.
        edits_only = sending.edit and outcome.verdict is Verdict.RETRY
        return replace(outcome, bucket=bucket, edits_only=edits_only)

    def _failure(self, reply: Reply, sending: Sending) -> Outcome:
        """Return the outcome for any error other than a 429."""
        code = reply.json.get("code")
        detail = self._error_text(reply)
        if reply.status >= 500 or code == _BLOCKED_BY_CLOUDFLARE:
            return temporary_failure(reply, detail)

        # If the channel is not of the expected type, switch to the other type and retry at once.
        if self._is_forum and code == _NOT_A_FORUM:
            self._is_forum = False
            return Outcome(Verdict.THROTTLED, Reason("discord.no_forum"), wait=0)
        if not self._is_forum and code in (_FORUM_NEEDS_POST, _NOT_A_TEXT_CHANNEL):
            self._is_forum = True
            return Outcome(Verdict.THROTTLED, Reason("discord.is_forum"), wait=0)

        # If only the earlier message or its forum post is lost, the channel itself still works.
        if sending.edit and code in (_UNKNOWN_MESSAGE, _NOT_OUR_MESSAGE, *_THREAD_CLOSED):
            return Outcome(Verdict.MESSAGE_GONE, reply.reason(detail))
        if _forum_post_id(sending) is not None and code in (_UNKNOWN_CHANNEL, *_THREAD_CLOSED):
            return Outcome(Verdict.MESSAGE_GONE, reply.reason(detail))
        return self._refusal(reply, detail)

    def _refusal(self, reply: Reply, detail: str) -> Outcome:
        """Return the outcome for an error about the channel, the credentials or the body."""
        code = reply.json.get("code")
        reason = reply.reason(detail)
        if code == _UNKNOWN_CHANNEL:
            return Outcome(Verdict.DESTINATION_GONE, reason, deleted=True)
        if code == _POST_NEEDS_TAG:
            return gone_for_now(reply, Reason("discord.needs_tag"))
        # A 403 or 404 disables the destination only if it has one of Discord's error codes.
        # Without a code it may come from a proxy, so the request is retried.
        if code in _THREAD_CLOSED or (reply.status == 403 and code):
            return gone_for_now(reply, detail)
        if reply.status in (400, 413):
            return Outcome(Verdict.BODY_REFUSED, reason)
        if reply.status == 401 and self.settings.channel:
            return Outcome(Verdict.DESTINATION_GONE, reason, wait_all=_BAD_TOKEN_PAUSE_SECONDS)
        if reply.status in (401, 410) or (reply.status == 404 and code):
            return Outcome(Verdict.DESTINATION_GONE, reason)
        return temporary_failure(reply, detail)

    def _error_text(self, reply: Reply) -> str:
        return without_secrets(reply.json.get("message"), self.secrets)


def _forum_post_id(sending: Sending) -> str | None:
    """Return the id of the forum post that an earlier message about the event opened, if any."""
    if sending.previous is None:
        return None
    return sending.previous.get("thread")


def _posted_reference(reply: Reply, sending: Sending, opened_post: bool) -> Reference | None:
    """Return a new message's reference, which holds its id and the id of its forum post."""
    answer = reply.json
    post_id = _forum_post_id(sending)
    reference = {}
    # If the answer has no usable id, none is stored, and the message cannot be edited later.
    if "id" in answer and str(answer["id"]).isalnum():
        reference["id"] = str(answer["id"])
        if opened_post:
            # Discord answers a webhook with the message, whose `channel_id` is the forum post's id.
            # It answers the bot with the forum post itself, which has its first message's id.
            post_id = answer.get("channel_id", answer["id"])
    if post_id:
        reference["thread"] = str(post_id)
    return reference or None


def _edited_reference(reply: Reply, sending: Sending) -> Reference:
    """Return an edited message's reference, with the ids of the files that it has now."""
    reference = dict(sending.previous or {})
    if not reply.json and not sending.files:
        # The answer broke off, but the edit uploaded nothing, so the old ids are still right.
        return reference
    for old_key in ATTACHMENT_KEYS.values():
        reference.pop(old_key, None)
    attachments = reply.json.get("attachments")
    if not isinstance(attachments, list):
        return reference
    for attachment in attachments:
        if "id" not in attachment:
            continue
        key = ATTACHMENT_KEYS.get(attachment.get("filename", MAP_FILE_NAME))
        if key:
            reference[key] = str(attachment["id"])
    return reference
