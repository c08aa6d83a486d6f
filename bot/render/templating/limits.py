"""Limit the time and memory that an operator's template may use.

A trace function stops Python code that runs too long. A single operation in C cannot be stopped,
so it is refused beforehand if its arguments are large enough to make it slow. For that to work,
every value must stay small. If a container refers to one object several times, each reference
counts towards its size.
"""

import re
import sys
import time
from collections.abc import Callable, Iterable, Mapping, MappingView, Sized
from itertools import chain
from types import FrameType
from typing import Any, TypeVar

from jinja2 import Template

from bot.support.reasons import Reason

T = TypeVar("T")
MAX_CHARACTERS = 100_000
MAX_SECONDS = 0.25
# A container may have this many items and characters in all, counted at every depth. That is
# about three times the size of the largest telegram.
_MAX_NESTED_SIZE = 20 * MAX_CHARACTERS
# An operation is refused if the product of its two largest arguments' sizes exceeds this.
_MAX_PRODUCT = 100 * MAX_CHARACTERS

TOO_LONG = Reason("template.too_long", max_characters=MAX_CHARACTERS)
TOO_LARGE = Reason("template.huge_number")
# This matches a format field whose width has six digits or more, or comes from an argument.
_WIDE_FIELD = re.compile(r"[%{][^%{}]{0,40}?(\d{6,}|\*|\{)")
# These operations can make a result that is far larger than their arguments.
_GROWING = frozenset(
    [
        "*",
        "center",
        "ljust",
        "rjust",
        "zfill",
        "expandtabs",
        "indent",
        "wordwrap",
        "batch",
        "slice",
        "replace",
        "join",
        "translate",
        "to_bytes",
        "tojson",
        "round",
    ]
)
# These filters use regular expressions whose time may grow with the square of a word's length.
_BACKTRACKING = frozenset({"urlize", "wordwrap"})
_CONTAINERS = (list, tuple, dict, set, frozenset, MappingView)


class TemplateLimitError(Exception):
    """A template ran too long, or made a value that is too large."""


def bounded(value: T) -> T:
    """Return the value unchanged, or raise `TemplateLimitError` if it is too large."""
    if isinstance(value, str | list | tuple) and len(value) > MAX_CHARACTERS:
        raise TemplateLimitError(TOO_LONG)
    if isinstance(value, int) and value.bit_length() > 1000:
        raise TemplateLimitError(TOO_LARGE)
    # Refuse a range of huge numbers. They can be chosen so that their hashes collide, which would
    # make a dictionary of them slow.
    if isinstance(value, range) and max(abs(value.start), abs(value.stop)) > sys.maxsize // 8:
        raise TemplateLimitError(TOO_LONG)
    if isinstance(value, _CONTAINERS):
        stopwatch = sys.gettrace()
        known = {}
        if isinstance(stopwatch, _Stopwatch):
            known = stopwatch.sizes
        if _untraced(lambda: _nested_size(value, known)) > _MAX_NESTED_SIZE:
            raise TemplateLimitError(TOO_LONG)
    return value


def _nested_size(value: Any, known: dict[int, tuple[int, object]]) -> int:
    """Count the items and characters in a container, at every depth.

    `known` caches the sizes, keyed by `id`. It also keeps each container alive, so that Python
    cannot reuse the id.
    """
    if id(value) in known:
        return known[id(value)][0]
    parts = value
    if isinstance(value, Mapping):
        parts = chain(value.keys(), value.values())
    size = 1
    for part in parts:
        if isinstance(part, str | bytes | range):
            size += 1 + len(part)
        elif isinstance(part, _CONTAINERS):
            size += _nested_size(part, known)
        else:
            size += 1
    known[id(value)] = size, value
    return size


