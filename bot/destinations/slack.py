"""Slack, through an incoming webhook or with a bot token. Only a bot can edit and upload."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import PlainValidator, model_validator

from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Sending,
    Shared,
    Verdict,
    gone_for_now,
    hashed_name,
    temporary_failure,
    unexpected_web_page,
)
from bot.destinations.redaction import secret_parts, without_secrets
from bot.http import Http, Reply
from bot.render.message import Message
from bot.render.text import clip, escaped, unlinked, unmarked
from bot.support import fields
from bot.support.fields import Address, Secret, address
from bot.support.i18n import tr

__all__ = ["Slack", "SlackSettings"]

_WEBHOOK_HOSTS = ("hooks.slack.com", "hooks.slack-gov.com")
# Discord reads Slack's format at a URL on these hosts that ends in /slack.
_COMPATIBLE_HOST = re.compile(r"(\w+\.)?discord(app)?\.com")

_MAX_MENTIONS = 60
_MAX_SECTIONS = 40
_MAX_HEADER_LENGTH = 150
_HTML_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# Slack has no escape for its markup, so these symbols are replaced with full-width lookalikes.
_TO_FULL_WIDTH = str.maketrans("*_~`", "＊＿～｀")
_MENTION_PREFIXES = {"user": "@", "group": "!subteam^"}
_USER_OR_GROUP_ID = re.compile(r"[A-Z][A-Z0-9]{1,20}")

_ERROR_CODE = re.compile(r"[a-z_]{1,60}")
# This finds `"ok": false` in an answer that was cut off and cannot be parsed.
_OK_IS_FALSE = re.compile(rb'"ok"\s*:\s*f')
_VERDICTS_BY_STATUS = {400: Verdict.BODY_REFUSED, 410: Verdict.DESTINATION_GONE}
_VERDICTS_BY_ERROR = {
    "invalid_arguments": Verdict.BODY_REFUSED,
    "invalid_attachments": Verdict.BODY_REFUSED,
    "invalid_blocks": Verdict.BODY_REFUSED,
    "invalid_blocks_format": Verdict.BODY_REFUSED,
    "invalid_payload": Verdict.BODY_REFUSED,
    "msg_blocks_too_long": Verdict.BODY_REFUSED,
    "msg_too_long": Verdict.BODY_REFUSED,
    "no_text": Verdict.BODY_REFUSED,
    "too_many_attachments": Verdict.BODY_REFUSED,
    "cant_update_message": Verdict.MESSAGE_GONE,
    "edit_window_closed": Verdict.MESSAGE_GONE,
    "message_not_found": Verdict.MESSAGE_GONE,
    "account_inactive": Verdict.DESTINATION_GONE,
    "invalid_auth": Verdict.DESTINATION_GONE,
    "invalid_token": Verdict.DESTINATION_GONE,
    "no_active_hooks": Verdict.DESTINATION_GONE,
    "no_service": Verdict.DESTINATION_GONE,
    "no_service_id": Verdict.DESTINATION_GONE,
    "no_team": Verdict.DESTINATION_GONE,
    "not_allowed_token_type": Verdict.DESTINATION_GONE,
    "not_authed": Verdict.DESTINATION_GONE,
    "restricted_action": Verdict.DESTINATION_GONE,
    "team_disabled": Verdict.DESTINATION_GONE,
    "token_expired": Verdict.DESTINATION_GONE,
    "token_revoked": Verdict.DESTINATION_GONE,
    "user_not_found": Verdict.DESTINATION_GONE,
    "rate_limited": Verdict.THROTTLED,
    "ratelimited": Verdict.THROTTLED,
}
# Someone may fix these errors in Slack at any time, so the channel is tried again later.
_FIXABLE_ERRORS = {
    "action_prohibited",
    "channel_is_archived",
    "channel_not_found",
    "ekm_access_denied",
    "is_archived",
    "missing_scope",
    "no_permission",
    "not_in_channel",
    "posting_to_general_channel_denied",
    "team_access_not_granted",
}


class SlackSettings(DestinationSettings):
    """The keys of `type: slack`: either a webhook's `url`, or a bot's `token` and `channel`."""

    url: Annotated[str | None, PlainValidator(address)] = None
    token: Secret | None = None
    channel: Annotated[str | None, PlainValidator(fields.plain)] = None
    api_url: Address = "https://slack.com/api"

    @model_validator(mode="after")
    def _check_url_or_token(self) -> Self:
        is_webhook = self.url and not self.token and not self.channel
        is_bot = self.token and self.channel and not self.url
        if not (is_webhook or is_bot):
            raise ValueError(tr("give either a webhook's `url`, or both `token` and `channel`"))
        return self


class Slack(Destination):
    """A Slack channel."""

    settings_type = SlackSettings
    settings: SlackSettings

    collapses = True
    spacing = 1.0
    needs_only_url = True
    path_sign = "/services/"

    def __init__(self, name: str, settings: SlackSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self.editable = settings.token is not None
        self.warm_url = settings.url or settings.api_url
        self.lane = hashed_name("slack", settings.url or f"{settings.token} {settings.channel}")
        self._api_url = settings.api_url.rstrip("/")
        self._headers = {"authorization": f"Bearer {settings.token}"}

    @staticmethod
    def owns(url: SplitResult) -> bool:
        host = url.hostname or ""
        if _COMPATIBLE_HOST.fullmatch(host):
            return url.path.endswith("/slack")
        return host in _WEBHOOK_HOSTS and url.path.startswith("/services")

    def lands_at(self) -> Sequence[str]:
        if self.settings.url:
            return [self.settings.url]
        channel = self.settings.channel or ""
        return [self._api_url, channel.removeprefix("#")]

    def can_mention(self, mention: str) -> bool:
        return _mention_text(mention) is not None

    @property
    def map_lane(self) -> str:
        # Maps get a queue of their own, so that text never waits for an upload's three requests.
        return f"{self.lane}:maps"

    @property
    def secrets(self) -> list[str]:
        if self.settings.url:
            return secret_parts(self.settings.url)
        return [self.settings.token or ""]

    def body(self, sending: Sending) -> Body:
        if not self.editable:
            return _message_body(sending)
        previous = sending.previous
        if sending.edit and previous:
            # An edit leaves out the mentions, because Slack might notify those people again.
            body = _message_body(sending._replace(mentions=()))
            return {"channel": previous.get("channel"), "ts": previous["id"], **body}
        return {"channel": self.settings.channel, **_message_body(sending)}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        if self.settings.url:
            return await self._post_to_webhook(http, sending, self.settings.url)
        if sending.files:
            return await self._upload(http, sending)
        return await self._post_or_edit(http, sending)

    async def _post_to_webhook(self, http: Http, sending: Sending, url: str) -> Outcome:
        reply = await http.request("POST", url, json=self.body(sending))
        if reply.ok and reply.is_web_page:
            right_address = "/services/" in url or self.owns(urlsplit(url))
            return unexpected_web_page(reply, right_address)
        if not reply.ok or reply.json.get("ok") is False:
            return self._failure(reply)
        return Outcome(Verdict.DELIVERED)

    async def _post_or_edit(self, http: Http, sending: Sending) -> Outcome:
        method = "chat.update" if sending.edit else "chat.postMessage"
        reply = await self._call_api(http, method, self.body(sending))
        if not _was_accepted(reply):
            # Slack limits each API method separately, so a limit on edits does not delay posts.
            return replace(self._failure(reply), edits_only=sending.edit)
        if sending.edit:
            return Outcome(Verdict.DELIVERED, reference=sending.previous)
        answer = reply.json
        if "ts" not in answer:
            return Outcome(Verdict.DELIVERED)
        channel = str(answer.get("channel", self.settings.channel))
        return Outcome(Verdict.DELIVERED, reference={"id": str(answer["ts"]), "channel": channel})

    async def _upload(self, http: Http, sending: Sending) -> Outcome:
        """Upload the files as a reply to the earlier message, where they notify nobody."""
        assert sending.previous is not None
        message = sending.message
        uploaded = []
        for name, content, media_type in sending.files:
            reply = await http.request(
                "POST",
                f"{self._api_url}/files.getUploadURLExternal",
                headers={**self._headers, "content-type": "application/x-www-form-urlencoded"},
                content=f"filename={name}&length={len(content)}".encode(),
            )
            upload = reply.json
            if not upload.get("ok") or not urlsplit(str(upload.get("upload_url"))).hostname:
                return self._failure(reply)
            reply = await http.request("POST", upload["upload_url"], content=content)
            if not reply.ok:
                return temporary_failure(reply)
            title = message.map_label if media_type == "image/png" else message.list_label
            uploaded.append({"id": upload.get("file_id"), "title": title})
        body = {
            "files": uploaded,
            "channel_id": sending.previous.get("channel"),
            "thread_ts": sending.previous["id"],
        }
        reply = await self._call_api(http, "files.completeUploadExternal", body)
        if not reply.json.get("ok"):
            return self._failure(reply)
        return Outcome(Verdict.DELIVERED, reference=sending.previous)

    async def _call_api(self, http: Http, method: str, body: Body) -> Reply:
        headers = {**self._headers, "content-type": "application/json; charset=utf-8"}
        return await http.request("POST", f"{self._api_url}/{method}", headers=headers, json=body)

    def _failure(self, reply: Reply) -> Outcome:
        """Return the outcome for a refused request, from Slack's error code or else the status."""
        if reply.ok and reply.is_web_page:
            return unexpected_web_page(reply, right_address=True)
        error = _error_code(reply)
        if error in _FIXABLE_ERRORS and reply.status < 500:
            return gone_for_now(reply, error)

        detail = error
        if error not in _VERDICTS_BY_ERROR:
            detail = without_secrets(error, self.secrets)
        # This error has many variants, such as `restricted_action_read_only_channel`.
        if error.startswith("restricted_action"):
            error = "restricted_action"
        verdict = _VERDICTS_BY_ERROR.get(error) or _VERDICTS_BY_STATUS.get(reply.status)
        if verdict is None or reply.status == 429 or reply.status >= 500:
            return temporary_failure(reply, detail)
        if verdict is Verdict.THROTTLED:
            return Outcome(verdict, reply.reason(detail), wait=reply.retry_after)
        return Outcome(verdict, reply.reason(detail))


