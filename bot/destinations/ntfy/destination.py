"""ntfy's push notifications."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import PlainValidator

from bot.destinations.addresses import secret_parts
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
    failure,
    gone_for_now,
    lane_for,
    web_page,
)
from bot.destinations.ntfy.body import ntfy_body, priority_of
from bot.destinations.reasons import quoted
from bot.engine import Rule
from bot.http import Http
from bot.support.fields import Flag, Secret, address, is_unset
from bot.support.i18n import tr
from bot.support.reasons import Reason

_TOPIC = re.compile(r"[-_A-Za-z0-9]{1,64}")
_REQUEST_LIMIT, _DAILY_QUOTA = 42901, 42908
# A burst of 60 and then one request in five seconds, for all topics together.
_QUOTA = Quota(60, 300, refills=True)


def _root_and_topic(url: str) -> tuple[str, str]:
    parts = urlsplit(url)
    folder, _, topic = parts.path.rstrip("/").rpartition("/")
    return parts._replace(path=f"{folder}/", fragment="").geturl(), topic


def _topic_address(value: object) -> str:
    url = address(value)
    if not (is_unset(url) or _TOPIC.fullmatch(_root_and_topic(url)[1])):
        raise ValueError(
            tr(
                "it must end in the topic, like https://ntfy.sh/TOPIC: up to 64 letters, "
                "digits, - or _"
            )
        )
    return url


class NtfySettings(DestinationSettings):
    url: Annotated[str, PlainValidator(_topic_address)]
    token: Secret | None = None
    rate_limit: Flag = True


class Ntfy(Destination):
    """An ntfy topic.

    It is not `editable`, although an update replaces its notification: some clients show every
    replacement as new, and each spends the daily quota.
    """

    settings_type = NtfySettings
    posts_silently = True
    needs_only_url = True
    settings: NtfySettings
    collapses = True

    def __init__(self, name: str, settings: NtfySettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self._root, self._topic = _root_and_topic(settings.url)
        self._headers = {"authorization": f"Bearer {settings.token}"} if settings.token else {}
        self.warm_url = self._root
        if settings.rate_limit:
            self.lane, self.quota = lane_for("ntfy", *self.lands_at()[:2]), _QUOTA
        else:
            self.lane = lane_for("ntfy", self._root, self._topic)

    def lands_at(self) -> Sequence[str]:
        root = urlsplit(self._root)
        return [root.netloc.rpartition("@")[2], root.path, self._topic]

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
        return {"topic": self._topic, **ntfy_body(sending)}

    def notes_on(self, sending: Sending) -> Reference:
        return {"priority": str(priority_of(sending))}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        body = self.body(sending)
        reply = await http.request("POST", self._root, headers=self._headers, json=body)
        if reply.ok and reply.is_web_page:
            return web_page(reply, right_address=True)
        if reply.ok:
            reference = {**self.notes_on(sending), "id": body["sequence_id"]}
            return Outcome(Verdict.DELIVERED, reference=reference)
        code = reply.json.get("code")
        if code == _DAILY_QUOTA:
            return gone_for_now(reply, Reason("ntfy.daily_quota"))
        outcome = failure(reply, quoted(reply.json.get("error"), self.secrets))
        if code == _REQUEST_LIMIT and outcome.wait is None:
            return replace(outcome, wait=_QUOTA.seconds / _QUOTA.requests)
        return outcome
