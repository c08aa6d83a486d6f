"""Escapes the values inserted into a webhook `body` that is written as one string of JSON.

Each `{{ … }}` gets a filter that encodes its value to suit its place in the JSON. The template's
output is also parsed before it is sent, so a request never holds invalid JSON.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from jinja2 import Environment, TemplateSyntaxError, nodes
from jinja2.parser import Parser

from bot.render.templating.values import JSON_ENCODER, as_text

_ESCAPE_OR_QUOTE = re.compile(r'\\.|"')
# This matches the closing quote of an object's key.
_END_OF_KEY = re.compile(r'"\s*:')
# This maps each Jinja token that starts a new `_Part` to the kind of that part.
_PART_KINDS = {
    "data": "text",
    "variable_begin": "expression",
    "block_begin": "tag",
    "comment_begin": "tag",
    "raw_begin": "tag",
    "raw_end": "tag",
}


@dataclass
class _Part:
    """A piece of a template: JSON "text", the "expression" in a `{{ … }}`, or another "tag"."""

    kind: str
    source: str = ""


def add_json_filters(source: str) -> str:
    """Return the template with a filter added to each `{{ … }}`, which encodes it for JSON."""
    try:
        Environment().parse(source)
    except (TemplateSyntaxError, RecursionError):
        return source  # The mistake is reported later, when the template is compiled.

    result = ""
    # While a JSON string is open, this is the index in `result` just after its opening quote.
    string_start: int | None = None
    parts = _split_into_parts(source)
    parts.append(_Part("text"))  # This empty part gives the last real part a next part.
    for part, next_part in pairwise(parts):
        if part.kind == "text":
            string_start = _string_start_after(part.source, len(result), string_start)
        if part.kind != "expression":
            result += part.source
            continue

        is_whole_string = string_start == len(result) and next_part.source.startswith('"')
        if is_whole_string and not _END_OF_KEY.match(next_part.source):
            # A value such as "{{ magnitude }}" keeps its own type, so its quotes are removed.
            result = result[:-1]
            next_part.source = next_part.source[1:]
            string_start = None
            filter_name = "json_value"
        elif string_start is not None:
            filter_name = "json_in_string"
        elif _is_literal_text(_parse_expression(part.source)):
            filter_name = "string"
        else:
            filter_name = "json_unquoted"
        result += "{{ (" + part.source + ") | " + filter_name + " }}"
    return result


def _split_into_parts(source: str) -> list[_Part]:
    """Split a template into its parts. An expression's source leaves out its braces."""
    parts: list[_Part] = []
    for _, token, text in Environment().lex(source):
        if token in _PART_KINDS:
            parts.append(_Part(_PART_KINDS[token]))
        if parts and token not in ("variable_begin", "variable_end"):
            parts[-1].source += text
    return parts


def _string_start_after(text: str, offset: int, string_start: int | None) -> int | None:
    """Return the start index of the JSON string that `text` leaves unclosed, or else `None`.

    `text` is a piece of a longer template, and begins at index `offset`. `string_start` is this
    function's result for the preceding piece.
    """
    for match in _ESCAPE_OR_QUOTE.finditer(text):
        if match[0] != '"':
            continue
        string_start = offset + match.end() if string_start is None else None
    return string_start


def _parse_expression(source: str) -> nodes.Expr:
    return Parser(Environment(), source, state="variable").parse_tuple()


def _is_literal_text(expression: nodes.Expr | None) -> bool:
    """Return whether the expression gives only literal text, as `"," if not loop.last` does."""
    if isinstance(expression, nodes.CondExpr):
        return _is_literal_text(expression.expr1) and _is_literal_text(expression.expr2)
    if isinstance(expression, nodes.Const):
        return isinstance(expression.value, str)
    # Jinja gives `None` for a missing `else`, which produces no text.
    return expression is None


def _encode_in_string(value: object) -> str:
    """Encode a value that is inserted inside a JSON string, so without quotes of its own."""
    return JSON_ENCODER.encode(as_text(value))[1:-1]


def _encode_unquoted(value: object) -> str:
    """Encode a value that is inserted outside any JSON string."""
    # The output of Jinja's `tojson` filter has an `__html__` method, and is JSON already.
    if hasattr(type(value), "__html__"):
        return str(value)
    return JSON_ENCODER.encode(value)


JSON_FILTERS: dict[str, Callable[[Any], str]] = {
    "json_value": JSON_ENCODER.encode,
    "json_in_string": _encode_in_string,
    "json_unquoted": _encode_unquoted,
}
