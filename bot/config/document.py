"""Parse YAML so that every scalar is a string, and every value knows its line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from bot.config.errors import ConfigError
from bot.config.files import MAX_BYTES, TOO_LARGE
from bot.config.syntax import syntax_error
from bot.support.fields import Unquoted, word
from bot.support.i18n import tr, translatable

MAX_DEPTH = 100
# A rules file may have this many YAML values. For scale, one rule has about fifteen.
MAX_VALUES = 1_000_000

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_BLOCK_TEXT = re.compile(r"(?::|^\s*-)\s+[|>][+\-\d]{0,2}\s*(?:#.*)?$")
_WIDE_SPACE_AFTER_KEY = re.compile(
    r"((?:^ *(?:- +)?|[{,][ \u3000]?)[\w-]{1,60}) ?[:：][\u3000\xa0]+"
)
_WIDE_SPACE_AFTER_MARK = re.compile(r"^( *-)[\u3000\xa0]|(?<=[\[{,])\u3000(?=[\[{\"'])|\u3000(?=#)")
_KEY_OR_ITEM = re.compile(r"-|[^\s:：]{1,100}\s?[:：]")
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TOO_DEEP = translatable("it is nested deeper than the limit of 100 levels")
_TOO_MANY = translatable("with aliases expanded, it is over the limit of 16 MB or 1,000,000 values")


# The keys and list indexes that lead from the top of the file to a value.
KeyPath = tuple[str | int, ...]


class Group(dict[str, Any]):
    """A mapping, with the line of each key."""

    __slots__ = ("lines",)
    lines: dict[str, int]


class Items(list[Any]):
    """A sequence, with the line of each item."""

    __slots__ = ("lines",)
    lines: list[int]


def line_of(root: object, path: Sequence[str | int]) -> int:
    """Return the line number of the value at `path`, or of its nearest parent if it is missing."""
    line = 1
    node = root
    for step in path:
        if isinstance(node, Group):
            key = _written_key(node, step)
            if key is not None:
                line = node.lines[key]
                node = node[key]
        elif isinstance(node, Items) and isinstance(step, int) and step < len(node):
            line = node.lines[step]
            node = node[step]
    return line


def _written_key(group: Group, step: str | int) -> str | None:
    """Return the key `step` as the file spells it, which may differ in case and separators."""
    if isinstance(step, str) and step in group:
        return step
    for key in group:
        if word(key) == step:
            return key
    return None


def parse(text: str, file: object) -> object:
    """Parse YAML into `Group`, `Items`, strings and None, or raise `ConfigError`."""
    # Estimate the number of values from the punctuation, which is far quicker than parsing.
    if text.count(",") + 2 * text.count(": ") + text.count("- ") > MAX_VALUES:
        raise ConfigError.at(file, None, tr(_TOO_MANY))
    if re.search("[\t\u3000\xa0]", text):
        text = "\n".join(_tidy_lines(text, file))
    try:
        return _Builder(file).build(yaml.parse(text, _Loader))
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):
            line = error.problem_mark.line + 1 if error.problem_mark else None
            raise ConfigError.at(file, line, tr(_TOO_DEEP)) from None
        raise syntax_error(error, text.split("\n"), file) from None
    except (yaml.YAMLError, UnicodeError):
        control = _CONTROL_CHARACTER.search(text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise ConfigError.at(file, line, tr("it holds a control character; is it text?")) from None


def _tidy_lines(text: str, file: object) -> Iterator[str]:
    """Turn full-width spaces that separate YAML's syntax into ordinary ones.

    Raise `ConfigError` if a key is indented with anything but ordinary spaces. The lines of a block
    text, which follow `|` or `>`, are left alone.
    """
    # Inside a YAML block text (after `|` or `>`), this is the column of the block's key.
    block_key_column: int | None = None
    for number, line in enumerate(text.split("\n"), 1):
        content = line.lstrip()
        indent = len(line) - len(line.lstrip(" "))
        if block_key_column is not None and (indent > block_key_column or not content):
            yield line
            continue
        if not content or content.startswith("#"):
            yield ""
            continue
        if line[indent].isspace() and _KEY_OR_ITEM.match(content):
            names = {"\t": tr("a tab"), "\u3000": tr("a full-width space (全角スペース)")}
            cause = tr(
                "the indentation holds {what}; indent with ordinary spaces",
                what=names.get(line[indent], tr("a special space")),
            )
            raise ConfigError.at(file, number, cause)
        line = _WIDE_SPACE_AFTER_MARK.sub(r"\1 ", line.rstrip())
        line = _WIDE_SPACE_AFTER_KEY.sub(r"\1: ", line)
        block_key_column = None
        if _BLOCK_TEXT.search(line[-200:]):
            block_key_column = len(line) - len(line.lstrip(" -"))
        yield line


@dataclass(slots=True)
class _OpenCollection:
    """A mapping or a sequence whose end the parser has not reached yet."""

    node: Group | Items
    line: int
    anchor: str | None
    # The document's running totals when this collection began. Subtracting them gives its size.
    bytes_before: int
    values_before: int
    # In a mapping, the key whose value comes next.
    key: str | None = None
    key_line: int = 0
    depth: int = 1
    # The keys that came from a `<<` merge, which the mapping may still override.
    merged_keys: set[str] = field(default_factory=set)


class _Anchored(NamedTuple):
    """A value with a YAML anchor. Each alias of it counts these sizes against the file's limits."""

    value: object
    size: int
    values: int
    depth: int


