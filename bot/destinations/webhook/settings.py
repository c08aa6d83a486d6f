"""The keys of a webhook."""

import base64
import re
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from bot.destinations.base import DestinationSettings
from bot.destinations.webhook.shape import CONTENT_TYPES
from bot.support import fields
from bot.support.fields import Address, Flag, NestedError, Seconds, choice
from bot.support.i18n import tr, translatable

_RESERVED_HEADERS = ("content-length", "transfer-encoding", "webhook-id", "webhook-timestamp")
_JSON_TYPE = re.compile(r"(?i)\w+/([\w.-]+\+)?json\s*(;|$)")
_read_method = choice(
    translatable("method"), {name.lower(): name for name in ("POST", "PUT", "PATCH", "GET")}
)
_read_send = choice(translatable("setting"), {"events": "events", "state": "state"})
_read_format = choice(translatable("format"), {name: name for name in CONTENT_TYPES})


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
        raise ValueError(
            tr("it must be base64; make one with: echo whsec_$(openssl rand -base64 32)")
        )
    return written


def _headers(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError(tr("write each header as `Name: value`"))
    for name, written in value.items():
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", name) or name.lower() in _RESERVED_HEADERS:
            raise NestedError(
                tr("this header's name is malformed, or yurebot sets it itself"), name
            )
        if not (isinstance(written, str) and written.isascii() and written.strip().isprintable()):
            raise NestedError(tr("a header's value is one line of ASCII"), name)
    return {name.lower(): written.strip() for name, written in value.items()}


def _repeat(value: object) -> bool | float:
    if fields.word(value) in ("true", "yes", "on", "false", "no", "off"):
        return fields.flag(value)
    return fields.seconds(value)


class WebhookSettings(DestinationSettings):
    url: Address
    secret: Annotated[str | None, PlainValidator(_signing_secret)] = None
    headers: Annotated[dict[str, str], PlainValidator(_headers)] = {}  # noqa: RUF012
    # Adds `data.telegrams`, with every city and station.
    detail: Flag = False
    min_interval: Seconds | None = None
    timeout: Seconds = 15
    method: Annotated[str, PlainValidator(_read_method)] = "POST"
    format: Annotated[str, PlainValidator(_read_format)] = "json"
    # In place of the standard body. Each string in it is a template.
    body: Any = None
    send: Annotated[str, PlainValidator(_read_send)] = "events"
    repeat: Annotated[bool | float, PlainValidator(_repeat)] = True

    @property
    def follows_state(self) -> bool:
        return self.send == "state"

    @property
    def body_format(self) -> str:
        """A GET has its body's keys as its query. Text under a JSON `Content-Type` is JSON."""
        if self.method == "GET":
            return "form" if self.format == "json" else self.format
        if self.format == "text" and _JSON_TYPE.match(self.headers.get("content-type", "")):
            return "json"
        return self.format

    @model_validator(mode="after")
    def _state_and_nothing_else(self) -> Self:
        if self.follows_state and self.digest:
            raise NestedError(tr("a destination with `send: state` is sent nothing else"), "digest")
        if "repeat" in self.model_fields_set and not self.follows_state:
            raise NestedError(tr("only a destination with `send: state` repeats"), "repeat")
        return self

    @model_validator(mode="after")
    def _body_suits_its_format(self) -> Self:
        body = self.body
        if body is None and self.format != "json":
            raise NestedError(tr("`format: {format}` needs a `body`", format=self.format), "format")
        if self.format == "text" and not isinstance(body, str):
            raise NestedError(tr("with `format: text` it is one template, without keys"), "body")
        is_plain_text = isinstance(body, str) and not body.lstrip().startswith(("{", "["))
        if self.format == self.body_format == "json" and is_plain_text:
            raise NestedError(tr("write it as keys and values, or add `format: text`"), "body")
        if self.body_format == "form" and body is not None:
            if not isinstance(body, dict):
                raise NestedError(tr("write each field of a form as `name: value`"), "body")
            for key, value in body.items():
                if isinstance(value, dict):
                    raise NestedError(tr("a form's field cannot have keys of its own"), "body", key)
        return self
