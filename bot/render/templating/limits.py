"""What an operator's template may spend.

A single operation in C cannot be interrupted, so each is refused beforehand if it could take long.
That rests on every value being small, counting a part again each time that it is repeated.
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
# In items and characters. The largest telegram is a third of this.
_MAX_NESTED_SIZE = 20 * MAX_CHARACTERS
_MAX_PRODUCT = 100 * MAX_CHARACTERS

TOO_LONG = Reason("template.too_long", max_characters=MAX_CHARACTERS)
TOO_LARGE = Reason("template.huge_number")
_WIDE_FIELD = re.compile(r"[%{][^%{}]{0,40}?(\d{6,}|\*|\{)")
# These can make a result far larger than their arguments.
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
# Their regular expressions may take the square of a word's length.
_BACKTRACKING = frozenset({"urlize", "wordwrap"})
_CONTAINERS = (list, tuple, dict, set, frozenset, MappingView)


class TemplateLimitError(Exception):
    """The template ran too long or made too much."""


def bounded(value: T) -> T:
    if isinstance(value, str | list | tuple) and len(value) > MAX_CHARACTERS:
        raise TemplateLimitError(TOO_LONG)
    if isinstance(value, int) and value.bit_length() > 1000:
        raise TemplateLimitError(TOO_LARGE)
    # Larger numbers can share a hash, which makes a dictionary of them slow.
    if isinstance(value, range) and max(abs(value.start), abs(value.stop)) > sys.maxsize // 8:
        raise TemplateLimitError(TOO_LONG)
    if isinstance(value, _CONTAINERS):
        stopwatch = sys.gettrace()
        known = stopwatch.sizes if isinstance(stopwatch, _Stopwatch) else {}
        if _untraced(lambda: _nested_size(value, known)) > _MAX_NESTED_SIZE:
            raise TemplateLimitError(TOO_LONG)
    return value


def _nested_size(value: Any, known: dict[int, tuple[int, object]]) -> int:
    """`known` keeps each container beside its size, so that no other can take its id."""
    if id(value) not in known:
        parts = chain(value, value.values()) if isinstance(value, Mapping) else value
        size = 1
        for part in parts:
            if isinstance(part, str | bytes | range):
                size += 1 + len(part)
            else:
                size += _nested_size(part, known) if isinstance(part, _CONTAINERS) else 1
        known[id(value)] = size, value
    return known[id(value)][0]


def check_operation(name: str, arguments: Iterable[Any]) -> None:
    """Refuse one that may take the product of two large sizes, in memory or in time."""
    given = bounded(tuple(arguments))
    texts = [each for each in given if isinstance(each, str | bytes)]
    if name in ("format", "format_map", "%"):
        if any(isinstance(each, str) and _WIDE_FIELD.search(each) for each in given[:2]):
            raise TemplateLimitError(TOO_LONG)
        sizes = [sum(str(each).count(sign) for each in texts[:1] for sign in "%{")]
        sizes += [_untraced(lambda: _nested_size(given[1:], {}))]
    elif name in _GROWING:
        sizes = [abs(each) if isinstance(each, int) else _length(each) for each in given]
    else:
        sizes = list(map(len, texts))
    if name in _BACKTRACKING:
        sizes += [max(map(len, str(each).split()), default=0) for each in given * 2]
    *_, second, first = sorted([1, 1, *sizes])
    if first * second > _MAX_PRODUCT or (name in _GROWING and first > MAX_CHARACTERS):
        raise TemplateLimitError(TOO_LONG)


def _length(value: object) -> int:
    return len(value) if isinstance(value, Sized) else 1


class _Stopwatch:
    """A loop that writes nothing can only be stopped by tracing it. CPU time is what counts."""

    def __init__(self) -> None:
        self.read_at = time.thread_time()
        self._spent = self._longest_lap = 0.0
        self._steps = 0
        self.sizes: dict[int, tuple[int, object]] = {}

    def __call__(self, frame: FrameType, event: str, argument: object) -> Any:
        self._steps += 1
        if self._steps % 32 == 0:
            self._check()
        return self

    def _check(self) -> None:
        now = time.thread_time()
        lap, self.read_at = now - self.read_at, now
        self._spent += lap
        # One long lap may be a garbage collection or a paused virtual machine.
        self._longest_lap = max(self._longest_lap, lap)
        if self._spent - self._longest_lap > MAX_SECONDS:
            raise TemplateLimitError(Reason("template.too_slow", seconds=MAX_SECONDS))


def render_in_time(template: Template, values: Mapping[str, Any]) -> str:
    previous = sys.gettrace()
    sys.settrace(_Stopwatch())
    try:
        return template.render(values)
    finally:
        sys.settrace(previous)


def _untraced(work: Callable[[], T]) -> T:
    """For work that surely ends, which tracing would only slow. Its time still counts."""
    previous = sys.gettrace()
    sys.settrace(None)
    try:
        return work()
    finally:
        sys.settrace(previous)


def off_the_clock(work: Callable[[], T]) -> T:
    """For what is loaded once, on first use, and is no fault of the template that asks first."""
    stopwatch = sys.gettrace()
    if not isinstance(stopwatch, _Stopwatch):
        return work()
    began = time.thread_time()
    try:
        return _untraced(work)
    finally:
        stopwatch.read_at += time.thread_time() - began
