"""Slack, through an incoming webhook or with a bot token, which can edit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import PlainValidator, model_validator

from bot.destinations.addresses import secret_parts
from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Sending,
    Shared,
    Verdict,
    gone_for_now,
    lane_for,
    temporary_failure,
    web_page,
)
from bot.destinations.reasons import quoted
from bot.destinations.slack.body import mention_text, slack_body
from bot.http import Http, Reply
from bot.support import fields
from bot.support.fields import Address, Secret, address
from bot.support.i18n import tr

_COMPATIBLE_HOST = re.compile(r"(\w+\.)?discord(app)?\.com")
_ERRORS = {
    Verdict.BODY_REFUSED: """invalid_payload invalid_blocks invalid_blocks_format no_text
        invalid_attachments msg_too_long msg_blocks_too_long too_many_attachments
        invalid_arguments""",
    Verdict.MESSAGE_GONE: "message_not_found cant_update_message edit_window_closed",
    Verdict.DESTINATION_GONE: """invalid_token no_service no_service_id no_active_hooks no_team
        team_disabled user_not_found invalid_auth not_authed token_revoked token_expired
        account_inactive restricted_action not_allowed_token_type""",
    Verdict.THROTTLED: "ratelimited rate_limited",
}
# Somebody may put these right in Slack, without telling us.
_FOR_NOW = frozenset(
    [
        "action_prohibited",
        "channel_not_found",
        "channel_is_archived",
        "is_archived",
        "not_in_channel",
        "missing_scope",
        "no_permission",
        "posting_to_general_channel_denied",
        "ekm_access_denied",
        "team_access_not_granted",
    ]
)
_VERDICTS = {error: verdict for verdict, errors in _ERRORS.items() for error in errors.split()}
_REFUSAL = re.compile(rb'"ok"\s*:\s*f')
_BY_STATUS = {400: Verdict.BODY_REFUSED, 410: Verdict.DESTINATION_GONE}


class SlackSettings(DestinationSettings):
    url: Annotated[str | None, PlainValidator(address)] = None
    token: Secret | None = None
    channel: Annotated[str | None, PlainValidator(fields.plain)] = None
    api_url: Address = "https://slack.com/api"

    @model_validator(mode="after")
    def _url_or_token(self) -> Self:
        if (self.token or self.channel) if self.url else not (self.token and self.channel):
            raise ValueError(tr("give either a webhook's `url`, or both `token` and `channel`"))
        return self


class Slack(Destination):
    """A Slack channel."""

    settings_type = SlackSettings
    needs_only_url, path_sign = True, "/services/"
    settings: SlackSettings
    collapses = True
    spacing = 1.0

    def __init__(self, name: str, settings: SlackSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self.editable = settings.token is not None
        self.warm_url = settings.url or settings.api_url
        self.lane = lane_for("slack", settings.url or f"{settings.token} {settings.channel}")
        self._headers = {"authorization": f"Bearer {settings.token}"}

    @staticmethod
    def owns(url: SplitResult) -> bool:
        slack_host = url.hostname in ("hooks.slack.com", "hooks.slack-gov.com")
        # Discord reads Slack's format at an address with this ending.
        compatible = bool(_COMPATIBLE_HOST.fullmatch(url.hostname or "")) and url.path.endswith(
            "/slack"
        )
        return compatible or (slack_host and url.path.startswith("/services"))

    def lands_at(self) -> Sequence[str]:
        settings = self.settings
        if settings.url:
            return [settings.url]
        return [settings.api_url.rstrip("/"), (settings.channel or "").removeprefix("#")]

    def can_mention(self, mention: str) -> bool:
        return bool(mention_text(mention))

    @property
    def map_lane(self) -> str:
        # An upload takes three requests, and text must not wait for them.
        return f"{self.lane}:maps"

    @property
    def secrets(self) -> list[str]:
        return secret_parts(self.settings.url) if self.settings.url else [self.settings.token or ""]

    def body(self, sending: Sending) -> Body:
        if not self.editable:
            return slack_body(sending)
        if not (sending.edit and sending.previous):
            return {"channel": self.settings.channel, **slack_body(sending)}
        # Slack may notify again of a mention in an edit.
        body = slack_body(sending._replace(mentions=()))
        return {"channel": sending.previous.get("channel"), "ts": sending.previous["id"], **body}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        if self.settings.url:
            return await self._post_to_webhook(http, sending, self.settings.url)
        if sending.files:
            return await self._upload(http, sending)
        method = "chat.update" if sending.edit else "chat.postMessage"
        reply = await self._call(http, method, self.body(sending))
        answer = reply.json
        broke_off = not (reply.complete or reply.is_web_page or _REFUSAL.search(reply.content))
        if not (reply.ok and (answer.get("ok") or broke_off)):
            # Slack's limits are per method.
            return replace(self._failure(reply), edits_only=sending.edit)
        channel = str(answer.get("channel", self.settings.channel))
        reference = {"id": str(answer["ts"]), "channel": channel} if "ts" in answer else None
        return Outcome(Verdict.DELIVERED, reference=sending.previous if sending.edit else reference)

    async def _post_to_webhook(self, http: Http, sending: Sending, url: str) -> Outcome:
        reply = await http.request("POST", url, json=self.body(sending))
        if reply.ok and reply.is_web_page:
            return web_page(reply, "/services/" in url or self.owns(urlsplit(url)))
        refused = not reply.ok or reply.json.get("ok") is False
        return self._failure(reply) if refused else Outcome(Verdict.DELIVERED)

    def _method_url(self, method: str) -> str:
        base = self.settings.api_url.rstrip("/")
        return f"{base}/{method}"

    async def _call(self, http: Http, method: str, body: Body) -> Reply:
        headers = {**self._headers, "content-type": "application/json; charset=utf-8"}
        return await http.request("POST", self._method_url(method), headers=headers, json=body)

    async def _upload(self, http: Http, sending: Sending) -> Outcome:
        """The files go into the message's thread, where they notify nobody."""
        assert sending.previous is not None
        uploaded, message = [], sending.message
        for name, content, media_type in sending.files:
            reply = await http.request(
                "POST",
                self._method_url("files.getUploadURLExternal"),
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
        reply = await self._call(http, "files.completeUploadExternal", body)
        if not reply.json.get("ok"):
            return self._failure(reply)
        return Outcome(Verdict.DELIVERED, reference=sending.previous)

    def _failure(self, reply: Reply) -> Outcome:
        if reply.ok and reply.is_web_page:
            return web_page(reply, right_address=True)
        written = str(reply.json.get("error", reply.text)).strip()
        error = written if re.fullmatch(r"[a-z_]{1,60}", written) else ""
        if error in _FOR_NOW and reply.status < 500:
            return gone_for_now(reply, error)
        # It has many endings, such as `_read_only_channel`.
        family = "restricted_action" if error.startswith("restricted_action") else error
        verdict = _VERDICTS.get(family) or _BY_STATUS.get(reply.status)
        detail = error if error in _VERDICTS else quoted(error, self.secrets)
        if verdict is None or reply.status == 429 or reply.status >= 500:
            return temporary_failure(reply, detail)
        wait = reply.retry_after if verdict is Verdict.THROTTLED else None
        return Outcome(verdict, reply.reason(detail), wait=wait)
