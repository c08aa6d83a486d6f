"""Render the templates in a webhook's own `body`, each of which gives one value of the request."""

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

# This is the name of an internal filter. It has a space, so it cannot clash with a public filter.
_AS_JSON = "as json"
# A template made only of these nodes is always quick, so it runs without the time limit. Enforcing
# the limit would triple its cost.
_TEXT_AND_FIELDS = (nodes.Output, nodes.TemplateData, nodes.Name, nodes.Getattr)


class TemplateFailure(Exception):
    """A template cannot be read, or cannot be rendered with these values."""


class ValueTemplate:
    """A template that gives text or, if it is a single `{{ … }}`, a value of any JSON type."""

    def __init__(self, environment: Sandbox, source: str) -> None:
        self._template: Template | None = None
        # If `_template` is None, this is the error message that explains why.
        self._failure = ""
        self._gives_json = False
        self._needs_timing = True
        # The template reads these variables.
        self.names: frozenset[str] = frozenset()
        # The template compares or tests these variables, or uses them in a subscript.
        self.deciding: set[str] = set()
        try:
            self._compile(environment, source)
        except TemplateSyntaxError as error:
            self._failure = error.message or "it is no template"
        except (RecursionError, SyntaxError):
            self._failure = "it is nested too deeply"

    def _compile(self, environment: Sandbox, source: str) -> None:
        tree = environment.parse(source)
        self.names = frozenset(meta.find_undeclared_variables(tree))
        for decision in tree.find_all((nodes.Compare, nodes.Getitem, nodes.Test)):
            for variable in decision.find_all(nodes.Name):
                self.deciding.add(variable.name)
        all_nodes = tree.find_all(nodes.Node)
        self._needs_timing = not all(isinstance(node, _TEXT_AND_FIELDS) for node in all_nodes)

        expression = _single_expression(tree)
        if expression is not None:
            # Pass the value through JSON, which keeps it plain and within the sandbox's limits.
            encoded = nodes.Filter(expression, _AS_JSON, [], [], None, None)
            tree = nodes.Template([nodes.Output([encoded])])
            tree.set_lineno(1)
            self._gives_json = True
        self._template = environment.from_string(tree)

    def render(self, values: Mapping[str, Any]) -> Any:
        """Return the template's value, or raise `TemplateFailure`."""
        if self._template is None:
            raise TemplateFailure(self._failure)
        try:
            if self._needs_timing:
                rendered = render_in_time(self._template, values)
            else:
                rendered = self._template.render(values)
            if self._gives_json:
                return orjson.loads(rendered)
            return rendered
        except Exception as error:
            if isinstance(error, TemplateLimitError):
                # Never run this template again, or it would hold up every later alert as well.
                self._template = None
                self._failure = str(error)
            raise TemplateFailure(describe(error)) from None


class ValueTemplates:
    """Compiles each template once for one language, however many destinations use it."""

    def __init__(
        self, language: str, folder: Path | None, filters: Mapping[str, Callable[..., Any]]
    ) -> None:
        wording = Wording(language, folder)
        environment = Sandbox(
            undefined=StrictUndefined, finalize=as_text, trim_blocks=True, lstrip_blocks=True
        )
        environment.globals |= {"say": wording.say, "term": wording.term}
        environment.filters |= {"some": wording.some, "time": wording.time, "span": wording.span}
        environment.filters |= {_AS_JSON: self._as_json, **filters}
        self._environment = environment
        self._compiled: dict[str, ValueTemplate] = {}

    def compile(self, source: str) -> ValueTemplate:
        if source not in self._compiled:
            self._compiled[source] = ValueTemplate(self._environment, source)
        return self._compiled[source]

    def _as_json(self, value: object) -> str:
        """Encode a value piece by piece, so that the sandbox can stop one that grows too long."""
        return self._environment.concat(JSON_ENCODER.iterencode(value))


def as_text(value: object) -> str:
    """Convert a value to text for a webhook: None becomes "", and booleans are in lower case."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def _single_expression(tree: nodes.Template) -> nodes.Expr | None:
    """Return the expression if the template is one `{{ … }}` and nothing else."""
    if len(tree.body) != 1:
        return None
    output = tree.body[0]
    if not isinstance(output, nodes.Output):
        return None
    first, *more = output.nodes
    if more or isinstance(first, nodes.TemplateData):
        return None
    return first


def _plain(value: object) -> object:
    """Convert a value that the JSON encoder does not know, such as a filter's iterator."""
    if isinstance(value, Undefined):
        # For a misspelt variable, `str` raises an error. Jinja also gives `Undefined` for a false
        # `x if y` with no `else`. Then `str` returns "", and null is sent.
        return str(value) or None
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"a {type(value).__name__} is no value that can be sent")


JSON_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain)
