"""Compression, encodings, and XML and JSON syntax, each within the limits."""

import io
import re
import zipfile
import zlib
from itertools import chain
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLParser

import orjson

from bot.support.decoding import DecodingError, decode
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError, TelegramTooLargeError

MAX_BYTES = 16 * 1024 * 1024
MAX_DEPTH = 100
# 16 MB of real telegram holds about 700,000 elements. Only a flood of empty ones holds more.
MAX_ELEMENTS = 1_000_000

_CHUNK = 32 * 1024
_JMA_NAMESPACE = re.compile(rb' xmlns="http://xml\.kishou\.go\.jp/[\w/]*"(?=[^<>]{0,500}>)')
_OTHER_NAMESPACE = re.compile(rb"xmlns(?!:jmx(?:_eb)?=)")
_RUNAWAY_NESTING = re.compile(rb"(?:<[^</>]{1,50}>[^<]{0,50}){%d}" % (MAX_DEPTH + 1))
_children = itemgetter(slice(None))
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_HTML = re.compile(r"<(?:!doctype\s+html|html|head|body|h1|title)\b", re.IGNORECASE)
# Expat's codes for input that ends before the document does.
_CUT_OFF = (3, 5, 6, 20)
_TOO_DEEP = Reason("telegram.too_deep")
_TOO_MANY = Reason("telegram.too_many_elements", count=MAX_ELEMENTS)


def too_large() -> TelegramTooLargeError:
    return TelegramTooLargeError(Reason("telegram.too_large"))


def to_text(raw: bytes) -> str:
    """Unpack and decode. The content tells how; names and headers are not trusted."""
    if len(raw) <= MAX_BYTES:
        raw = _unpack(raw)
    if len(raw) > MAX_BYTES:
        raise too_large()
    declared = _DECLARED.match(raw[:400])
    try:
        text = decode(raw, declared[1].decode() if declared else None).strip()
    except DecodingError as error:
        raise TelegramError(str(error)) from None
    if not text:
        raise TelegramError(Reason("telegram.empty"))
    return text


def _unpack(raw: bytes) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        stream = zlib.decompressobj(wbits=31)
        try:
            unpacked = stream.decompress(raw, MAX_BYTES + 1)
        except zlib.error as error:
            raise TelegramError(Reason("gzip.damaged", error=error)) from None
        if not stream.eof and len(unpacked) <= MAX_BYTES:
            raise TelegramError(Reason("gzip.cut_off"))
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
                return member.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        raise TelegramError(Reason("zip.damaged")) from None


def parse_xml(text: str, leaves_cut: int = 0) -> Element:
    """The document's root, with namespaces taken off every tag.

    Elements that were cut out of the text still count, as if from the two deepest levels.
    """
    max_elements, max_depth = MAX_ELEMENTS - leaves_cut, MAX_DEPTH - 2 * bool(leaves_cut)
    prolog = _PROLOG.match(text)
    start = prolog.end() if prolog else 0
    if _HTML.match(text, start):
        raise TelegramError(Reason("xml.is_html"))
    if text.startswith("<!", start) and not text.startswith("<!--", start):
        raise TelegramError(Reason("xml.has_dtd"))
    if "\0" in text[:2]:
        # Expat would read on in UTF-16, where the checks here see nothing.
        raise TelegramError(Reason("xml.mixed_encodings"))
    if len(text) > max_elements and text.count("<") - text.count("</") > max_elements:
        raise TelegramError(_TOO_DEEP if text.count("/") < MAX_ELEMENTS // 2 else _TOO_MANY)
    try:
        return _build_tree(text.encode(), max_depth)
    except ParseError as error:
        if error.code in _CUT_OFF:
            raise TelegramError(Reason("xml.cut_off", line=error.position[0])) from None
        raise TelegramError(Reason("xml.malformed", error=error)) from None
    except UnicodeEncodeError:
        raise TelegramError(Reason("xml.broken_character")) from None


def _build_tree(xml: bytes, max_depth: int) -> Element:
    # JMA's own namespaces are cut out beforehand, which is far cheaper than renaming each tag.
    xml = _JMA_NAMESPACE.sub(b"", xml).replace(b"<jmx_eb:", b"<").replace(b"</jmx_eb:", b"</")
    parser = XMLParser(encoding="utf-8")
    try:
        # In chunks, between which other threads get their turn.
        for offset in range(0, len(xml), _CHUNK):
            parser.feed(xml[offset : offset + _CHUNK])
        root = parser.close()
    except ParseError:
        if _RUNAWAY_NESTING.search(xml, 0, _CHUNK):
            raise TelegramError(_TOO_DEEP) from None
        raise
    parents = [root]
    for _ in range(max_depth - 1):
        if not (parents := list(filter(len, chain.from_iterable(map(_children, parents))))):
            break
    else:
        raise TelegramError(_TOO_DEEP)
    if _OTHER_NAMESPACE.search(xml) or b"<jmx:" in xml:
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def parse_json(text: str) -> object:
    if text.count("[") + text.count("{") > MAX_ELEMENTS:
        raise TelegramError(_TOO_DEEP if "[" * MAX_DEPTH in text else _TOO_MANY)
    if text.count(",") > 2 * MAX_ELEMENTS:
        raise TelegramError(_TOO_MANY)
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if "recursion" in error.msg or "depth" in error.msg:
            raise TelegramError(_TOO_DEEP) from None
        if "end of data" in error.msg or "EOF" in error.msg:
            raise TelegramError(Reason("json.cut_off", line=error.lineno)) from None
        raise TelegramError(Reason("json.malformed", error=error)) from None
    _check_depth(value)
    return value


def _check_depth(value: object) -> None:
    level: list[Any] = [[value]]
    for _ in range(MAX_DEPTH + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) in (dict, list)
        ]
        if not level:
            return
    raise TelegramError(_TOO_DEEP)