def _was_accepted(reply: Reply) -> bool:
    """Return whether Slack's API accepted a message. The API answers 200 to most refusals too."""
    if not reply.ok:
        return False
    if reply.json.get("ok"):
        return True
    if reply.complete or reply.is_web_page:
        return False
    # The answer was cut off, so assume success unless the part that arrived shows a refusal.
    return not _OK_IS_FALSE.search(reply.content)


def _error_code(reply: Reply) -> str:
    """Return Slack's error code, or "". The API gives it in JSON, and a webhook as plain text."""
    error = str(reply.json.get("error", reply.text)).strip()
    if _ERROR_CODE.fullmatch(error):
        return error
    return ""


def _message_body(sending: Sending) -> Body:
    """Return a message's `text`, which notifications show, and its Block Kit `blocks`."""
    message = sending.message
    mentions = []
    for mention in sending.mentions[:_MAX_MENTIONS]:
        mention_text = _mention_text(mention)
        if mention_text:
            mentions.append(mention_text)
    pings = " ".join(mentions)
    text = _escape(message.marked_text if sending.plain else message.headline, 2800)
    body: Body = {"text": f"{text} {pings}".strip(), "unfurl_links": False}
    if not sending.plain:
        body["blocks"] = _blocks(sending, text, pings)
    return body


