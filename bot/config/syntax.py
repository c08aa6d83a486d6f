"""The likely cause of a YAML syntax error. The parser's own words rarely name it."""

import re
from collections.abc import Iterator, Sequence

import yaml

from bot.config.errors import ConfigError
from bot.support.i18n import tr, translatable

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
_KEY = re.compile(r"( *)(- +)?[\w-]+:(?: |$)")


def syntax_error(error: yaml.MarkedYAMLError, lines: Sequence[str], file: object) -> ConfigError:
    marks = [min(m.line, len(lines) - 1) for m in (error.problem_mark, error.context_mark) if m]
    index, hint = next(_causes(error, lines, marks or [0]))
    return ConfigError.at(file, index + 1, tr("this is not valid YAML; {hint}", hint=hint))


def _causes(
    error: yaml.MarkedYAMLError, lines: Sequence[str], marks: Sequence[int]
) -> Iterator[tuple[int, str]]:
    """Each with the index of its line, the likeliest first."""
    # The parser may notice only on the line after the mistake.
    for index in (*marks, max(marks[0] - 1, 0)):
        line = lines[index][:500].partition(" #")[0]
        if not line.startswith("#"):
            yield from ((index, tr(hint)) for pattern, hint in _HINTS if re.search(pattern, line))
    if len(marks) > 1 and re.search("flow|quoted", error.context or ""):
        yield marks[1], tr("close the bracket or quote")
    if hint := _indentation(lines[: marks[0] + 1]):
        yield marks[0], hint
    yield marks[0], tr("check the indentation and the quotes ({problem})", problem=error.problem)


def _indentation(lines: Sequence[str]) -> str | None:
    """If the last line is in line with nothing that is open above it."""
    if (last := _KEY.match(lines[-1])) is None:
        return None
    # Each open column, and whether a dash stands in it.
    columns: list[tuple[int, bool]] = []
    for key in filter(None, map(_KEY.match, lines[:-1])):
        indent, dash = len(key[1]), key[2] or ""
        columns = [column for column in columns if column[0] < indent + bool(dash)]
        columns += [(indent, True), (indent + len(dash), False)] if dash else [(indent, False)]
    fitting = sorted({column for column, dash in columns if dash == bool(last[2])})
    if not fitting or len(last[1]) in fitting:
        return None
    return tr(
        "this line is indented by {found} spaces; line it up with those that it belongs with, "
        "which have {fitting}",
        found=len(last[1]),
        fitting=tr(" or ").join(map(str, fitting[1:] or fitting)),
    )