def check_operation(name: str, arguments: Iterable[Any]) -> None:
    """Refuse an operation whose time or memory could be the product of two large sizes."""
    given = bounded(tuple(arguments))
    texts = [argument for argument in given if isinstance(argument, str | bytes)]
    if name in ("format", "format_map", "%"):
        sizes = _formatting_sizes(given, texts)
    elif name in _GROWING:
        sizes = list(map(_size, given))
    else:
        sizes = list(map(len, texts))
    if name in _BACKTRACKING:
        for argument in given:
            longest_word = max(map(len, str(argument).split()), default=0)
            sizes += [longest_word, longest_word]

    *_, second_largest, largest = sorted([1, 1, *sizes])
    if largest * second_largest > _MAX_PRODUCT:
        raise TemplateLimitError(TOO_LONG)
    if name in _GROWING and largest > MAX_CHARACTERS:
        raise TemplateLimitError(TOO_LONG)


def _formatting_sizes(arguments: tuple[Any, ...], texts: list[str | bytes]) -> list[int]:
    """Return the number of fields in a format string, and the size of the values that fill them.

    Raise `TemplateLimitError` if a field may be very wide.
    """
    # The format string is the first or the second argument, depending on how it was called.
    for argument in arguments[:2]:
        if isinstance(argument, str) and _WIDE_FIELD.search(argument):
            raise TemplateLimitError(TOO_LONG)
    field_count = 0
    if texts:
        format_string = str(texts[0])
        field_count = format_string.count("%") + format_string.count("{")
    return [field_count, _untraced(lambda: _nested_size(arguments[1:], {}))]


def _size(argument: object) -> int:
    """Return an argument's length. A number is its own size, since it may be a width or a count."""
    if isinstance(argument, int):
        return abs(argument)
    if isinstance(argument, Sized):
        return len(argument)
    return 1


class _Stopwatch:
    """A trace function that stops a template once it has used too much CPU time.

    Tracing is the only way to stop a loop that writes no output.
    """

    def __init__(self) -> None:
        # This is the CPU time at the last reading. A lap runs from one reading to the next.
        self.read_at = time.thread_time()
        self._spent = 0.0
        self._longest_lap = 0.0
        self._steps = 0
        # `bounded` caches the sizes of containers here, for the length of one rendering.
        self.sizes: dict[int, tuple[int, object]] = {}

    def __call__(self, frame: FrameType, event: str, argument: object) -> Any:
        self._steps += 1
        if self._steps % 32 == 0:
            self._check()
        return self

    def _check(self) -> None:
        now = time.thread_time()
        lap = now - self.read_at
        self.read_at = now
        self._spent += lap
        # Leave the longest lap out. It may be a garbage collection or a paused virtual machine.
        self._longest_lap = max(self._longest_lap, lap)
        if self._spent - self._longest_lap > MAX_SECONDS:
            raise TemplateLimitError(Reason("template.too_slow", seconds=MAX_SECONDS))


def render_in_time(template: Template, values: Mapping[str, Any]) -> str:
    """Render a template, or raise `TemplateLimitError` after `MAX_SECONDS` of CPU time."""
    previous = sys.gettrace()
    sys.settrace(_Stopwatch())
    try:
        return template.render(values)
    finally:
        sys.settrace(previous)


def _untraced(work: Callable[[], T]) -> T:
    """Call `work` with tracing switched off, for speed.

    Nothing can interrupt `work`, so it must be sure to end. Its time still counts as the
    template's.
    """
    previous = sys.gettrace()
    sys.settrace(None)
    try:
        return work()
    finally:
        sys.settrace(previous)


def off_the_clock(work: Callable[[], T]) -> T:
    """Run work without counting its time against the template that is being rendered.

    Use this for lazy loading, so that the first template to need something is not charged for it.
    """
    stopwatch = sys.gettrace()
    if not isinstance(stopwatch, _Stopwatch):
        return work()
    began = time.thread_time()
    try:
        return _untraced(work)
    finally:
        stopwatch.read_at += time.thread_time() - began