def _mention_text(mention: str) -> str | None:
    """Return Slack's markup for a mention such as "user:U123", or `None` if it has none."""
    kind, _, target_id = mention.partition(":")
    if not target_id:
        return "<!here>" if kind == "here" else "<!channel>"
    # A rule that also sends to other platforms may hold their ids, which look different.
    if kind in _MENTION_PREFIXES and _USER_OR_GROUP_ID.fullmatch(target_id):
        return f"<{_MENTION_PREFIXES[kind]}{target_id}>"
    return None


def _blocks(sending: Sending, headline: str, pings: str) -> list[Body]:
    """Return the message's blocks. `headline` and `pings` are already in Slack's markup."""
    message = sending.message
    if message.replaced:
        return [_context_block([headline])]
    blocks = [_heading_block(message, headline)]
    if pings:
        blocks.append(_section_block(pings))
    if message.lead:
        blocks.append(_section_block(_escape("\n".join(message.lead), 3000)))
    for section in message.sections[:_MAX_SECTIONS]:
        title = _escape(section.title, 200)
        lines = _escape("\n".join(section.lines), 2700)
        blocks.append(_section_block(f"*{title}*\n{lines}"))

    small_print = []
    footer = _escape(message.footer, 1000)
    if footer:
        small_print.append(footer)
    for label, url in sending.links:
        small_print.append(f"<{url.translate(_HTML_ENTITIES)}|{_escape(label, 100)}>")
    if small_print:
        blocks.append(_context_block(small_print))
    return blocks


def _heading_block(message: Message, headline: str) -> Body:
    """Return the headline as a header, or as a section if it is too long or may hold markup."""
    if message.withdrawn:
        # The alert was cancelled, so its headline is struck through after the label.
        struck = _escape(message.headline.removeprefix(message.label), 900).replace("\n", " ")
        return _section_block(f"{_escape(message.label, 200)} ~{struck.strip()}~")
    if message.own_wording or len(headline) > _MAX_HEADER_LENGTH - 10:
        return _section_block(headline)
    title = clip(unmarked(message.headline).translate(_HTML_ENTITIES), _MAX_HEADER_LENGTH)
    return {"type": "header", "text": {"type": "plain_text", "text": title}}


def _section_block(text: str) -> Body:
    return {"type": "section", "text": _markdown(text)}


def _context_block(texts: Sequence[str]) -> Body:
    return {"type": "context", "elements": [_markdown(text) for text in texts]}


def _markdown(text: str) -> Body:
    return {"type": "mrkdwn", "text": text, "verbatim": True}


def _escape(rendered: str, max_length: int) -> str:
    """Escape a template's output for Slack, and cut it to `max_length`."""
    text = escaped(rendered, _escape_value).translate(_HTML_ENTITIES)
    return clip(text, max_length)


def _escape_value(value: str) -> str:
    """Keep Slack from reading an inserted value as markup, a link or a mention."""
    return unlinked(value.translate(_TO_FULL_WIDTH)).replace("@", "@\u200b")
