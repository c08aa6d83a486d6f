"""Any HTTP endpoint, signed to Standard Webhooks."""

import base64
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import Annotated

import orjson
import standardwebhooks
from pydantic import PlainValidator

from bot.destinations.addresses import address_for, secret_parts
from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Sending,
    Shared,
    Verdict,
    lane_for,
    passing_failure,
)
from bot.http import Http
from bot.render.message import Message
from bot.support import fields
from bot.support.fields import Flag, NestedError, Seconds

_RESERVED_HEADERS = ("content-length", "transfer-encoding", "webhook-id", "webhook-timestamp")
# All that a body depends on: the message, whether it is silent, its map, and `detail`.
_Contents = tuple[Message, bool, str | None, bool]


def _signing_secret(value: object) -> str:
    written = fields.secret(value)
    if fields.is_unset(written):
        return written
    encoded = written.removeprefix("whsec_").rstrip("=")
    try:
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        key = b""
    if not key:
        raise ValueError("it must be base64; make one with: echo whsec_$(openssl rand -base64 32)")
    return written


def _headers(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError("write each header as `Name: value`")
    for name, written in value.items():
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", name) or name.lower() in _RESERVED_HEADERS:
            raise NestedError("this header's name is malformed, or yurebot sets it itself", name)
        if not (isinstance(written, str) and written.isascii() and written.strip().isprintable()):
            raise NestedError("a header's value is one line of ASCII", name)
    return {name.lower(): written.strip() for name, written in value.items()}


class WebhookSettings(DestinationSettings):
    url: Annotated[str, PlainValidator(partial(address_for, "webhook"))]
    secret: Annotated[str | None, PlainValidator(_signing_secret)] = None
    headers: Annotated[dict[str, str], PlainValidator(_headers)] = {}  # noqa: RUF012
    # Adds `data.telegrams`, with every city and station.
    detail: Flag = False
    min_interval: Seconds | None = None
    timeout: Seconds = 15


def _body(contents: _Contents) -> Body:
    message, silent, map_url, detail = contents
    data = {**message.data, "silent": silent, "map_url": map_url}
    if detail:
        data["telegrams"] = dict(message.telegrams)
    kind = f"{data['kind']}.{data['action']}"
    return {"type": kind, "timestamp": data["issued_at"], "data": data}


# A fan-out sends the same body a thousand times.
@lru_cache(maxsize=4)
def _encoded_body(contents: _Contents) -> bytes:
    return orjson.dumps(_body(contents))


class Webhook(Destination):
    """An HTTP endpoint that takes yurebot's own JSON."""

    settings_type = WebhookSettings
    settings: WebhookSettings

    def __init__(self, name: str, settings: WebhookSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        secret = settings.secret
        signs = secret is not None and not fields.is_unset(secret)
        self._signer = standardwebhooks.Webhook(secret) if secret and signs else None
        if settings.min_interval:
            self.spacing = settings.min_interval
            self.lane = lane_for("webhook", settings.url)

    def lands_at(self) -> Sequence[str]:
        return [self.settings.url]

    @property
    def secrets(self) -> list[str]:
        settings = self.settings
        return [*secret_parts(settings.url), settings.secret or "", *settings.headers.values()]

    def body(self, sending: Sending) -> Body:
        return _body(self._contents(sending))

    def _contents(self, sending: Sending) -> _Contents:
        return sending.message, sending.silent, sending.map_url, self.settings.detail

    async def send(self, http: Http, sending: Sending) -> Outcome:
        content, now = _encoded_body(self._contents(sending)), int(http.clock.now())
        headers = {
            "content-type": "application/json",
            **self.settings.headers,
            "webhook-id": f"msg_{sending.id}",
            "webhook-timestamp": str(now),
        }
        if self._signer:
            moment = datetime.fromtimestamp(now, UTC)
            headers["webhook-signature"] = self._signer.sign(headers["webhook-id"], moment, content)
        reply = await http.request(
            "POST",
            self.settings.url,
            headers=headers,
            content=content,
            timeout=self.settings.timeout,
        )
        if reply.ok:
            return Outcome(Verdict.DELIVERED)
        if reply.status == 410:
            return Outcome(Verdict.DESTINATION_GONE, "HTTP 410: the endpoint says that it is gone")
        return passing_failure(reply, "(redirects are not followed)" if reply.status < 400 else "")
