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
    failure_by_status,
    gone_for_now,
    hashed_name,
    unexpected_web_page,
)
from bot.destinations.redaction import without_secrets
from bot.destinations.text import fitted
from bot.engine import Rule, Updates
from bot.http import Http, Reply
from bot.render.text import unlinked, width
from bot.support.fields import Address, Secret, is_unset
from bot.support.i18n import tr
from bot.support.reasons import Reason

__all__ = ["Line", "LineSettings"]

_MAX_TEXT_LENGTH = 5000
_MAX_MENTIONS = 20
_BROADCAST_QUOTA = Quota(60, 3600, refills=True)
# yurebot believes LINE's "monthly limit" error only after it has lasted this many seconds. LINE
# also gives that error briefly, while a message being sent has reserved the rest of the quota.
_RESERVED_QUOTA_SECONDS = 120
# A recipient's id begins with U for a user, C for a group or R for a room.
_RECIPIENT_ID = re.compile(r"[UCR][0-9a-f]{32}")
_USER_MENTION = re.compile(r"user:(U[0-9a-f]{32})")
_BAD_RECIPIENT_ERROR = re.compile(r"The property, 'to',|Failed to send messages")


class LineSettings(DestinationSettings):
    """The keys of `type: line`."""

    token: Secret
    # The id of a user, group or room. Without it, every friend of the account gets the message.
    to: Secret | None = None
    api_url: Address = "https://api.line.me"


class Line(Destination):
    """A LINE user or group, or all friends of an official account."""

    settings_type = LineSettings
    settings: LineSettings

    posts_silently = True
    collapses = True
    deduplicates = True

    def __init__(self, name: str, settings: LineSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        # The operator's `api_url` may already end in a part of the endpoint's path.
        root = re.sub(r"(/v2(/bot(/message)?)?)?/*$", "", settings.api_url)
        if settings.to:
            self._url = f"{root}/v2/bot/message/push"
        else:
            self._url = f"{root}/v2/bot/message/broadcast"
            self.broadcast = True
            self.quota = _BROADCAST_QUOTA
        recipient = settings.to or ""
        self._to_group = recipient.startswith(("C", "R"))
        self.warm_url = self._url
        self.lane = hashed_name("line", self._url, settings.token, recipient)

    def lands_at(self) -> Sequence[str]:
        return [self._url, self.settings.to or self.settings.token]

    def can_mention(self, mention: str) -> bool:
        return self._to_group and _mentionee(mention) is not None

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        yield tr(
            "LINE's free plan has a quota of 200 messages a month, counted per recipient: "
            "one alert to a group of 20 uses 20. Keep its rules to strong shaking and "
            "tsunami"
        )
        recipient = self.settings.to or ""
        if is_unset(recipient):
            return
        if recipient and not _RECIPIENT_ID.fullmatch(recipient):
            yield tr("`to` is not like LINE's ids, which are U, C or R and 32 hexadecimal digits")
        yield from self.lost_mentions(rules, tr("LINE can mention only in a group"))

    @property
    def updates(self) -> Updates:
        # The default is no updates, because each message counts against LINE's monthly quota.
        return self.settings.updates or Updates.NONE

    @property
    def secrets(self) -> list[str]:
        return [self.settings.token, self.settings.to or ""]

    def body(self, sending: Sending) -> Body:
        mentions: Sequence[str] = ()
        if self._to_group and not sending.plain:
            mentions = sending.mentions
        body: Body = {}
        if self.settings.to:
            body["to"] = self.settings.to
        body["messages"] = [_text_message(sending, mentions)]
        body["notificationDisabled"] = sending.silent
        return body

    async def send(self, http: Http, sending: Sending) -> Outcome:
        headers = {
            "authorization": f"Bearer {self.settings.token}",
            "x-line-retry-key": str(uuid.uuid5(uuid.NAMESPACE_OID, sending.id)),
        }
        reply = await http.request("POST", self._url, headers=headers, json=self.body(sending))
        # A 409 means that LINE accepted an earlier attempt with the same retry key.
        if not reply.ok and reply.status != 409:
            return self._failure(reply, sending)
        if reply.is_web_page:
            return unexpected_web_page(reply, right_address=True)
        return Outcome(Verdict.DELIVERED)

    def _failure(self, reply: Reply, sending: Sending) -> Outcome:
        error = str(reply.json.get("message", ""))
        if reply.status == 429 and "monthly limit" in error:
            outcome = gone_for_now(reply, Reason("line.monthly_limit"))
            return replace(outcome, doubt_for=_RESERVED_QUOTA_SECONDS)
        # LINE may give the same error for a bad recipient as for a mention of someone who left the
        # group. So the recipient is blamed only if the message had no mentions.
        without_mentions = sending.plain or not sending.mentions
        if reply.status == 400 and without_mentions and _BAD_RECIPIENT_ERROR.match(error):
            return gone_for_now(reply, Reason("line.bad_recipient"))
        return failure_by_status(reply, without_secrets(error, self.secrets))


def _text_message(sending: Sending, mentions: Sequence[str]) -> Body:
    """Return LINE's message object, with the mentions at the end of the first line."""
    substitution = _substitution(mentions)
    placeholders = "".join(" {" + key + "}" for key in substitution)
    links = "".join(f"\n{label} {url}" for label, url in sending.links)
    room = _MAX_TEXT_LENGTH - _size(links) - len(placeholders)
    text = fitted(sending.message, unlinked, room, _size).marked_text + links
    if not substitution:
        return {"type": "text", "text": text}
    first_line, newline, rest = _escape_braces(text).partition("\n")
    text = first_line + placeholders + newline + rest
    return {"type": "textV2", "text": text, "substitution": substitution}


def _substitution(mentions: Sequence[str]) -> Body:
    """Return LINE's `substitution` object, which maps placeholders such as `m0` to mentions."""
    mentionees: list[Body] = []
    for mention in mentions:
        mentionee = _mentionee(mention)
        # "here" and "everyone" give the same mentionee, which should appear once.
        if mentionee and mentionee not in mentionees and len(mentionees) < _MAX_MENTIONS:
            mentionees.append(mentionee)
    substitution = {}
    for index, mentionee in enumerate(mentionees):
        substitution[f"m{index}"] = {"type": "mention", "mentionee": mentionee}
    return substitution


def _mentionee(mention: str) -> Body | None:
    """Return LINE's `mentionee` object for a mention, or `None` if LINE cannot make it."""
    if ":" not in mention:
        return {"type": "all"}
    user = _USER_MENTION.fullmatch(mention)
    if user:
        return {"type": "user", "userId": user[1]}
    return None


def _escape_braces(text: str) -> str:
    """Double the braces, which LINE would otherwise read as placeholders."""
    return text.replace("{", "{{").replace("}", "}}")


def _size(line: str) -> int:
    # The extra 3 allow for the line break, and for the "■ " before a section's title.
    return width(_escape_braces(line)) + 3
