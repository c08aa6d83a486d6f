"""Compression, encodings, and XML and JSON syntax, each within the limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import orjson

from bot.decoding import DecodingError, decode
from bot.telegram.errors import TelegramError, TelegramTooLargeError

MOST_BYTES = 16 * 1024 * 1024
MOST_DEPTH = 100
# 16 MB of real telegram holds about 700,000 elements. Only a flood of empty ones holds more.
MOST_ELEMENTS = 1_000_000

_CHUNK = 64 * 1024
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_HTML = re.compile(r"<(?:!doctype\s+html|html|head|body|h1|title)\b", re.IGNORECASE)
# Expat's codes for input that ends before the document does.
_CUT_OFF = (3, 5, 6, 20)
_TOO_DEEP = f"it is nested deeper than the limit of {MOST_DEPTH} levels"
_TOO_MANY = f"it has more than the limit of {MOST_ELEMENTS:,} elements"


def too_large() -> TelegramTooLargeError:
    return TelegramTooLargeError("it is larger than the limit of 16 MB")


def to_text(raw: bytes) -> str:
    """Unpack and decode. The content tells how; names and headers are not trusted."""
    if len(raw) <= MOST_BYTES:
        raw = _unpack(raw)
    if len(raw) > MOST_BYTES:
        raise too_large()
    declared = _DECLARED.match(raw[:400])
    try:
        text = decode(raw, declared[1].decode() if declared else None).strip()
    except DecodingError as error:
        raise TelegramError(str(error)) from None
    if not text:
        raise TelegramError("it is empty")
    return text


def _unpack(raw: bytes) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        stream = zlib.decompressobj(wbits=31)
        try:
            unpacked = stream.decompress(raw, MOST_BYTES + 1)
        except zlib.error as error:
            raise TelegramError(f"its gzip data is damaged ({error})") from None
        if not stream.eof and len(unpacked) <= MOST_BYTES:
            raise TelegramError("its gzip data is cut off")
        return unpacked
    if raw.startswith(b"PK\x03\x04"):
        return _unzip(raw)
    return raw


def _unzip(raw: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            (entry,) = archive.infolist()
            # zipfile bounds its output only for these two methods.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with archive.open(entry) as member:
                return member.read(MOST_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        raise TelegramError("its zip data is damaged, cut off, or not one deflated file") from None


@lru_cache(maxsize=512)
def _local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def parse_xml(text: str) -> Element:
    """The document's root, with namespaces taken off every tag."""
    prolog = _PROLOG.match(text)
    start = prolog.end() if prolog else 0
    if _HTML.match(text, start):
        raise TelegramError("it is an HTML page, not a telegram (an error page, perhaps)")
    if text.startswith("<!", start) and not text.startswith("<!--", start):
        raise TelegramError("XML with a DTD (<!DOCTYPE) is refused")
    if len(text) > MOST_ELEMENTS and text.count("<") - text.count("</") > MOST_ELEMENTS:
        raise TelegramError(_TOO_DEEP if text.count("/") < MOST_ELEMENTS // 2 else _TOO_MANY)
    try:
        return _build_tree(text)
    except ParseError as error:
        if error.code in _CUT_OFF:
            raise TelegramError(f"the XML is cut off at line {error.position[0]}") from None
        raise TelegramError(f"the XML is malformed: {error}") from None
    except UnicodeEncodeError:
        raise TelegramError("the XML holds a broken character") from None


def _build_tree(text: str) -> Element:
    # Fed in chunks, so that a limit stops the parser before the tree is built.
    parser: Any = XMLPullParser(("start", "end"))
    depth = 0
    element = Element("")
    for offset in (*range(0, len(text), _CHUNK), None):
        if offset is None:
            parser.close()
        else:
            parser.feed(text[offset : offset + _CHUNK])
        for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            if event == "end":
                depth -= 1
                continue
            element.tag = _local_name(element.tag)
            depth += 1
            if depth > MOST_DEPTH:
                raise TelegramError(_TOO_DEEP)
    return element


def parse_json(text: str) -> object:
    if text.count("[") + text.count("{") > MOST_ELEMENTS:
        raise TelegramError(_TOO_DEEP if "[" * MOST_DEPTH in text else _TOO_MANY)
    if text.count(",") > 2 * MOST_ELEMENTS:
        raise TelegramError(_TOO_MANY)
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if "recursion" in error.msg or "depth" in error.msg:
            raise TelegramError(_TOO_DEEP) from None
        if "end of data" in error.msg or "EOF" in error.msg:
            raise TelegramError(f"the JSON is cut off at line {error.lineno}") from None
        raise TelegramError(f"the JSON is malformed: {error}") from None
    _check_depth(value)
    return value


def _check_depth(value: object) -> None:
    level: list[Any] = [[value]]
    for _ in range(MOST_DEPTH + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) in (dict, list)
        ]
        if not level:
            return
    raise TelegramError(_TOO_DEEP)
