"""Jinja's sandbox, in which every operation passes the checks of `limits`."""

from collections.abc import Callable, Iterable, Sized
from functools import reduce, wraps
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
    @wraps(function)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        check_operation(name, (*arguments, *keywords.values()))
        result = function(*arguments, **keywords)
        # What it yields may be small, and all of that together huge.
        return iter(bounded(list(result))) if isinstance(result, GeneratorType) else bounded(result)

    return guarded


@pass_environment
def _sum(
    environment: Environment, iterable: Iterable[Any], attribute: Any = None, start: Any = 0
) -> Any:
    """Python's own adds lists in one step that cannot be interrupted."""
    for each in map(make_attrgetter(environment, attribute), iterable):
        start = start + each
    return start


class _Hooks(NodeTransformer):
    """Jinja has no hook for literals or comparisons, so they are changed in the tree."""

    def generic_visit(self, node: nodes.Node, *arguments: Any, **keywords: Any) -> nodes.Node:
        node = super().generic_visit(node, *arguments, **keywords)
        if isinstance(node, nodes.Compare) and all(each.op in COMPARISONS for each in node.ops):
            return _as_tests(node)
        is_value = getattr(node, "ctx", "load") == "load"
        if is_value and isinstance(node, nodes.Concat | nodes.List | nodes.Tuple | nodes.Dict):
            return nodes.Filter(node, "bounded", [], [], None, None, lineno=node.lineno)
        return node


def _as_tests(chain: nodes.Compare) -> nodes.Expr:
    """`a < b <= c` becomes `a is lt(b) and b is lteq(c)`, since tests can be replaced."""
    lefts = [chain.expr, *(each.expr for each in chain.ops)]
    tests: list[nodes.Expr] = [
        nodes.Test(left, each.op, [each.expr], [], None, None, lineno=chain.lineno)
        for left, each in zip(lefts, chain.ops, strict=False)
    ]
    return reduce(lambda first, second: nodes.And(first, second, lineno=chain.lineno), tests)


class Sandbox(ImmutableSandboxedEnvironment):
    """The environment of an operator's templates."""

    intercepted_binops = frozenset({"*", "**", "%", "+"})

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        del self.globals["lipsum"]
        self.tests |= COMPARISONS
        self.filters["sum"] = _sum
        self.filters = {name: _guarded(name, each) for name, each in self.filters.items()}
        self.filters["bounded"] = bounded

    def compile(
        self, source: Any, name: Any = None, filename: Any = None, *rest: Any, **options: Any
    ) -> Any:
        tree = self.parse(source, name, filename) if isinstance(source, str) else source
        _Hooks().visit(tree)
        tree.set_environment(self)
        return super().compile(tree, name, filename, *rest, **options)

    def concat(self, parts: Any) -> str:
        """Jinja joins all output through this, that of macros and blocks included."""
        kept, size = [], 0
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
        name = getattr(callee, "__name__", "") if callable(callee) else ""
        # The sandbox wraps `str.format`, and the wrapper remembers it.
        owner = getattr(getattr(callee, "__wrapped__", callee), "__self__", None) if name else None
        # Jinja passes the variables of a loop or a block along, under names of its own.
        named = (
            value for key, value in keywords.items() if key not in ("_loop_vars", "_block_vars")
        )
        check_operation(str(name), (owner, *arguments, *named))
        return bounded(super().call(context, callee, *arguments, **keywords))
