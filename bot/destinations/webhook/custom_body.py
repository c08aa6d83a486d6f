"""The `body` that an operator writes for a webhook, in which any string may be a template.

The body is filled in as a structure of dicts and lists, and only then encoded. So no inserted
value can break out of its place in the JSON or the form.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

import orjson

from bot.destinations.base import KeyPath, Sending, Shared
from bot.destinations.text import no_markup
from bot.destinations.webhook.json_template import JSON_FILTERS, add_json_filters
from bot.render.message import Message
from bot.render.payload.schema import Data
from bot.render.templating.values import TemplateFailure, ValueTemplate, ValueTemplates, as_text
from bot.support.fields import Unquoted, suggestion
from bot.support.reasons import Reason

CONTENT_TYPES = {
    "json": "application/json",
    "form": "application/x-www-form-urlencoded",
    "text": "text/plain; charset=utf-8",
}
# A template may use these variables.
_KNOWN_FIELDS = (*Data.__annotations__, "mentions")
_FILTERS = {"no_markup": lambda value: no_markup(as_text(value)), **JSON_FILTERS}


class BodyError(Exception):
    """A template in a body has a mistake. `path` leads to the key that holds the template."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(Reason("at", where=".".join(map(str, path)), cause=cause))
        self.path = path


class _Placeholder(NamedTuple):
    """A compiled template, placed in the body at the spot where its value will go."""

    path: KeyPath
    template: ValueTemplate
    # True if the template's output is JSON text, which must be parsed.
    gives_json: bool


class _TemplateInputs(NamedTuple):
    """Everything that a template's value depends on. The tuple serves as a cache key."""

    message: Message
    mentions: tuple[str, ...]
    silent: bool
    map_url: str | None
    sites_url: str | None


class CustomBody:
    """One webhook's `body` setting, with its templates compiled."""

    def __init__(self, body: object, body_format: str, language: str, shared: Shared) -> None:
        self._format = body_format
        self._templates = _shared_templates(shared, language)
        self._placeholders: list[_Placeholder] = []
        # The payload fields that the body's templates read.
        self.used_fields: set[str] = set()
        # The payload fields that the body's templates compare, test or use in a lookup.
        self.tested_fields: set[str] = set()

        self._structure: object
        if body_format == "json" and isinstance(body, str) and not isinstance(body, Unquoted):
            # The whole body is one string of JSON.
            source = add_json_filters(body)
            self._structure = self._add_placeholder(("body",), source, gives_json=True)
        else:
            self._structure = self._compile(body, ("body",))

    def fill(self, sending: Sending) -> Any:
        """Return the body with this message's values in it. Raises `BodyError`."""
        filled = _fill(self._structure, _template_inputs(sending))
        if self._format == "text":
            return as_text(filled)
        return filled

    def encode(self, sending: Sending) -> bytes:
        """Return the filled body in its format: JSON, a form or text. Raises `BodyError`."""
        filled = self.fill(sending)
        if self._format == "form":
            return urlencode(_form_fields(filled)).encode()
        if self._format == "text":
            return str(filled).encode()
        return orjson.dumps(filled)

    def errors(self, samples: Iterable[Sending]) -> Iterator[BodyError]:
        """Try every template on the sample messages, and yield each template's first mistake."""
        sample_inputs = [_template_inputs(sending) for sending in samples]
        for placeholder in self._placeholders:
            mistake = _first_mistake(placeholder, sample_inputs)
            if mistake is not None:
                yield BodyError(placeholder.path, mistake)

    def _compile(self, node: object, path: KeyPath) -> object:
        """Return a copy of a part of the body, with a `_Placeholder` for each template."""
        if isinstance(node, dict):
            return {str(key): self._compile(item, (*path, key)) for key, item in node.items()}
        if isinstance(node, list):
            return [self._compile(item, (*path, index)) for index, item in enumerate(node)]
        if isinstance(node, Unquoted):
            # A number or a boolean keeps its type in JSON. A form has no types, so a value such
            # as 1.10 stays exactly as it was written.
            return node.value if self._format == "json" else str(node)
        if isinstance(node, str) and "{" in node:
            return self._add_placeholder(path, node, gives_json=False)
        return node

    def _add_placeholder(self, path: KeyPath, source: str, gives_json: bool) -> _Placeholder:
        template = self._templates.compile(source)
        self.used_fields.update(template.names)
        self.tested_fields.update(template.deciding)
        placeholder = _Placeholder(path, template, gives_json)
        self._placeholders.append(placeholder)
        return placeholder


def _shared_templates(shared: Shared, language: str) -> ValueTemplates:
    """Return the template compiler that all webhooks in this language share."""
    if language not in shared.value_templates:
        shared.value_templates[language] = ValueTemplates(language, shared.templates, _FILTERS)
    return shared.value_templates[language]


def _template_inputs(sending: Sending) -> _TemplateInputs:
    return _TemplateInputs(
        sending.message,
        tuple(sending.mentions),
        sending.silent,
        sending.map_url,
        sending.site_list_url,
    )


def _first_mistake(placeholder: _Placeholder, samples: Sequence[_TemplateInputs]) -> Reason | None:
    """Return a template's first unknown variable or its first failure on a sample, if any."""
    # Check the variable names without rendering, because a wrong name may be in a branch of the
    # template that no sample reaches.
    unknown = sorted(placeholder.template.names.difference(_KNOWN_FIELDS))
    if unknown:
        hint = suggestion(unknown[0], _KNOWN_FIELDS)
        return Reason("template.no_field", name=unknown[0], hint=hint)
    for inputs in samples:
        value = _render(placeholder.template, placeholder.gives_json, inputs)
        if isinstance(value, TemplateFailure):
            data = inputs.message.data
            return Reason(
                "template.for_action", cause=value, kind=data["kind"], action=data["action"]
            )
    return None


def _fill(node: object, inputs: _TemplateInputs) -> Any:
    """Return a copy of a part of the body, with each placeholder replaced by its value."""
    if isinstance(node, _Placeholder):
        value = _render(node.template, node.gives_json, inputs)
        if isinstance(value, TemplateFailure):
            raise BodyError(node.path, str(value))
        return value
    if isinstance(node, dict):
        return {key: _fill(item, inputs) for key, item in node.items()}
    if isinstance(node, list):
        return [_fill(item, inputs) for item in node]
    return node


# The result is cached because one alert may go to a thousand webhooks with the same template.
@lru_cache(maxsize=128)
def _render(template: ValueTemplate, gives_json: bool, inputs: _TemplateInputs) -> Any:
    """Return a template's value. A failure is returned, not raised, so that it is cached too."""
    message = inputs.message
    variables = {
        **message.data,
        "mentions": list(inputs.mentions),
        "silent": inputs.silent,
        "map_url": inputs.map_url,
        "sites_url": inputs.sites_url,
        "sites": message.sites_in_full,
        "telegrams": message.telegrams,
    }
    try:
        value = template.render(variables)
        if gives_json:
            # `strict=False` allows a long string that the operator broke over several lines.
            return json.loads(value, strict=False)
        return value
    except TemplateFailure as failure:
        return failure
    except (ValueError, RecursionError) as error:
        return TemplateFailure(Reason("template.no_json", cause=str(error)))


def _form_fields(filled: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return a form's names and values. A list gives one field for each item, all with one name."""
    fields = []
    for name, value in filled.items():
        items = value if isinstance(value, list) else [value]
        for item in items:
            if isinstance(item, dict | list):
                fields.append((name, orjson.dumps(item).decode()))
            else:
                fields.append((name, as_text(item)))
    return fields
