"""YAML without its traps: every scalar is a string, and every value knows its line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from bot.config.errors import ConfigError
from bot.config.files import MAX_BYTES, TOO_LARGE
from bot.support.fields import Unquoted, word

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
_TOO_DEEP = f"it is nested deeper than the limit of {MAX_DEPTH} levels"
_TOO_MANY = f"with aliases expanded, it is over the limit of 16 MB or {MAX_VALUES:,} values"
_HINTS = (
    (r"^\s*```", "remove the ``` lines, which came along from a web page"),
    (r"[\[{].*\$\{", "inside [ ] or { }, put quotes around ${NAME}"),
    (r":\s+\{[{%]", 'put quotes around text that begins with {{: text: "{{ … }}"'),
    (r"[:\-\[,]\s*@", "write a mention without its @: mention: here"),
    (r"^[^:]*：", "write a half-width colon and a space, not ："),
    (r"^\s*[\w-]+:\S", "put a space after the colon"),
    (r":\s.*\S:\s", "put quotes around a value that holds a colon"),
)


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
        raise ConfigError.at(file, None, _TOO_MANY)
    text = "\n".join(_tidy_lines(text, file))
    try:
        return _Builder(file).build(yaml.parse(text, _Loader))
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text.split("\n"), file) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        raise ConfigError.at(file, line, "it holds a control character; is it text?") from None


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
            what = {"\t": "a tab", "\u3000": "a full-width space (全角スペース)"}
            cause = f"the indentation holds {what.get(line[indent], 'a special space')}"
            raise ConfigError.at(file, number, f"{cause}; indent with ordinary spaces")
        line = _WIDE_SPACE_AFTER_MARK.sub(lambda match: f"{match[1] or ''} ", line.rstrip())
        line = _WIDE_SPACE_AFTER_KEY.sub(r"\1: ", line)
        key_column = len(line) - len(line.lstrip(" -"))
        text_below = key_column if _BLOCK_TEXT.search(line[-200:]) else None
        yield line


def _syntax_error(error: yaml.MarkedYAMLError, lines: list[str], file: object) -> ConfigError:
    marks = [min(m.line, len(lines) - 1) for m in (error.problem_mark, error.context_mark) if m]
    if "nesting depth" in str(error.problem):
        return ConfigError.at(file, marks[0] + 1 if marks else 1, _TOO_DEEP)
    problem = f"this is not valid YAML: {error.problem}"
    for index in (*marks, *(mark - 1 for mark in marks[:1] if mark)):
        for pattern, hint in _HINTS:
            line = lines[index][:500]
            if re.search(pattern, line) and not ("colon" in hint and "{" in line):
                return ConfigError.at(file, index + 1, f"{problem}; {hint}")
    if len(marks) > 1 and re.search("flow|quoted", error.context or ""):
        return ConfigError.at(file, marks[1] + 1, f"{problem}; close the bracket or quote")
    return ConfigError.at(file, marks[0] + 1 if marks else 1, f"{problem}; check the indentation")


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
            raise self._fail(line, f"with its aliases expanded, {TOO_LARGE}")
        if self._values > MAX_VALUES:
            raise self._fail(line, _TOO_MANY)
        if len(self._open) + depth > MAX_DEPTH:
            raise self._fail(line, _TOO_DEEP)

    def _scalar(self, event: Any, line: int) -> None:
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":bool")):
            raise self._fail(line, "YAML tags are not read; quote a value that begins with !")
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
            raise self._fail(line, f"the alias *{event.anchor[:40]} has no complete anchor above")
        value, size, values, depth = self._anchors[event.anchor]
        self._count(size, values, depth, line)
        self._add(value, line, depth)

    def _add(self, value: object, line: int, depth: int) -> None:
        if not self._open:
            if value is not None and self._documents:
                raise self._fail(line, "a second document begins here; remove the ---")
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
            raise self._fail(line, "a key is expected; put quotes around text that begins with {{")

    def _set(self, parent: _Open, group: Group, key: str, value: object) -> None:
        merged = parent.merged or set()
        if key == "<<":
            for other in value if isinstance(value, Items) else [value]:
                if not isinstance(other, Group):
                    raise self._fail(parent.key_line, "<< takes the alias of a group of keys")
                for name in [name for name in other if name not in group]:
                    group[name], group.lines[name] = other[name], other.lines[name]
                    merged.add(name)
            parent.merged = merged
            return
        if key in group and key not in merged:
            cause = f"the key {key[:40]!r} is repeated (first on line {group.lines[key]})"
            raise self._fail(parent.key_line, f"{cause}; keep one")
        merged.discard(key)
        group[key], group.lines[key] = value, parent.key_line
