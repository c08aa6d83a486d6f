"""Tell the format from the content, unwrap containers, and hand over to that format."""

import base64
import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import orjson

from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import FORMATS, Payload
from bot.telegram.formats.base import Skipped
from bot.telegram.model import Telegram
from bot.telegram.syntax import parse_json, to_text

_CONTROL_FRAMES = ("start", "ping", "pong", "error")


class Document(NamedTuple):
    """A telegram and the UTF-8 text that it was read from, which is what the store keeps."""

    telegram: Telegram
    source: bytes


def read(raw: bytes) -> Document | Skipped:
    """One telegram in any format, or a dmdata frame around one."""
    text = to_text(raw)
    return _read_value(parse_json(text), text) if text[0] in "{[" else read_document(text)


def read_all(raw: bytes) -> Iterator[Document | Skipped | TelegramError]:
    """A telegram, a JSON array or JSON Lines. A broken item is yielded as its error."""
    try:
        text = to_text(raw)
        if text[0] not in "{[":
            yield read_document(text)
            return
        items = _json_items(text)
    except TelegramError as error:
        yield error
        return
    for where, item in items:
        try:
            yield read(item.encode()) if isinstance(item, str) else _read_value(item, None)
        except TelegramError as error:
            yield type(error)(Reason("at", where=where, cause=error)) if where else error


def _json_items(text: str) -> list[tuple[str, object]]:
    try:
        value = parse_json(text)
    except TelegramError:
        lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
        if not any(line.startswith('{"') and line.endswith("}") for _, line in lines[:2]):
            raise
        return [(Reason("line_number", line=number), line) for number, line in lines if line]
    if isinstance(value, list):
        return [(Reason("item_number", item=number), item) for number, item in enumerate(value, 1)]
    return [("", value)]


def read_frame(frame: Mapping[str, Any]) -> Document | Skipped:
    """A dmdata WebSocket `data` frame."""
    head = frame.get("head")
    hint = str(head.get("type")) if isinstance(head, dict) else None
    body = frame.get("body")
    if frame.get("format") in ("a/n", "binary"):
        return Skipped(hint or "a frame that is neither XML nor JSON")
    if isinstance(body, dict):
        return _read_json(body, None, hint)
    if not isinstance(body, str):
        raise TelegramError(Reason("dmdata.no_body"))
    raw = body.encode()
    if frame.get("encoding") == "base64" or frame.get("compression"):
        try:
            raw = base64.b64decode(raw)
        except ValueError:
            raise TelegramError(Reason("dmdata.bad_base64")) from None
    return read_document(to_text(raw), hint)


def read_document(text: str, hint: str | None = None) -> Document | Skipped:
    """A telegram without a container. `hint` is the type code, for a title that we do not know."""
    if text.startswith("{"):
        return _read_json(parse_json(text), text, hint)
    return _read_payload(Payload(text, {}, hint))


def _read_value(value: object, text: str | None) -> Document | Skipped:
    if isinstance(value, dict) and value.get("type") == "data":
        return read_frame(value)
    if isinstance(value, dict) and value.get("type") in _CONTROL_FRAMES:
        return Skipped(f"{value['type']} frame")
    return _read_json(value, text, None)


def _read_json(value: object, text: str | None, hint: str | None) -> Document | Skipped:
    if not isinstance(value, dict):
        raise TelegramError(Reason("json.no_object"))
    return _read_payload(Payload(text or orjson.dumps(value).decode(), value, hint))


def _read_payload(payload: Payload) -> Document | Skipped:
    found = next((each for each in reversed(FORMATS.values()) if each.recognises(payload)), None)
    if found is None and payload.text.startswith("{"):
        raise TelegramError(Reason("json.unknown"))
    if found is None:
        raise TelegramError(Reason("telegram.unknown_format", text=repr(payload.text[:30])))
    telegram, source = found.read(payload), payload.text.encode()
    if isinstance(telegram, Skipped):
        return telegram
    return Document(replace(telegram, id=hashlib.sha256(source).hexdigest()[:32]), source)
