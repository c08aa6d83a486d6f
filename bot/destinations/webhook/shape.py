"""A webhook's own `body`: built as a structure and encoded afterwards, so no value breaks out."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

import orjson

from bot.destinations.base import KeyPath, Sending, Shared
from bot.destinations.text import no_markup
from bot.destinations.webhook.pasted import JSON_FILTERS, encoding_every_value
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
_NAMES = (*Data.__annotations__, "mentions")
_FILTERS = {"no_markup": lambda value: no_markup(as_text(value)), **JSON_FILTERS}


class BodyError(Exception):
    """A template in a body has a mistake. `path` leads to its key."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(Reason("at", where=".".join(map(str, path)), cause=cause))
        self.path = path


class _Slot(NamedTuple):
    path: KeyPath
    template: ValueTemplate
    # The template gives JSON text, which is parsed.
    gives_json: bool = False


# All that a template's value depends on: the message, its mentions, its silence and its map.
_Contents = tuple[Message, tuple[str, ...], bool, str | None, str | None]


class Shape:
    """One destination's `body`, with its templates compiled."""

    def __init__(self, body: object, body_format: str, language: str, shared: Shared) -> None:
        self._format, self._templates = body_format, _templates(shared, language)
        self._slots: list[_Slot] = []
        self._body: object
        if body_format == "json" and isinstance(body, str) and not isinstance(body, Unquoted):
            template = self._templates.compile(encoding_every_value(body))
            self._body = _Slot(("body",), template, gives_json=True)
            self._slots.append(self._body)
        else:
            self._body = self._compile(body, ("body",))
        # The variables that it reads.
        self.names = {name for slot in self._slots for name in slot.template.names}
        self.deciding = {name for slot in self._slots for name in slot.template.deciding}

    def fill(self, sending: Sending) -> Any:
        """The structure for this message. `BodyError` may escape."""
        filled = _fill(self._body, _contents(sending))
        return as_text(filled) if self._format == "text" else filled

    def encode(self, filled: Any) -> bytes:
        if self._format == "form":
            return urlencode(list(_form_fields(filled))).encode()
        return str(filled).encode() if self._format == "text" else orjson.dumps(filled)

    def errors(self, samples: Iterable[Sending]) -> Iterator[BodyError]:
        """The first mistake of each template."""
        contents = [_contents(sending) for sending in samples]
        for path, template, gives_json in self._slots:
            # A name may hide in a branch that no sample takes.
            if unknown := sorted(template.names.difference(_NAMES)):
                hint = suggestion(unknown[0], _NAMES)
                yield BodyError(path, Reason("template.no_field", name=unknown[0], hint=hint))
                continue
            for each in contents:
                if isinstance(failure := _value(template, gives_json, each), TemplateFailure):
                    data = each[0].data
                    yield BodyError(
                        path,
                        Reason(
                            "template.for_action",
                            cause=failure,
                            kind=data["kind"],
                            action=data["action"],
                        ),
                    )
                    break

    def _compile(self, node: object, path: KeyPath) -> object:
        if isinstance(node, dict):
            return {str(key): self._compile(item, (*path, key)) for key, item in node.items()}
        if isinstance(node, list):
            return [self._compile(item, (*path, index)) for index, item in enumerate(node)]
        if isinstance(node, Unquoted):
            # A form has no types, so 1.10 stays as it was written.
            return node.value if self._format == "json" else str(node)
        if not (isinstance(node, str) and "{" in node):
            return node
        self._slots.append(_Slot(path, self._templates.compile(node)))
        return self._slots[-1]


def _templates(shared: Shared, language: str) -> ValueTemplates:
    if language not in shared.value_templates:
        shared.value_templates[language] = ValueTemplates(language, shared.templates, _FILTERS)
    return shared.value_templates[language]


def _contents(sending: Sending) -> _Contents:
    return (
        sending.message,
        tuple(sending.mentions),
        sending.silent,
        sending.map_url,
        sending.site_list_url,
    )


def _fill(node: object, contents: _Contents) -> Any:
    if isinstance(node, _Slot):
        if isinstance(value := _value(node.template, node.gives_json, contents), TemplateFailure):
            raise BodyError(node.path, str(value))
        return value
    if isinstance(node, dict):
        return {key: _fill(item, contents) for key, item in node.items()}
    return [_fill(item, contents) for item in node] if isinstance(node, list) else node


# A fan-out asks the same of one template a thousand times.
@lru_cache(maxsize=128)
def _value(template: ValueTemplate, gives_json: bool, contents: _Contents) -> Any:
    message, mentions, silent, map_url, sites_url = contents
    own = {"mentions": list(mentions), "silent": silent, "map_url": map_url, "sites_url": sites_url}
    in_full = {"sites": message.sites_in_full, "telegrams": message.telegrams}
    try:
        value = template.render({**message.data, **own, **in_full})
        # The operator may have broken a long string over several lines, which `strict` refuses.
        return json.loads(value, strict=False) if gives_json else value
    except TemplateFailure as failure:
        return failure
    except (ValueError, RecursionError) as error:
        return TemplateFailure(Reason("template.no_json", cause=str(error)))


def _form_fields(filled: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A list repeats its key, as a form with several choices does."""
    for key, value in filled.items():
        for item in value if isinstance(value, list) else [value]:
            nested = isinstance(item, dict | list)
            yield key, orjson.dumps(item).decode() if nested else as_text(item)
