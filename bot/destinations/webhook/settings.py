"""The keys of a webhook destination in the rules file."""

import base64
import re
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from bot.destinations.base import DestinationSettings
from bot.destinations.webhook.custom_body import CONTENT_TYPES
from bot.support import fields
from bot.support.fields import Address, Flag, NestedError, Seconds, choice
from bot.support.i18n import tr, translatable

_RESERVED_HEADERS = ("content-length", "transfer-encoding", "webhook-id", "webhook-timestamp")
_HEADER_NAME = re.compile(r"[A-Za-z0-9_.-]+")
_JSON_CONTENT_TYPE = re.compile(r"(?i)\w+/([\w.-]+\+)?json\s*(;|$)")
_METHODS = {"post": "POST", "put": "PUT", "patch": "PATCH", "get": "GET"}

_read_method = choice(translatable("method"), _METHODS)
_read_send = choice(translatable("setting"), {"events": "events", "state": "state"})
_read_format = choice(translatable("format"), {name: name for name in CONTENT_TYPES})


def _read_signing_secret(value: object) -> str:
    """Check that a secret is base64. The `whsec_` prefix and the padding are optional."""
    written = fields.secret(value)
    if fields.is_unset(written):
        return written
    encoded = written.removeprefix("whsec_").rstrip("=")
    padding = "=" * (-len(encoded) % 4)
    try:
        key = base64.b64decode(encoded + padding, validate=True)
    except ValueError:
        key = b""
    if not key:
        raise ValueError(
            tr("it must be base64; make one with: echo whsec_$(openssl rand -base64 32)")
        )
    return written


def _read_headers(value: object) -> dict[str, str]:
    """Check the operator's extra headers, and return them with their names in lower case."""
    if not isinstance(value, dict):
        raise ValueError(tr("write each header as `Name: value`"))
    headers = {}
    for name, written in value.items():
        if not _HEADER_NAME.fullmatch(name) or name.lower() in _RESERVED_HEADERS:
            raise NestedError(
                tr("this header's name is malformed, or yurebot sets it itself"), name
            )
        if not (isinstance(written, str) and written.isascii() and written.strip().isprintable()):
            raise NestedError(tr("a header's value is one line of ASCII"), name)
        headers[name.lower()] = written.strip()
    return headers


def _read_repeat(value: object) -> bool | float:
    """Read `repeat`, which is either a flag or a duration."""
    if fields.word(value) in ("true", "yes", "on", "false", "no", "off"):
        return fields.flag(value)
    return fields.seconds(value)


class WebhookSettings(DestinationSettings):
    """The keys of `type: webhook`."""

    url: Address
    # If a secret is given, every request is signed with it.
    secret: Annotated[str | None, PlainValidator(_read_signing_secret)] = None
    headers: Annotated[dict[str, str], PlainValidator(_read_headers)] = {}  # noqa: RUF012
    # True if the standard body should include `data.telegrams`, with every city and station.
    detail: Flag = False
    # The minimum time between two requests to the URL.
    min_interval: Seconds | None = None
    timeout: Seconds = 15
    method: Annotated[str, PlainValidator(_read_method)] = "POST"
    format: Annotated[str, PlainValidator(_read_format)] = "json"
    # The operator's own body, which replaces the standard one. Each string in it is a template.
    body: Any = None
    # "events" sends each alert. "state" sends a summary of the active alerts whenever it changes.
    send: Annotated[str, PlainValidator(_read_send)] = "events"
    # With `send: state`, an unchanged state is sent again at this interval, in seconds. `True`
    # means the default schedule, and `False` means never.
    repeat: Annotated[bool | float, PlainValidator(_read_repeat)] = True

    @property
    def follows_state(self) -> bool:
        return self.send == "state"

    @property
    def body_format(self) -> str:
        """The format in which the body is really encoded, which may differ from `format`."""
        if self.method == "GET":
            # A GET sends its body's keys as the URL's query, which is encoded like a form.
            return "form" if self.format == "json" else self.format
        content_type = self.headers.get("content-type", "")
        if self.format == "text" and _JSON_CONTENT_TYPE.match(content_type):
            return "json"
        return self.format

    @model_validator(mode="after")
    def _check_state_keys(self) -> Self:
        if self.follows_state and self.digest:
            raise NestedError(tr("a destination with `send: state` is sent nothing else"), "digest")
        if "repeat" in self.model_fields_set and not self.follows_state:
            raise NestedError(tr("only a destination with `send: state` repeats"), "repeat")
        return self

    @model_validator(mode="after")
    def _check_body_suits_format(self) -> Self:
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
