"""Push notifications through an ntfy server."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated
from urllib.parse import urlsplit

import orjson
from pydantic import PlainValidator

from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Quota,
    Reference,
    Sending,
    Shared,
    Verdict,
    failure_by_status,
    gone_for_now,
    hashed_name,
    unexpected_web_page,
)
from bot.destinations.redaction import secret_parts, without_secrets
from bot.destinations.text import fitted
from bot.engine import Rule
from bot.http import Http, Reply
from bot.render.text import clip, unlinked
from bot.support.fields import Flag, Secret, address, is_unset
from bot.support.i18n import tr
from bot.support.reasons import Reason

__all__ = ["Ntfy", "NtfySettings"]

_TOPIC = re.compile(r"[-_A-Za-z0-9]{1,64}")
# ntfy turns a message of 4,096 bytes or more into an attachment.
_MAX_BYTES = 4000
_MAX_TITLE_LENGTH = 250
# A server allows a burst of 60 requests and then one every five seconds, for all topics together.
_SERVER_QUOTA = Quota(60, 300, refills=True)

# ntfy gives these error codes in the `code` field of an answer.
_REQUEST_LIMIT_REACHED = 42901
_DAILY_QUOTA_REACHED = 42908

_WAKING_PRIORITY = 5
_ORDINARY_PRIORITY = 3
_SILENT_PRIORITY = 2
_STRONG_INTENSITIES = ("5-", "5+", "6-", "6+", "7")


def _root_and_topic(url: str) -> tuple[str, str]:
    """Split a topic's URL into the server's URL and the topic's name."""
    parts = urlsplit(url)
    folder, _, topic = parts.path.rstrip("/").rpartition("/")
    root = parts._replace(path=f"{folder}/", fragment="").geturl()
    return root, topic


def _read_topic_url(value: object) -> str:
    url = address(value)
    if is_unset(url):
        return url
    _, topic = _root_and_topic(url)
    if not _TOPIC.fullmatch(topic):
        raise ValueError(
            tr(
                "it must end in the topic, like https://ntfy.sh/TOPIC: up to 64 letters, "
                "digits, - or _"
            )
        )
    return url


class NtfySettings(DestinationSettings):
    """The keys of `type: ntfy`."""

    url: Annotated[str, PlainValidator(_read_topic_url)]
    token: Secret | None = None
    # Set this to false if the server exempts yurebot from ntfy's default rate limit.
    rate_limit: Flag = True


class Ntfy(Destination):
    """An ntfy topic.

    An update replaces the earlier notification. Even so, `editable` is left false, so that only
    major updates are sent by default. Some clients show each replacement as a new notification,
    and each one counts against the daily quota.
    """

    settings_type = NtfySettings
    settings: NtfySettings

    posts_silently = True
    collapses = True
    needs_only_url = True

    def __init__(self, name: str, settings: NtfySettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self._root, self._topic = _root_and_topic(settings.url)
        self._headers: dict[str, str] = {}
        if settings.token:
            self._headers["authorization"] = f"Bearer {settings.token}"
        self.warm_url = self._root
        if settings.rate_limit:
            # All topics on one server share its rate limit, so they share one queue (lane).
            host_and_path = self.lands_at()[:2]
            self.lane = hashed_name("ntfy", *host_and_path)
            self.quota = _SERVER_QUOTA
        else:
            self.lane = hashed_name("ntfy", self._root, self._topic)

    def lands_at(self) -> Sequence[str]:
        root = urlsplit(self._root)
        host_without_login = root.netloc.rpartition("@")[2]
        return [host_without_login, root.path, self._topic]

    def can_mention(self, mention: str) -> bool:
        return False

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        return self.lost_mentions(
            rules, tr("ntfy has no mentions; its priority follows the severity")
        )

    @property
    def secrets(self) -> list[str]:
        return [*secret_parts(self.settings.url), self.settings.token or ""]

    def body(self, sending: Sending) -> Body:
        text = fitted(sending.message, unlinked, _MAX_BYTES, _size).marked_text
        first_line, _, rest = text.partition("\n")
        title = clip(first_line, _MAX_TITLE_LENGTH)
        # The message repeats the first line only if the title was cut, or nothing else is left.
        if rest and title == first_line:
            text = rest
        body: Body = {
            "topic": self._topic,
            "title": title,
            "message": text,
            "priority": _priority(sending),
            "sequence_id": _sequence_id(sending),
        }
        if sending.site_list_url and not sending.plain:
            label = sending.message.list_label
            body["actions"] = [{"action": "view", "label": label, "url": sending.site_list_url}]
        if sending.map_url and not sending.plain:
            body["attach"] = sending.map_url
        return body

    def notes_on(self, sending: Sending) -> Reference:
        return {"priority": str(_priority(sending))}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        body = self.body(sending)
        reply = await http.request("POST", self._root, headers=self._headers, json=body)
        if not reply.ok:
            return self._failure(reply)
        if reply.is_web_page:
            return unexpected_web_page(reply, right_address=True)
        reference = {**self.notes_on(sending), "id": body["sequence_id"]}
        return Outcome(Verdict.DELIVERED, reference=reference)

    def _failure(self, reply: Reply) -> Outcome:
        code = reply.json.get("code")
        if code == _DAILY_QUOTA_REACHED:
            return gone_for_now(reply, Reason("ntfy.daily_quota"))
        outcome = failure_by_status(reply, without_secrets(reply.json.get("error"), self.secrets))
        if code == _REQUEST_LIMIT_REACHED and outcome.wait is None:
            # Wait for as long as the server takes to allow one more request.
            return replace(outcome, wait=_SERVER_QUOTA.seconds / _SERVER_QUOTA.requests)
        return outcome


def _size(line: str) -> int:
    # The extra 4 bytes allow for the "■ " before a section's title. The escaped line break needs 2
    # more, which are already counted as the two quotes that JSON adds.
    return len(orjson.dumps(line)) + 4


def _sequence_id(sending: Sending) -> str:
    """Return the notification's id. ntfy replaces an earlier notification that has the same id.

    Only an update reuses the previous id. Every other message must be noticed, so it gets its own.
    """
    if sending.message.data["action"] == "update" and sending.previous:
        return sending.previous.get("id", sending.id)
    return sending.id


def _priority(sending: Sending) -> int:
    """Return the notification's priority.

    The highest priority wakes the reader, so a drill, a test or a silent message never gets it.
    """
    data = sending.message.data
    if sending.silent:
        return _SILENT_PRIORITY
    if data["drill"] or data["mark"]:
        return _ORDINARY_PRIORITY
    if data["action"] in ("update", "cancel"):
        # An update or a cancel must be as prominent as the notification that it corrects.
        previous = sending.previous or {}
        return max(_ORDINARY_PRIORITY, int(previous.get("priority", _ORDINARY_PRIORITY)))
    if data["tsunami"]["grade"] in ("warning", "major"):
        return _WAKING_PRIORITY
    is_severe = data["warning"] or data["intensity"] in _STRONG_INTENSITIES
    if is_severe and not data["late"] and data["action"] != "downgrade":
        return _WAKING_PRIORITY
    return _ORDINARY_PRIORITY
