"""Jinja's sandbox, extended so that every operation passes the size checks in `limits.py`."""

from collections.abc import Callable, Iterable, Sized
from functools import wraps
from types import GeneratorType
from typing import Any

from jinja2 import Environment, nodes, pass_environment
from jinja2.filters import make_attrgetter
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer

from bot.render.templating.comparing import COMPARISONS
from bot.render.templating.limits import (
    MAX_CHARACTERS,
    TOO_LARGE,
    TOO_LONG,
    TemplateLimitError,
    bounded,
    check_operation,
)


def _guarded(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a filter so that its arguments and its result are checked against the limits."""

    @wraps(function)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        check_operation(name, (*arguments, *keywords.values()))
        result = function(*arguments, **keywords)
        if isinstance(result, GeneratorType):
            # Check a generator's items together: each may be small while their total is huge.
            return iter(bounded(list(result)))
        return bounded(result)

    return guarded


@pass_environment
def _sum(
    environment: Environment, iterable: Iterable[Any], attribute: Any = None, start: Any = 0
) -> Any:
    """Replace the `sum` filter. Python's `sum` adds lists in one step that cannot be stopped."""
    total = start
    for item in map(make_attrgetter(environment, attribute), iterable):
        total = total + item
    return total


class _Hooks(NodeTransformer):
    """Rewrites a template's syntax tree, because Jinja has no hook for comparisons or literals.

    Each `<`, `<=`, `>` or `>=` becomes a Jinja test that orders intensities correctly. Each list,
    tuple, dict and `~` concatenation gets a check of its size.
    """

    def generic_visit(self, node: nodes.Node, *arguments: Any, **keywords: Any) -> nodes.Node:
        node = super().generic_visit(node, *arguments, **keywords)
        if isinstance(node, nodes.Compare) and all(right.op in COMPARISONS for right in node.ops):
            return _as_tests(node)
        # A tuple may also be the target of an assignment, which cannot go through a filter.
        is_value = getattr(node, "ctx", "load") == "load"
        if is_value and isinstance(node, nodes.Concat | nodes.List | nodes.Tuple | nodes.Dict):
            return nodes.Filter(node, "bounded", [], [], None, None, lineno=node.lineno)
        return node


def _as_tests(chain: nodes.Compare) -> nodes.Expr:
    """Turn `a < b <= c` into `a is lt(b) and b is lteq(c)`, since Jinja lets us replace tests."""
    tests = []
    left = chain.expr
    for right in chain.ops:
        tests.append(nodes.Test(left, right.op, [right.expr], [], None, None, lineno=chain.lineno))
        left = right.expr
    combined: nodes.Expr = tests[0]
    for test in tests[1:]:
        combined = nodes.And(combined, test, lineno=chain.lineno)
    return combined


class Sandbox(ImmutableSandboxedEnvironment):
    """The Jinja environment in which an operator's templates run."""

    intercepted_binops = frozenset({"*", "**", "%", "+"})

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        del self.globals["lipsum"]
        self.tests |= COMPARISONS
        self.filters["sum"] = _sum
        self.filters = {name: _guarded(name, function) for name, function in self.filters.items()}
        self.filters["bounded"] = bounded

    def compile(
        self, source: Any, name: Any = None, filename: Any = None, *rest: Any, **options: Any
    ) -> Any:
        tree = source
        if isinstance(source, str):
            tree = self.parse(source, name, filename)
        _Hooks().visit(tree)
        tree.set_environment(self)
        return super().compile(tree, name, filename, *rest, **options)

    def concat(self, parts: Any) -> str:
        """Join output up to the size limit. Jinja calls this for macros and blocks as well."""
        kept = []
        size = 0
        for part in parts:
            size += len(part)
            if size > MAX_CHARACTERS:
                raise TemplateLimitError(TOO_LONG)
            kept.append(part)
        return "".join(kept)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**" and isinstance(right, int) and abs(right) > 1000:
            raise TemplateLimitError(TOO_LARGE)
        if operator in ("*", "%") and (isinstance(left, Sized) or isinstance(right, Sized)):
            check_operation(operator, (left, right))
        return bounded(super().call_binop(context, operator, left, right))

    def call(self, context: Context, callee: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """Check the sizes of a call's arguments and result. A method's `self` is checked too."""
        name = ""
        if callable(callee):
            name = getattr(callee, "__name__", "")
        owner = None
        if name:
            # Jinja's sandbox wraps `str.format`, so look for the object on the wrapped method.
            method = getattr(callee, "__wrapped__", callee)
            owner = getattr(method, "__self__", None)
        checked = [owner, *arguments]
        for key, value in keywords.items():
            # Jinja itself adds these two, which hold the variables of the enclosing loop or block.
            if key not in ("_loop_vars", "_block_vars"):
                checked.append(value)
        check_operation(str(name), checked)
        return bounded(super().call(context, callee, *arguments, **keywords))
