"""Read telegrams from bytes: unwrap any container, and hand the text to the format that fits."""

import base64
import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import orjson

from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import FORMATS, Format, Payload
from bot.telegram.formats.base import Skipped
from bot.telegram.model import Telegram
from bot.telegram.syntax import parse_json, to_text

# dmdata's WebSocket frames of these types hold no telegram.
_CONTROL_FRAMES = ("start", "ping", "pong", "error")


class Document(NamedTuple):
    """A telegram and the UTF-8 text that it was read from. The database stores that text."""

    telegram: Telegram
    source: bytes


def read(raw: bytes) -> Document | Skipped:
    """Read one telegram in any format. It may be wrapped in a frame of dmdata's WebSocket."""
    text = to_text(raw)
    if _is_json(text):
        return _read_frame_or_json(parse_json(text), text)
    return read_document(text)


def read_all(raw: bytes) -> Iterator[Document | Skipped | TelegramError]:
    """Read one telegram, a JSON array of them, or JSON Lines.

    For an item that cannot be read, the error is yielded and not raised, and reading goes on.
    """
    try:
        text = to_text(raw)
        if not _is_json(text):
            yield read_document(text)
            return
        items = _json_items(text)
    except TelegramError as error:
        yield error
        return
    for position, item in items:
        try:
            if isinstance(item, str):
                yield read(item.encode())
            else:
                yield _read_frame_or_json(item, None)
        except TelegramError as error:
            if position:
                yield type(error)(Reason("at", where=position, cause=error))
            else:
                yield error


def read_frame(frame: Mapping[str, Any]) -> Document | Skipped:
    """Read the telegram in a `data` frame of dmdata's WebSocket."""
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
    """Read a telegram's own text, with no frame or array around it.

    `hint` is the telegram's type code, which is used only if its title is unknown.
    """
    if text.startswith("{"):
        return _read_json(parse_json(text), text, hint)
    return _read_payload(Payload(text, {}, hint))


def _is_json(text: str) -> bool:
    return text.startswith(("{", "["))


def _json_items(text: str) -> list[tuple[str, object]]:
    """Split a JSON array or JSON Lines into items, each with its position for error messages.

    Any other JSON value is a single item, whose position is empty.
    """
    try:
        value = parse_json(text)
    except TelegramError:
        if not _looks_like_json_lines(text):
            raise
        return _numbered_lines(text)
    if not isinstance(value, list):
        return [("", value)]
    return [(Reason("item_number", item=number), item) for number, item in enumerate(value, 1)]


def _looks_like_json_lines(text: str) -> bool:
    """Return True if either of the first two lines looks like a whole JSON object."""
    for line in text.split("\n")[:2]:
        stripped = line.strip()
        if stripped.startswith('{"') and stripped.endswith("}"):
            return True
    return False


def _numbered_lines(text: str) -> list[tuple[str, object]]:
    lines: list[tuple[str, object]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            lines.append((Reason("line_number", line=number), line.strip()))
    return lines


def _read_frame_or_json(value: object, text: str | None) -> Document | Skipped:
    """Read parsed JSON that is either one of dmdata's frames or a telegram itself."""
    if isinstance(value, dict):
        if value.get("type") == "data":
            return read_frame(value)
        if value.get("type") in _CONTROL_FRAMES:
            return Skipped(f"{value['type']} frame")
    return _read_json(value, text, None)


def _read_json(value: object, text: str | None, hint: str | None) -> Document | Skipped:
    """Read a telegram from parsed JSON. `text` is None if the value was part of a larger text."""
    if not isinstance(value, dict):
        raise TelegramError(Reason("json.no_object"))
    if text is None:
        text = orjson.dumps(value).decode()
    return _read_payload(Payload(text, value, hint))


def _read_payload(payload: Payload) -> Document | Skipped:
    telegram = _format_of(payload).read(payload)
    source = payload.text.encode()
    if isinstance(telegram, Skipped):
        return telegram
    digest = hashlib.sha256(source).hexdigest()[:32]
    return Document(replace(telegram, id=digest), source)


def _format_of(payload: Payload) -> Format:
    """Return the last format in `FORMATS` that recognises the payload."""
    for telegram_format in reversed(FORMATS.values()):
        if telegram_format.recognises(payload):
            return telegram_format
    if payload.text.startswith("{"):
        raise TelegramError(Reason("json.unknown"))
    raise TelegramError(Reason("telegram.unknown_format", text=repr(payload.text[:30])))