class _Builder:
    """Builds the document from YAML parser events.

    An alias is never copied out, but its full size counts against the file's limits.
    """

    def __init__(self, file: object) -> None:
        self._file = file
        self._open: list[_OpenCollection] = []
        self._anchors: dict[str, _Anchored] = {}
        self._bytes = 0
        self._values = 0
        self._root: object = None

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
        return self._root

    def _error(self, line: int, cause: str) -> ConfigError:
        return ConfigError.at(self._file, line, cause)

    def _count(self, size: int, values: int, depth: int, line: int) -> None:
        """Add to the totals, and raise `ConfigError` if the document passes a limit."""
        self._bytes += size
        self._values += values
        if self._bytes > MAX_BYTES:
            raise self._error(line, tr("with its aliases expanded, {cause}", cause=tr(TOO_LARGE)))
        if self._values > MAX_VALUES:
            raise self._error(line, tr(_TOO_MANY))
        if len(self._open) + depth > MAX_DEPTH:
            raise self._error(line, tr(_TOO_DEEP))

    def _scalar(self, event: Any, line: int) -> None:
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":bool")):
            raise self._error(line, tr("YAML tags are not read; quote a value that begins with !"))
        value = event.value
        is_unquoted = event.implicit[0]
        if is_unquoted and value in _NULLS:
            value = None
        elif is_unquoted and Unquoted.PATTERN.fullmatch(value):
            value = Unquoted(value)
        size = len(event.value.encode()) + 1
        self._count(size, values=1, depth=0, line=line)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, size, values=1, depth=0)
        self._add(value, line, depth=0)

    def _begin(self, event: Any, line: int) -> None:
        node: Group | Items
        if isinstance(event, yaml.MappingStartEvent):
            node = Group()
            node.lines = {}
        else:
            node = Items()
            node.lines = []
        collection = _OpenCollection(node, line, event.anchor, self._bytes, self._values)
        self._count(size=1, values=1, depth=1, line=line)
        self._open.append(collection)

    def _end(self) -> None:
        collection = self._open.pop()
        if collection.anchor:
            self._anchors[collection.anchor] = _Anchored(
                collection.node,
                size=self._bytes - collection.bytes_before,
                values=self._values - collection.values_before,
                depth=collection.depth,
            )
        self._add(collection.node, collection.line, collection.depth)

    def _alias(self, event: Any, line: int) -> None:
        anchored = self._anchors.get(event.anchor)
        if anchored is None:
            cause = tr("the alias *{anchor} has no complete anchor above", anchor=event.anchor[:40])
            raise self._error(line, cause)
        self._count(anchored.size, anchored.values, anchored.depth, line)
        self._add(anchored.value, line, anchored.depth)

    def _add(self, value: object, line: int, depth: int) -> None:
        """Put a finished value into the innermost open collection, or make it the root."""
        if not self._open:
            if value is None:
                return  # An empty document, as after a last `---`, is ignored.
            if self._root is not None:
                raise self._error(line, tr("a second document begins here; remove the ---"))
            self._root = value
            return
        parent = self._open[-1]
        parent.depth = max(parent.depth, depth + 1)
        if isinstance(parent.node, Items):
            parent.node.append(value)
            parent.node.lines.append(line)
        elif parent.key == "<<":
            self._merge(parent, parent.node, value)
            parent.key = None
        elif parent.key is not None:
            self._set(parent, parent.node, parent.key, value)
            parent.key = None
        elif isinstance(value, str):
            parent.key = str(value)
            parent.key_line = line
        else:
            cause = tr("a key is expected; put quotes around text that begins with {{")
            raise self._error(line, cause)

    def _merge(self, parent: _OpenCollection, group: Group, value: object) -> None:
        """Handle `<<`: copy each key that the group lacks from one or more other groups."""
        others = value if isinstance(value, Items) else [value]
        for other in others:
            if not isinstance(other, Group):
                raise self._error(parent.key_line, tr("<< takes the alias of a group of keys"))
            for key in other:
                if key not in group:
                    group[key] = other[key]
                    group.lines[key] = other.lines[key]
                    parent.merged_keys.add(key)

    def _set(self, parent: _OpenCollection, group: Group, key: str, value: object) -> None:
        """Give a key its value, and raise `ConfigError` if the key is repeated."""
        if key in group and key not in parent.merged_keys:
            cause = tr(
                "the key {key!r} is repeated (first on line {line}); keep one",
                key=key[:40],
                line=group.lines[key],
            )
            is_list_item = len(self._open) > 1 and isinstance(self._open[-2].node, Items)
            if is_list_item:
                cause = tr("{cause}, or begin the next rule with `- `", cause=cause)
            raise self._error(parent.key_line, cause)
        parent.merged_keys.discard(key)
        group[key] = value
        group.lines[key] = parent.key_line
