"""LINE, through its Messaging API."""

import re
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Quota,
    Sending,
    Shared,
    Verdict,
    failure,
    gone_for_now,
    lane_for,
    web_page,
)
from bot.destinations.line.body import line_message, mentionee
from bot.destinations.reasons import quoted
from bot.engine import Rule, Updates
from bot.http import Http, Reply
from bot.support.fields import Address, Secret, is_unset
from bot.support.i18n import tr
from bot.support.reasons import Reason

_BROADCASTS = Quota(60, 3600, refills=True)
# LINE speaks of its monthly limit also while another message holds the rest of the quota.
_HELD_QUOTA_SECONDS = 120
_ID = re.compile(r"[UCR][0-9a-f]{32}")
_BAD_RECIPIENT = re.compile(r"The property, 'to',|Failed to send messages")


class LineSettings(DestinationSettings):
    token: Secret
    # A user, group or room. Without it, every friend of the account gets the message.
    to: Secret | None = None
    api_url: Address = "https://api.line.me"


class Line(Destination):
    """A LINE user or group, or all friends of an official account."""

    settings_type = LineSettings
    posts_silently = True
    settings: LineSettings
    collapses = deduplicates = True

    def __init__(self, name: str, settings: LineSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        base = re.sub(r"(/v2(/bot(/message)?)?)?/*$", "", settings.api_url)
        self._url = f"{base}/v2/bot/message/{'push' if settings.to else 'broadcast'}"
        self._to_group = (settings.to or "").startswith(("C", "R"))
        self.warm_url = self._url
        self.lane = lane_for("line", self._url, settings.token, settings.to or "")
        self.broadcast = not settings.to
        self.quota = _BROADCASTS if self.broadcast else None

    def lands_at(self) -> Sequence[str]:
        return [self._url, self.settings.to or self.settings.token]

    def can_mention(self, mention: str) -> bool:
        return self._to_group and mentionee(mention) is not None

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        yield (
            tr(
                "LINE's free plan has a quota of 200 messages a month, counted per recipient: "
                "one alert to a group of 20 uses 20. Keep its rules to strong shaking and "
                "tsunami"
            )
        )
        to = self.settings.to
        if to and not (is_unset(to) or _ID.fullmatch(to)):
            yield tr("`to` is not like LINE's ids, which are U, C or R and 32 hexadecimal digits")
        if not is_unset(to or ""):
            yield from self.lost_mentions(rules, tr("LINE can mention only in a group"))

    @property
    def updates(self) -> Updates:
        # Each message spends quota.
        return self.settings.updates or Updates.NONE

    @property
    def secrets(self) -> list[str]:
        return [self.settings.token, self.settings.to or ""]

    def body(self, sending: Sending) -> Body:
        mentions = sending.mentions if self._to_group and not sending.plain else ()
        to = {"to": self.settings.to} if self.settings.to else {}
        messages = [line_message(sending, mentions)]
        return {**to, "messages": messages, "notificationDisabled": sending.silent}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        headers = {
            "authorization": f"Bearer {self.settings.token}",
            "x-line-retry-key": str(uuid.uuid5(uuid.NAMESPACE_OID, sending.id)),
        }
        reply = await http.request("POST", self._url, headers=headers, json=self.body(sending))
        # 409 says that an earlier attempt with this key was accepted.
        if not (reply.ok or reply.status == 409):
            return self._failure(reply, sending)
        if reply.is_web_page:
            return web_page(reply, right_address=True)
        return Outcome(Verdict.DELIVERED)

    def _failure(self, reply: Reply, sending: Sending) -> Outcome:
        said = str(reply.json.get("message", ""))
        if reply.status == 429 and "monthly limit" in said:
            spent = Reason("line.monthly_limit")
            return replace(gone_for_now(reply, spent), doubt_for=_HELD_QUOTA_SECONDS)
        # A mention of somebody who left the group may be refused in the same words.
        without_mentions = sending.plain or not sending.mentions
        if reply.status == 400 and without_mentions and _BAD_RECIPIENT.match(said):
            return gone_for_now(reply, Reason("line.bad_recipient"))
        return failure(reply, quoted(said, self.secrets))
