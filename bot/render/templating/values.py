"""An operator's templates that give values, for requests whose shape is the operator's own."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import orjson
from jinja2 import StrictUndefined, Template, TemplateSyntaxError, Undefined, meta, nodes

from bot.render.templating.limits import TemplateLimitError, render_in_time
from bot.render.templating.sandbox import Sandbox
from bot.render.templating.templates import describe
from bot.render.wording import Wording

_AS_JSON = "as json"
# A template of these alone cannot run long, and timing it would triple what it costs.
_TEXT_AND_FIELDS = (nodes.Output, nodes.TemplateData, nodes.Name, nodes.Getattr)


class TemplateFailure(Exception):
    """A template cannot be read, or cannot be rendered with these values."""


class ValueTemplate:
    """Gives text; or, if it is a single `{{ … }}`, that expression's value with its type."""

    def __init__(self, environment: Sandbox, source: str) -> None:
        self._template: Template | None = None
        self._typed, self._timed, self._broken = False, True, ""
        # The variables that it reads.
        self.names: frozenset[str] = frozenset()
        # Those among them that it compares, or looks something up by.
        self.deciding: set[str] = set()
        try:
            tree = environment.parse(source)
            self.names = frozenset(meta.find_undeclared_variables(tree))
            deciding = tree.find_all((nodes.Compare, nodes.Getitem, nodes.Test))
            self.deciding = {name.name for each in deciding for name in each.find_all(nodes.Name)}
            self._timed = not all(
                isinstance(node, _TEXT_AND_FIELDS) for node in tree.find_all(nodes.Node)
            )
            if (expression := _single_expression(tree)) is not None:
                # By way of JSON, which keeps the value plain and within the sandbox's limits.
                encoded = nodes.Filter(expression, _AS_JSON, [], [], None, None)
                tree, self._typed = nodes.Template([nodes.Output([encoded])]).set_lineno(1), True  # type: ignore[assignment]
            self._template = environment.from_string(tree)
        except TemplateSyntaxError as error:
            self._broken = error.message or "it is no template"
        except (RecursionError, SyntaxError):
            self._broken = "it is nested too deeply"

    def render(self, values: Mapping[str, Any]) -> Any:
        if self._template is None:
            raise TemplateFailure(self._broken)
        try:
            template = self._template
            rendered = render_in_time(template, values) if self._timed else template.render(values)
            return orjson.loads(rendered) if self._typed else rendered
        except Exception as error:
            if isinstance(error, TemplateLimitError):
                # It would hold up every later alert as well.
                self._template, self._broken = None, str(error)
            raise TemplateFailure(describe(error)) from None


class ValueTemplates:
    """Compiles each source once for one language, however many destinations have it."""

    def __init__(
        self, language: str, folder: Path | None, filters: Mapping[str, Callable[..., Any]]
    ) -> None:
        wording = Wording(language, folder)
        environment = self._environment = Sandbox(
            undefined=StrictUndefined, finalize=as_text, trim_blocks=True, lstrip_blocks=True
        )
        environment.globals |= {"say": wording.say, "term": wording.term}
        environment.filters |= {"some": wording.some, "time": wording.time, "span": wording.span}
        environment.filters |= {_AS_JSON: self._as_json, **filters}
        self._compiled: dict[str, ValueTemplate] = {}

    def compile(self, source: str) -> ValueTemplate:
        if source not in self._compiled:
            self._compiled[source] = ValueTemplate(self._environment, source)
        return self._compiled[source]

    def _as_json(self, value: object) -> str:
        return self._environment.concat(JSON_ENCODER.iterencode(value))


def as_text(value: object) -> str:
    """As a program would expect to read it: null is nothing, and booleans are in lower case."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


def _single_expression(tree: nodes.Template) -> nodes.Expr | None:
    if len(tree.body) != 1 or not isinstance(output := tree.body[0], nodes.Output):
        return None
    first, *more = output.nodes
    return None if more or isinstance(first, nodes.TemplateData) else first


def _plain(value: object) -> object:
    if isinstance(value, Undefined):
        # This raises for a misspelt name. What is left is an `if` without an `else`.
        return str(value) or None
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"a {type(value).__name__} is no value that can be sent")


JSON_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain)
