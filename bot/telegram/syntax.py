"""Unpack, decode and parse a telegram's bytes, within limits on size, depth and elements."""

import io
import re
import zipfile
import zlib
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLParser

import orjson

from bot.support.decoding import DecodingError, decode
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError, TelegramTooLargeError

MAX_BYTES = 16 * 1024 * 1024
MAX_DEPTH = 100
# A real telegram of 16 MB would have about 700,000 elements, so only input that is stuffed with
# empty elements reaches this limit.
MAX_ELEMENTS = 1_000_000

_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGIC = b"PK\x03\x04"
_CHUNK_BYTES = 32 * 1024
_JMA_NAMESPACE = re.compile(rb' xmlns="http://xml\.kishou\.go\.jp/[\w/]*"(?=[^<>]{0,500}>)')
_OTHER_NAMESPACE = re.compile(rb"xmlns(?!:jmx(?:_eb)?=)")
# This matches more than `MAX_DEPTH` opening tags with no closing tag between them.
_RUNAWAY_NESTING = re.compile(rb"(?:<[^</>]{1,50}>[^<]{0,50}){%d}" % (MAX_DEPTH + 1))
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
# White space, the XML declaration and comments may come before the root element.
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_HTML = re.compile(r"<(?:!doctype\s+html|html|head|body|h1|title)\b", re.IGNORECASE)
# Expat reports one of these error codes if the input ends before the document does.
_CUT_OFF_CODES = (3, 5, 6, 20)
_TOO_DEEP = Reason("telegram.too_deep")
_TOO_MANY = Reason("telegram.too_many_elements", count=MAX_ELEMENTS)


def too_large() -> TelegramTooLargeError:
    """Return the error to raise for input of more than `MAX_BYTES`."""
    return TelegramTooLargeError(Reason("telegram.too_large"))


def to_text(raw: bytes) -> str:
    """Unpack and decode the bytes. The compression and encoding are detected from the content."""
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
    """Undo gzip or zip compression, if any. Unpacking stops one byte past `MAX_BYTES`."""
    if raw.startswith(_GZIP_MAGIC):
        return _gunzip(raw)
    if raw.startswith(_ZIP_MAGIC):
        return _unzip(raw)
    return raw


def _gunzip(raw: bytes) -> bytes:
    stream = zlib.decompressobj(wbits=31)
    try:
        unpacked = stream.decompress(raw, MAX_BYTES + 1)
    except zlib.error as error:
        raise TelegramError(Reason("gzip.damaged", error=error)) from None
    if not stream.eof and len(unpacked) <= MAX_BYTES:
        raise TelegramError(Reason("gzip.cut_off"))
    return unpacked


def _unzip(raw: bytes) -> bytes:
    """Return the only file in a zip archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            (entry,) = archive.infolist()
            # Accept only stored and deflated entries. With any other method, zipfile does not limit
            # how much it unpacks at once.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with archive.open(entry) as member:
                return member.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        raise TelegramError(Reason("zip.damaged")) from None


def parse_xml(text: str) -> Element:
    """Return the document's root element, with the namespace taken off every tag."""
    _check_before_parsing(text)
    try:
        return _build_tree(text.encode())
    except ParseError as error:
        if error.code in _CUT_OFF_CODES:
            raise TelegramError(Reason("xml.cut_off", line=error.position[0])) from None
        raise TelegramError(Reason("xml.malformed", error=error)) from None
    except UnicodeEncodeError:
        raise TelegramError(Reason("xml.broken_character")) from None


def _check_before_parsing(text: str) -> None:
    """Raise an error if the text is HTML, has a DTD, mixes encodings or has too many tags."""
    prolog = _PROLOG.match(text)
    start = prolog.end() if prolog else 0
    if _HTML.match(text, start):
        raise TelegramError(Reason("xml.is_html"))
    if text.startswith("<!", start) and not text.startswith("<!--", start):
        raise TelegramError(Reason("xml.has_dtd"))
    if "\0" in text[:2]:
        # A zero byte here makes Expat read the text as UTF-16, which would evade the checks above.
        raise TelegramError(Reason("xml.mixed_encodings"))
    if len(text) > MAX_ELEMENTS and text.count("<") - text.count("</") > MAX_ELEMENTS:
        # If few of the elements are ever closed, report them as nested too deep, not as too many.
        if text.count("/") < MAX_ELEMENTS // 2:
            raise TelegramError(_TOO_DEEP)
        raise TelegramError(_TOO_MANY)


def _build_tree(xml: bytes) -> Element:
    # Cut JMA's own namespaces out of the text, which is far cheaper than renaming each tag.
    xml = _JMA_NAMESPACE.sub(b"", xml).replace(b"<jmx_eb:", b"<").replace(b"</jmx_eb:", b"</")
    parser = XMLParser(encoding="utf-8")
    try:
        # Feed the parser in chunks, so that other threads can run in between.
        for offset in range(0, len(xml), _CHUNK_BYTES):
            parser.feed(xml[offset : offset + _CHUNK_BYTES])
        root = parser.close()
    except ParseError:
        if _RUNAWAY_NESTING.search(xml, 0, _CHUNK_BYTES):
            raise TelegramError(_TOO_DEEP) from None
        raise
    _check_xml_depth(root)
    if _OTHER_NAMESPACE.search(xml) or b"<jmx:" in xml:
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def _check_xml_depth(root: Element) -> None:
    """Raise an error if the tree has more than `MAX_DEPTH` levels."""
    parents = [root]
    for _ in range(MAX_DEPTH - 1):
        children: list[Element] = []
        for parent in parents:
            children += parent[:]
        # An element's length is its number of children.
        parents = list(filter(len, children))
        if not parents:
            return
    raise TelegramError(_TOO_DEEP)


def parse_json(text: str) -> object:
    """Parse JSON within the limits on its depth and on the number of its elements."""
    if text.count("[") + text.count("{") > MAX_ELEMENTS:
        if "[" * MAX_DEPTH in text:
            raise TelegramError(_TOO_DEEP)
        raise TelegramError(_TOO_MANY)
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
    _check_json_depth(value)
    return value


def _check_json_depth(value: object) -> None:
    """Raise an error if objects and arrays are nested more than `MAX_DEPTH` deep."""
    parents: list[Any] = [[value]]
    for _ in range(MAX_DEPTH + 1):
        containers = []
        for parent in parents:
            children = parent.values() if type(parent) is dict else parent
            for child in children:
                if type(child) in (dict, list):
                    containers.append(child)
        if not containers:
            return
        parents = containers
    raise TelegramError(_TOO_DEEP)
