"""A `body` of JSON that is pasted as one string, made safe for any value.

Each `{{ … }}` gets a filter that suits its place in the JSON. The result is parsed before it is
sent, so what leaves is always valid.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, TemplateSyntaxError, nodes
from jinja2.parser import Parser

from bot.render.templating.values import JSON_ENCODER, as_text

_ESCAPE_OR_QUOTE = re.compile(r'\\.|"')
_PART_BEGUN_BY = {
    "data": "text",
    "variable_begin": "expression",
    "block_begin": "tag",
    "comment_begin": "tag",
    "raw_begin": "tag",
    "raw_end": "tag",
}


@dataclass
class _Part:
    """JSON text, the inside of a `{{ … }}`, or any other tag of Jinja's."""

    kind: str
    source: str = ""


def encoding_every_value(source: str) -> str:
    """Return a template that gives the same JSON, with each inserted value encoded."""
    try:
        Environment().parse(source)
    except (TemplateSyntaxError, RecursionError):
        return source  # The compiler reports the mistake later.

    # Inside a JSON string, `string_start` is the index in `result` just after its opening quote.
    parts, result, string_start = _parts_of(source), "", None
    for part, following in zip(parts, [*parts[1:], _Part("text")], strict=True):
        if part.kind != "expression":
            marks = _ESCAPE_OR_QUOTE.finditer(part.source) if part.kind == "text" else ()
            for mark in marks:
                if mark[0] == '"':
                    string_start = len(result) + mark.end() if string_start is None else None
            result += part.source
            continue

        fills_string = string_start == len(result) and following.source.startswith('"')
        if fills_string and not re.match(r'"\s*:', following.source):
            # A value that is one expression keeps its type, so its quotes go.
            result, following.source, string_start = result[:-1], following.source[1:], None
            encoding = "json_value"
        elif string_start is not None:
            encoding = "json_in_string"
        elif _is_own_text(Parser(Environment(), part.source, state="variable").parse_tuple()):
            encoding = "string"
        else:
            encoding = "json_unquoted"
        result += f"{{{{ ({part.source}) | {encoding} }}}}"
    return result


def _parts_of(source: str) -> list[_Part]:
    parts: list[_Part] = []
    for _, token, text in Environment().lex(source):
        if token in _PART_BEGUN_BY:
            parts.append(_Part(_PART_BEGUN_BY[token]))
        if parts and token not in ("variable_begin", "variable_end"):
            parts[-1].source += text
    return parts


def _is_own_text(expression: nodes.Expr | None) -> bool:
    """Whether the expression gives only literal text, as `"," if not loop.last` does."""
    if isinstance(expression, nodes.CondExpr):
        return _is_own_text(expression.expr1) and _is_own_text(expression.expr2)
    if isinstance(expression, nodes.Const):
        return isinstance(expression.value, str)
    return expression is None


def _in_string(value: object) -> str:
    return JSON_ENCODER.encode(as_text(value))[1:-1]


def _unquoted(value: object) -> str:
    """Jinja marks what `tojson` gives as safe, and that is JSON already."""
    return str(value) if hasattr(type(value), "__html__") else JSON_ENCODER.encode(value)


JSON_FILTERS: dict[str, Callable[[Any], str]] = {
    "json_value": JSON_ENCODER.encode,
    "json_in_string": _in_string,
    "json_unquoted": _unquoted,
}
