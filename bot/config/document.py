"""YAML without its traps: every scalar is a string, and every value knows its line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from bot.config.errors import ConfigError
from bot.config.files import MAX_BYTES, TOO_LARGE
from bot.config.syntax import syntax_error
from bot.support.fields import Unquoted, word
from bot.support.i18n import tr, translatable

MAX_DEPTH = 100
# A rule takes about fifteen.
MAX_VALUES = 1_000_000

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_BLOCK_TEXT = re.compile(r"(?::|^\s*-)\s+[|>][+\-\d]{0,2}\s*(?:#.*)?$")
_WIDE_SPACE_AFTER_KEY = re.compile(
    r"((?:^ *(?:- +)?|[{,][ \u3000]?)[\w-]{1,60}) ?[:：][\u3000\xa0]+"
)
_WIDE_SPACE_AFTER_MARK = re.compile(r"^( *-)[\u3000\xa0]|(?<=[\[{,])\u3000(?=[\[{\"'])|\u3000(?=#)")
_KEY_OR_ITEM = re.compile(r"-|[^\s:：]{1,100}\s?[:：]")
_TOO_DEEP = translatable("it is nested deeper than the limit of 100 levels")
_TOO_MANY = translatable("with aliases expanded, it is over the limit of 16 MB or 1,000,000 values")


class Group(dict[str, Any]):
    """A mapping, with the line of each key."""

    __slots__ = ("lines",)
    lines: dict[str, int]


class Items(list[Any]):
    """A sequence, with the line of each item."""

    __slots__ = ("lines",)
    lines: list[int]


def line_of(root: object, path: Sequence[str | int]) -> int:
    """The line of the deepest part of the path that the file has."""
    line, node = 1, root
    for step in path:
        if isinstance(node, Group):
            key = step if step in node else next((k for k in node if word(k) == step), None)
            if isinstance(key, str):
                line, node = node.lines[key], node[key]
        elif isinstance(node, Items) and isinstance(step, int) and step < len(node):
            line, node = node.lines[step], node[step]
    return line


def parse(text: str, file: object) -> object:
    # Each of these marks a value, and counting them is far quicker than parsing.
    if text.count(",") + 2 * text.count(": ") + text.count("- ") > MAX_VALUES:
        raise ConfigError.at(file, None, tr(_TOO_MANY))
    text = "\n".join(_tidy_lines(text, file))
    try:
        return _Builder(file).build(yaml.parse(text, _Loader))
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):
            line = error.problem_mark.line + 1 if error.problem_mark else None
            raise ConfigError.at(file, line, tr(_TOO_DEEP)) from None
        raise syntax_error(error, text.split("\n"), file) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        raise ConfigError.at(file, line, tr("it holds a control character; is it text?")) from None


def _tidy_lines(text: str, file: object) -> Iterator[str]:
    """Refuse odd indentation, and let a full-width space separate what a space would."""
    if not re.search("[\t\u3000\xa0]", text):
        yield text
        return
    text_below: int | None = None
    for number, line in enumerate(text.split("\n"), 1):
        content = line.lstrip()
        indent = len(line) - len(line.lstrip(" "))
        if text_below is not None and (indent > text_below or not content):
            yield line
            continue
        if not content or content.startswith("#"):
            yield ""
            continue
        if line[indent].isspace() and _KEY_OR_ITEM.match(content):
            what = {"\t": tr("a tab"), "\u3000": tr("a full-width space (全角スペース)")}
            cause = tr(
                "the indentation holds {what}; indent with ordinary spaces",
                what=what.get(line[indent], tr("a special space")),
            )
            raise ConfigError.at(file, number, cause)
        line = _WIDE_SPACE_AFTER_MARK.sub(lambda match: f"{match[1] or ''} ", line.rstrip())
        line = _WIDE_SPACE_AFTER_KEY.sub(r"\1: ", line)
        key_column = len(line) - len(line.lstrip(" -"))
        text_below = key_column if _BLOCK_TEXT.search(line[-200:]) else None
        yield line


@dataclass(slots=True)
class _Open:
    node: Group | Items
    line: int
    anchor: str | None
    bytes_before: int
    values_before: int
    key: str | None = None
    key_line: int = 0
    depth: int = 1
    merged: set[str] | None = None


class _Builder:
    """Builds from parser events, so that aliases are measured and never expanded."""

    def __init__(self, file: object) -> None:
        self._file = file
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[object, int, int, int]] = {}
        self._bytes = self._values = 0
        self._documents: list[object] = []

    def build(self, events: Iterator[Any]) -> object:
        for event in events:
            line = event.start_mark.line + 1
            if isinstance(event, yaml.ScalarEvent):
                self._scalar(event, line)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._begin(event, line)
            elif isinstance(event, yaml.CollectionEndEvent):
                self._end()
            elif isinstance(event, yaml.AliasEvent):
                self._alias(event, line)
        return self._documents[0] if self._documents else None

    def _fail(self, line: int, cause: str) -> ConfigError:
        return ConfigError.at(self._file, line, cause)

    def _count(self, size: int, values: int, depth: int, line: int) -> None:
        self._bytes += size
        self._values += values
        if self._bytes > MAX_BYTES:
            raise self._fail(line, tr("with its aliases expanded, {cause}", cause=tr(TOO_LARGE)))
        if self._values > MAX_VALUES:
            raise self._fail(line, tr(_TOO_MANY))
        if len(self._open) + depth > MAX_DEPTH:
            raise self._fail(line, tr(_TOO_DEEP))

    def _scalar(self, event: Any, line: int) -> None:
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":bool")):
            raise self._fail(line, tr("YAML tags are not read; quote a value that begins with !"))
        value = event.value
        if event.implicit[0] and value in _NULLS:
            value = None
        elif event.implicit[0] and Unquoted.PATTERN.fullmatch(value):
            value = Unquoted(value)
        size = len(event.value.encode()) + 1
        self._count(size, 1, 0, line)
        if event.anchor:
            self._anchors[event.anchor] = (value, size, 1, 0)
        self._add(value, line, 0)

    def _begin(self, event: Any, line: int) -> None:
        node: Group | Items
        if isinstance(event, yaml.MappingStartEvent):
            node = Group()
            node.lines = {}
        else:
            node = Items()
            node.lines = []
        opened = _Open(node, line, event.anchor, self._bytes, self._values)
        self._count(1, 1, 1, line)
        self._open.append(opened)

    def _end(self) -> None:
        done = self._open.pop()
        if done.anchor:
            size, values = self._bytes - done.bytes_before, self._values - done.values_before
            self._anchors[done.anchor] = (done.node, size, values, done.depth)
        self._add(done.node, done.line, done.depth)

    def _alias(self, event: Any, line: int) -> None:
        if event.anchor not in self._anchors:
            raise self._fail(
                line,
                tr("the alias *{anchor} has no complete anchor above", anchor=event.anchor[:40]),
            )
        value, size, values, depth = self._anchors[event.anchor]
        self._count(size, values, depth, line)
        self._add(value, line, depth)

    def _add(self, value: object, line: int, depth: int) -> None:
        if not self._open:
            if value is not None and self._documents:
                raise self._fail(line, tr("a second document begins here; remove the ---"))
            self._documents += [] if value is None else [value]
            return
        parent = self._open[-1]
        parent.depth = max(parent.depth, depth + 1)
        if isinstance(parent.node, Items):
            parent.node.append(value)
            parent.node.lines.append(line)
        elif parent.key is not None:
            self._set(parent, parent.node, parent.key, value)
            parent.key = None
        elif isinstance(value, str):
            parent.key, parent.key_line = str(value), line
        else:
            raise self._fail(
                line, tr("a key is expected; put quotes around text that begins with {{")
            )

    def _set(self, parent: _Open, group: Group, key: str, value: object) -> None:
        merged = parent.merged or set()
        if key == "<<":
            for other in value if isinstance(value, Items) else [value]:
                if not isinstance(other, Group):
                    raise self._fail(parent.key_line, tr("<< takes the alias of a group of keys"))
                for name in [name for name in other if name not in group]:
                    group[name], group.lines[name] = other[name], other.lines[name]
                    merged.add(name)
            parent.merged = merged
            return
        if key in group and key not in merged:
            cause = tr(
                "the key {key!r} is repeated (first on line {line}); keep one",
                key=key[:40],
                line=group.lines[key],
            )
            if len(self._open) > 1 and isinstance(self._open[-2].node, Items):
                cause = tr("{cause}, or begin the next rule with `- `", cause=cause)
            raise self._fail(parent.key_line, cause)
        merged.discard(key)
        group[key], group.lines[key] = value, parent.key_line
