"""Sends a message to any HTTP endpoint, signed as the Standard Webhooks specification says."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

import orjson
import standardwebhooks

from bot.destinations.base import (
    Body,
    Destination,
    KeyPath,
    Outcome,
    Request,
    Sending,
    Shared,
    Verdict,
    hashed_name,
    temporary_failure,
)
from bot.destinations.redaction import secret_parts
from bot.destinations.webhook.custom_body import CONTENT_TYPES, BodyError, CustomBody
from bot.destinations.webhook.settings import WebhookSettings
from bot.engine import Rule
from bot.http import Http
from bot.render.message import Message
from bot.support import fields
from bot.support.i18n import tr
from bot.support.reasons import Reason

log = logging.getLogger(__name__)


class _BodyInputs(NamedTuple):
    """Everything that the standard body depends on. The tuple serves as a cache key."""

    message: Message
    silent: bool
    map_url: str | None
    sites_url: str | None
    detail: bool


class Webhook(Destination):
    """An HTTP endpoint that takes yurebot's standard JSON, or a body that the operator wrote."""

    settings_type = WebhookSettings
    settings: WebhookSettings

    chat = False
    needs_only_url = True

    def __init__(self, name: str, settings: WebhookSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self._signer: standardwebhooks.Webhook | None = None
        if settings.secret and not fields.is_unset(settings.secret):
            self._signer = standardwebhooks.Webhook(settings.secret)
        self._custom_body: CustomBody | None = None
        if settings.body is not None:
            self._custom_body = CustomBody(
                settings.body, settings.body_format, self.language, shared
            )

        # Infer what the receiver understands from the payload fields that it is sent. For example,
        # without `action`, `text` or `active` it cannot tell a cancellation from an alarm.
        body_uses_state = self._custom_body is not None and self._uses_any("active")
        self.reads_state = self.follows_state or body_uses_state
        self.only_alarms = not (self.follows_state or self._uses_any("action", "text", "active"))
        self.takes_drills = self.why_no_exercise(drill=True) is None

        self.state_repeat = settings.repeat
        if settings.min_interval:
            self.spacing = settings.min_interval
            # Destinations with this URL and a `min_interval` share one queue (lane), so that the
            # interval applies to their requests together.
            self.lane = hashed_name("webhook", settings.url)

    def lands_at(self) -> Sequence[str]:
        return [self.settings.url]

    def _uses_any(self, *field_names: str) -> bool:
        """Return whether the webhook's requests depend on any of these payload fields."""
        if self._custom_body:
            return not self._custom_body.used_fields.isdisjoint(field_names)
        # The standard body has every field, and a GET without a `body` has none.
        return self.settings.method != "GET"

    @property
    def shows_text(self) -> bool:
        return not self.follows_state and self._uses_any("text")

    def why_no_exercise(self, drill: bool) -> str | None:
        if self.follows_state or self._uses_any("mark", "text"):
            return None
        if drill and self._uses_any("drill"):
            return None
        return tr("its request reads neither `mark` nor `text`, and would look like a real alert")

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        if self.follows_state and not self._uses_any("active"):
            yield tr("its body does not use `active`, which is all that `send: state` changes")
        tests_action = self._custom_body and "action" in self._custom_body.tested_fields
        if tests_action and not self.reads_state:
            yield tr(
                "its body decides from `action`, so one event's cancel can end another's alarm;"
                " use `send: state` and `active.alarm`"
            )

    def template_mistakes(self, samples: Iterable[Sending]) -> Iterator[tuple[KeyPath, str]]:
        if self._custom_body:
            for error in self._custom_body.errors(samples):
                yield error.path, str(error)

    @property
    def secrets(self) -> list[str]:
        settings = self.settings
        return [*secret_parts(settings.url), settings.secret or "", *settings.headers.values()]

    def body(self, sending: Sending) -> Any:
        if self._custom_body:
            try:
                return self._custom_body.fill(sending)
            except BodyError:
                pass  # A failing template falls back to the standard body, as it does in `send`.
        return _standard_body(self._body_inputs(sending))

    def own_request(self, sending: Sending) -> Request | None:
        if self._custom_body:
            return self._request(sending)
        return None

    async def send(self, http: Http, sending: Sending) -> Outcome:
        method, content_type, content = self._request(sending)
        url = self.settings.url
        headers = dict(self.settings.headers)
        if method == "GET":
            # A GET has no body, so its content goes in the query.
            url = _with_query(url, content)
            content = b""
        else:
            headers["content-type"] = content_type

        now = int(http.clock.now())
        headers["webhook-id"] = f"msg_{sending.id}"
        headers["webhook-timestamp"] = str(now)
        if self._signer:
            moment = datetime.fromtimestamp(now, UTC)
            headers["webhook-signature"] = self._signer.sign(headers["webhook-id"], moment, content)

        reply = await http.request(
            method, url, headers=headers, content=content, timeout=self.settings.timeout
        )
        if reply.ok:
            return Outcome(Verdict.DELIVERED)
        if reply.status == 410:
            return Outcome(Verdict.DESTINATION_GONE, Reason("webhook.gone"))
        if reply.status < 400:
            return temporary_failure(reply, Reason("webhook.redirect"))
        return temporary_failure(reply)

    def _request(self, sending: Sending) -> Request:
        """Return the request for a message.

        If the operator's own body fails, the request has the standard body instead, so that the
        alert is not lost.
        """
        settings = self.settings
        content_type = settings.headers.get("content-type", CONTENT_TYPES[settings.body_format])
        if self._custom_body:
            try:
                return Request(settings.method, content_type, self._custom_body.encode(sending))
            except BodyError as error:
                if self.template_error != str(error):
                    log.error("%s gets the standard body, as its own failed: %s", self.name, error)
                self.template_error = str(error)
                content_type = CONTENT_TYPES["json"]
        if settings.method == "GET":
            return Request(settings.method, content_type, b"")
        content = _encoded_standard_body(self._body_inputs(sending))
        return Request(settings.method, content_type, content)

    def _body_inputs(self, sending: Sending) -> _BodyInputs:
        return _BodyInputs(
            sending.message,
            sending.silent,
            sending.map_url,
            sending.site_list_url,
            self.settings.detail,
        )


def _standard_body(inputs: _BodyInputs) -> Body:
    """Return yurebot's standard JSON, which has a `type`, a `timestamp` and the `data`."""
    data = dict(inputs.message.data)
    if data["kind"] == "state":
        state = {"active": data["active"]}
        if data["mark"]:
            state["mark"] = data["mark"]
        return {"type": "state.update", "timestamp": data["issued_at"], "data": state}
    data["silent"] = inputs.silent
    data["map_url"] = inputs.map_url
    data["sites_url"] = inputs.sites_url
    if inputs.detail:
        data["telegrams"] = dict(inputs.message.telegrams)
    event_type = f"{data['kind']}.{data['action']}"
    return {"type": event_type, "timestamp": data["issued_at"], "data": data}


# The result is cached because one alert may send the same body to a thousand webhooks.
@lru_cache(maxsize=4)
def _encoded_standard_body(inputs: _BodyInputs) -> bytes:
    return orjson.dumps(_standard_body(inputs))


def _with_query(url: str, query: bytes) -> str:
    """Return the URL with `query` added after any query that it already has."""
    parts = urlsplit(url)
    added = quote(query, safe="=&%+,:/")
    separator = "&" if parts.query and added else ""
    return parts._replace(query=parts.query + separator + added).geturl()
