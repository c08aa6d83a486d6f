"""Find the likely cause of a YAML syntax error, which the parser's own message rarely names."""

import re
from collections.abc import Sequence

import yaml

from bot.config.errors import ConfigError
from bot.support.i18n import tr, translatable

# Each pair is a pattern for a faulty line, and its fix. The first pattern that matches wins.
_HINTS = (
    (r"^\s*```", translatable("remove the ``` lines, which came along from a web page")),
    (r"^\{\\rtf", translatable("it was saved as rich text; save it as plain text")),
    (r"[\[{].*\$\{", translatable("inside [ ] or { }, put quotes around ${NAME}")),
    (r":\s+\{[{%]", translatable('put quotes around text that begins with {{: text: "{{ … }}"')),
    (r"[:\-\[,]\s*@", translatable("write a mention without its @: mention: here")),
    (r":\s+[<>]=?\s*\d", translatable("write the value alone: a min_ key means that much or more")),
    (r"^[^:{]*：[^{]*$", translatable("write a half-width colon and a space, not ：")),
    (r"^\s*[\w-]+:[^\s{][^{]*$", translatable("put a space after the colon")),
    (r"^\s*-[^\s-]", translatable("put a space after the dash")),
    (r"^\s*(- )?\w+\s*[=＝]", translatable("write a colon in place of the equals sign")),
    (r"^\s*[a-z_]+\s*$", translatable("put a colon after the key")),
    (r"^[^{]*:\s[^{]*\S:\s[^{]*$", translatable("put quotes around a value that holds a colon")),
)
# This matches a line that begins with a key. The groups are its indentation and its dash, if any.
_KEY = re.compile(r"( *)(- +)?[\w-]+:(?: |$)")


def syntax_error(error: yaml.MarkedYAMLError, lines: Sequence[str], file: object) -> ConfigError:
    """Turn the parser's error into one that names the likely line and the fix."""
    marked = []
    for mark in (error.problem_mark, error.context_mark):
        if mark:
            marked.append(min(mark.line, len(lines) - 1))
    index, hint = _likeliest_cause(error, lines, marked or [0])
    return ConfigError.at(file, index + 1, tr("this is not valid YAML; {hint}", hint=hint))


def _likeliest_cause(
    error: yaml.MarkedYAMLError, lines: Sequence[str], marked: Sequence[int]
) -> tuple[int, str]:
    """Return the index of the line at fault, and a hint.

    `marked` has the line at which the parser stopped, and then the line at which it began to read
    the enclosing value, if it gave one.
    """
    stopped_at = marked[0]
    # The parser may notice a mistake only on the next line, so look at the line before too.
    for index in (*marked, max(stopped_at - 1, 0)):
        line = lines[index][:500].partition(" #")[0]
        if line.startswith("#"):
            continue
        for pattern, hint in _HINTS:
            if re.search(pattern, line):
                return index, tr(hint)
    if len(marked) > 1 and re.search("flow|quoted", error.context or ""):
        return marked[1], tr("close the bracket or quote")
    indentation_hint = _indentation_hint(lines[: stopped_at + 1])
    if indentation_hint:
        return stopped_at, indentation_hint
    return stopped_at, tr("check the indentation and the quotes ({problem})", problem=error.problem)


def _indentation_hint(lines: Sequence[str]) -> str | None:
    """Return a hint if the last line is not indented like any key or dash that it could follow."""
    last = _KEY.match(lines[-1])
    if last is None:
        return None
    indent = len(last[1])
    key_columns, dash_columns = _open_columns(lines[:-1])
    fitting = sorted(dash_columns if last[2] else key_columns)
    if not fitting or indent in fitting:
        return None
    return tr(
        "this line is indented by {found} spaces; line it up with those that it belongs with, "
        "which have {fitting}",
        found=indent,
        fitting=tr(" or ").join(map(str, fitting[1:] or fitting)),
    )


def _open_columns(lines: Sequence[str]) -> tuple[set[int], set[int]]:
    """Return the indentations that the next line may have: those for a key, and for a dash."""
    key_columns: set[int] = set()
    dash_columns: set[int] = set()
    for line in lines:
        key = _KEY.match(line)
        if key is None:
            continue
        indent = len(key[1])
        dash = key[2] or ""
        # A line ends every block that is indented as far as it, or further. A line with a dash
        # keeps its own column open, because YAML lets a list begin directly below its key.
        first_closed = indent + 1 if dash else indent
        key_columns = {column for column in key_columns if column < first_closed}
        dash_columns = {column for column in dash_columns if column < first_closed}
        key_columns.add(indent + len(dash))
        if dash:
            dash_columns.add(indent)
    return key_columns, dash_columns
