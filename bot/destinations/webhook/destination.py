"""Any HTTP endpoint, signed to Standard Webhooks."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any
from urllib.parse import quote, urlsplit

import orjson
import standardwebhooks

from bot.destinations.addresses import secret_parts
from bot.destinations.base import (
    Body,
    Destination,
    KeyPath,
    Outcome,
    Request,
    Sending,
    Shared,
    Verdict,
    lane_for,
    temporary_failure,
)
from bot.destinations.webhook.settings import WebhookSettings
from bot.destinations.webhook.shape import CONTENT_TYPES, BodyError, Shape
from bot.engine import Rule
from bot.http import Http
from bot.render.message import Message
from bot.support import fields
from bot.support.i18n import tr
from bot.support.reasons import Reason

log = logging.getLogger(__name__)
# All that the standard body depends on: the message, whether it is silent, its links, and `detail`.
_Contents = tuple[Message, bool, str | None, str | None, bool]


def _body(contents: _Contents) -> Body:
    message, silent, map_url, sites_url, detail = contents
    data = {**message.data, "silent": silent, "map_url": map_url, "sites_url": sites_url}
    if data["kind"] == "state":
        marks = {"mark": data["mark"]} if data["mark"] else {}
        return {
            "type": "state.update",
            "timestamp": data["issued_at"],
            "data": {"active": data["active"], **marks},
        }
    if detail:
        data["telegrams"] = dict(message.telegrams)
    kind = f"{data['kind']}.{data['action']}"
    return {"type": kind, "timestamp": data["issued_at"], "data": data}


# A fan-out sends the same body a thousand times.
@lru_cache(maxsize=4)
def _encoded_body(contents: _Contents) -> bytes:
    return orjson.dumps(_body(contents))


def _with_query(url: str, query: bytes) -> str:
    parts = urlsplit(url)
    added = quote(query, safe="=&%+,:/")
    return parts._replace(query="&".join(filter(None, [parts.query, added]))).geturl()


class Webhook(Destination):
    """An HTTP endpoint that takes yurebot's JSON, or a request in its own shape."""

    settings_type = WebhookSettings
    needs_only_url = True
    settings: WebhookSettings
    chat = False

    def __init__(self, name: str, settings: WebhookSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        secret = settings.secret
        signs = secret is not None and not fields.is_unset(secret)
        self._signer = standardwebhooks.Webhook(secret) if secret and signs else None
        body = settings.body
        self._shape = (
            None if body is None else Shape(body, settings.body_format, self.language, shared)
        )
        self.reads_state = self.follows_state or (body is not None and self._has("active"))
        self.state_repeat = settings.repeat
        self.only_alarms = not (self.follows_state or self._has("action", "text", "active"))
        self.takes_drills = self.why_no_exercise(drill=True) is None
        if settings.min_interval:
            self.spacing = settings.min_interval
            self.lane = lane_for("webhook", settings.url)

    def lands_at(self) -> Sequence[str]:
        return [self.settings.url]

    def _has(self, *names: str) -> bool:
        """Whether the webhook's requests depend on any of these fields."""
        if self._shape:
            return not self._shape.names.isdisjoint(names)
        # The standard body has every field, and a GET without a `body` has none.
        return self.settings.method != "GET"

    @property
    def shows_text(self) -> bool:
        return not self.follows_state and self._has("text")

    def why_no_exercise(self, drill: bool) -> str | None:
        if self.follows_state or self._has("mark", "text") or (drill and self._has("drill")):
            return None
        return tr("its request reads neither `mark` nor `text`, and would look like a real alert")

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        if self.follows_state and not self._has("active"):
            yield tr("its body does not use `active`, which is all that `send: state` changes")
        if self._shape and not self.reads_state and "action" in self._shape.deciding:
            yield tr(
                "its body decides from `action`, so one event's cancel can end another's alarm;"
                " use `send: state` and `active.alarm`"
            )

    def template_mistakes(self, samples: Iterable[Sending]) -> Iterator[tuple[KeyPath, str]]:
        for error in self._shape.errors(samples) if self._shape else ():
            yield error.path, str(error)

    @property
    def secrets(self) -> list[str]:
        settings = self.settings
        return [*secret_parts(settings.url), settings.secret or "", *settings.headers.values()]

    def body(self, sending: Sending) -> Any:
        try:
            return self._shape.fill(sending) if self._shape else _body(self._contents(sending))
        except BodyError:
            return _body(self._contents(sending))

    def own_request(self, sending: Sending) -> Request | None:
        return self._request(sending) if self._shape else None

    def _request(self, sending: Sending) -> Request:
        settings = self.settings
        content_type = settings.headers.get("content-type", CONTENT_TYPES[settings.body_format])
        if self._shape:
            try:
                content = self._shape.encode(self._shape.fill(sending))
                return Request(settings.method, content_type, content)
            except BodyError as error:
                if self.template_error != str(error):
                    log.error("%s gets the standard body, as its own failed: %s", self.name, error)
                self.template_error, content_type = str(error), CONTENT_TYPES["json"]
        standard = b"" if settings.method == "GET" else _encoded_body(self._contents(sending))
        return Request(settings.method, content_type, standard)

    def _contents(self, sending: Sending) -> _Contents:
        return (
            sending.message,
            sending.silent,
            sending.map_url,
            sending.site_list_url,
            self.settings.detail,
        )

    async def send(self, http: Http, sending: Sending) -> Outcome:
        (method, content_type, content), now = self._request(sending), int(http.clock.now())
        url, headers = self.settings.url, {"content-type": content_type}
        if method == "GET":
            url, headers, content = _with_query(url, content), {}, b""
        headers = {
            **self.settings.headers,
            **headers,
            "webhook-id": f"msg_{sending.id}",
            "webhook-timestamp": str(now),
        }
        if self._signer:
            moment = datetime.fromtimestamp(now, UTC)
            headers["webhook-signature"] = self._signer.sign(headers["webhook-id"], moment, content)
        reply = await http.request(
            method,
            url,
            headers=headers,
            content=content,
            timeout=self.settings.timeout,
        )
        if reply.ok:
            return Outcome(Verdict.DELIVERED)
        if reply.status == 410:
            return Outcome(Verdict.DESTINATION_GONE, Reason("webhook.gone"))
        return temporary_failure(reply, Reason("webhook.redirect") if reply.status < 400 else "")
