"""Jinja's sandbox, with bounds on what an operator's template may spend."""

import re
import sys
import time
from collections.abc import Callable, Mapping, Sized
from functools import wraps
from types import FrameType
from typing import Any, TypeVar

from jinja2 import Template, nodes
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer

from bot.support.i18n import english

T = TypeVar("T")
MAX_CHARACTERS = 100_000
MAX_SECONDS = 0.25

_TOO_LONG = english(
    "it makes more than the limit of {max_characters:,} characters", max_characters=MAX_CHARACTERS
)
_WIDE_FIELD = re.compile(r"[%{][^%{}]{0,40}?(\d{6,}|\*|\{)")
# These can make a result far larger than their arguments.
_GROWING = frozenset(
    [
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
        "format",
        "format_map",
        "to_bytes",
        "tojson",
        "round",
    ]
)


class TemplateLimitError(Exception):
    """The template ran too long or made too much."""


def _bounded(value: Any) -> Any:
    if isinstance(value, str | list | tuple) and len(value) > MAX_CHARACTERS:
        raise TemplateLimitError(_TOO_LONG)
    if isinstance(value, int) and value.bit_length() > 1000:
        raise TemplateLimitError(english("it makes a number over the limit of 1,000 bits"))
    return value


def _check_growth(name: str, arguments: tuple[Any, ...]) -> None:
    """Refuse before the memory is taken, by the product of the two largest sizes."""
    if name in ("format", "format_map", "%"):
        if any(isinstance(each, str) and _WIDE_FIELD.search(each) for each in arguments[:2]):
            raise TemplateLimitError(_TOO_LONG)
        return
    sizes = sorted(
        abs(each) if isinstance(each, int) else len(each) if isinstance(each, Sized) else 1
        for each in (1, 1, *arguments)
    )
    if sizes[-1] > MAX_CHARACTERS or sizes[-1] * sizes[-2] > 100 * MAX_CHARACTERS:
        raise TemplateLimitError(_TOO_LONG)


def _guarded(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        _check_growth(name, (*arguments, *keywords.values()))
        return _bounded(function(*arguments, **keywords))

    return guarded


class _BoundConcatenation(NodeTransformer):
    def visit_Concat(self, node: nodes.Concat) -> nodes.Node:
        self.generic_visit(node)
        return nodes.Filter(node, "bounded", [], [], None, None, lineno=node.lineno)


class Sandbox(ImmutableSandboxedEnvironment):
    """The environment of an operator's templates."""

    intercepted_binops = frozenset({"*", "**", "%", "+"})

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        del self.globals["lipsum"]
        self.filters["bounded"] = _bounded
        for name in _GROWING & self.filters.keys():
            self.filters[name] = _guarded(name, self.filters[name])

    def compile(
        self, source: Any, name: Any = None, filename: Any = None, *rest: Any, **options: Any
    ) -> Any:
        """Jinja has no hook for the `~` operator, so its results are bounded in the tree."""
        tree = self.parse(source, name, filename) if isinstance(source, str) else source
        _BoundConcatenation().visit(tree)
        tree.set_environment(self)
        return super().compile(tree, name, filename, *rest, **options)

    def concat(self, parts: Any) -> str:
        """Jinja joins all output through this, that of macros and blocks included."""
        kept, size = [], 0
        for part in parts:
            size += len(part)
            if size > MAX_CHARACTERS:
                raise TemplateLimitError(_TOO_LONG)
            kept.append(part)
        return "".join(kept)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**" and isinstance(right, int) and abs(right) > 1000:
            raise TemplateLimitError(english("it makes a number over the limit of 1,000 bits"))
        if operator in ("*", "%") and (isinstance(left, Sized) or isinstance(right, Sized)):
            _check_growth(operator, (left, right))
        return _bounded(super().call_binop(context, operator, left, right))

    def call(self, context: Context, callee: Any, /, *arguments: Any, **keywords: Any) -> Any:
        name = getattr(callee, "__name__", None) if callable(callee) else None
        if isinstance(name, str) and name in _GROWING:
            # The sandbox wraps `str.format`, and the wrapper remembers it.
            owner = getattr(getattr(callee, "__wrapped__", callee), "__self__", None)
            _check_growth(name, (owner, *arguments, *keywords.values()))
        return super().call(context, callee, *arguments, **keywords)


class _Stopwatch:
    """A loop that writes nothing can only be stopped by tracing it. CPU time is what counts."""

    def __init__(self) -> None:
        self.read_at = time.thread_time()
        self._spent = self._longest_lap = 0.0
        self._steps = 0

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
            raise TemplateLimitError(
                english("it runs longer than the limit of {seconds} s", seconds=MAX_SECONDS)
            )


def render_in_time(template: Template, values: Mapping[str, Any]) -> str:
    previous = sys.gettrace()
    sys.settrace(_Stopwatch())
    try:
        return template.render(values)
    finally:
        sys.settrace(previous)


def off_the_clock(work: Callable[[], T]) -> T:
    """For what is loaded once, on first use, and is no fault of the template that asks first."""
    stopwatch = sys.gettrace()
    if not isinstance(stopwatch, _Stopwatch):
        return work()
    sys.settrace(None)
    began = time.thread_time()
    try:
        return work()
    finally:
        stopwatch.read_at += time.thread_time() - began
        sys.settrace(stopwatch)
