"""Read wording files. A faulty phrase in an operator's file is skipped, so alerts still go out."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import yaml

from bot.support.decoding import DecodingError, decode_file, with_encoding
from bot.support.reasons import Reason

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the templates inside the package; a checkout has them at its top.
BUILT_IN = _PACKAGE / "templates"
if not BUILT_IN.is_dir():
    BUILT_IN = _PACKAGE.parent / "templates"

BASE_LANGUAGE = "en"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff]")
_SHORTEST_FIRST_LINE = 20
# The base loader reads every value as a string, so code 0215 is not an octal number.
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class OwnPhrases(NamedTuple):
    """The usable phrases of an operator's file, and a reason for each one that is left out."""

    phrases: dict[str, str]
    mistakes: list[str]


@cache
def built_in_phrases(language: str) -> dict[str, str]:
    """Return a language's built-in phrases, or `{}` for a language that an operator added."""
    path = BUILT_IN / "wording" / f"{language}.yaml"
    if not path.is_file():
        return {}
    return {key: node.value for key, node in _entries(path.read_text("utf-8"))}


def read_own_phrases(path: Path, language: str) -> OwnPhrases:
    """Read an operator's wording file, and leave out each phrase that cannot be used."""
    try:
        file = decode_file(path.read_bytes(), language)
    except (OSError, DecodingError) as error:
        return OwnPhrases({}, [_unreadable(path, error)])
    try:
        entries = _entries(file.text)
    except (yaml.YAMLError, RecursionError) as error:
        return OwnPhrases({}, [with_encoding(_unreadable(path, error), file.encoding)])

    own = OwnPhrases({}, [])
    for key, node in entries:
        cause = _mistake_in(key, node)
        if cause:
            where = f"{path}:{node.start_mark.line + 1}"
            mistake = Reason("at", where=where, cause=cause)
            own.mistakes.append(with_encoding(mistake, file.encoding))
        else:
            own.phrases[key] = node.value
    return own


def _unreadable(path: Path, error: Exception) -> str:
    """Describe on one line why the whole file could not be read."""
    cause = " ".join(str(error).split())
    return f"{path}: {cause}"


def _entries(text: str) -> list[tuple[str, yaml.Node]]:
    """Parse a wording file, and return each value with its dotted key."""
    root = yaml.compose(text, _Loader)
    if root is None:
        return []
    return list(_flatten(root, ""))


def _flatten(node: yaml.Node, prefix: str) -> Iterator[tuple[str, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _flatten(value, f"{prefix}{key.value}.")
    else:
        yield prefix.removesuffix("."), node


def _mistake_in(key: str, node: yaml.Node) -> str | None:
    """Return what is wrong with one phrase, or `None` if the phrase can be used.

    An unknown key is allowed, because the operator's own templates may use it.
    """
    built_in = built_in_phrases(BASE_LANGUAGE)
    group = key.rpartition(".")[0]
    if group in built_in:
        # The key's parent is itself a phrase. That happens when a phrase such as `{value}` lacks
        # quotes, because YAML then reads it as a mapping.
        return Reason("wording.needs_quotes", key=group)
    if not isinstance(node, yaml.ScalarNode) or _CONTROL_CHARACTER.search(node.value):
        return Reason("wording.no_text", key=key)
    phrase: str = node.value
    if key not in built_in:
        is_group = not key or key in _placeholders_by_group()
        if is_group and phrase:
            return Reason("wording.is_group", key=key)
        return None

    # A phrase may be empty if it is written in quotes, which shows that this is deliberate. A
    # label, such as [CANCELLED], may never be empty.
    is_quoted = bool(node.style)
    if not phrase.strip() and (not is_quoted or group == "label"):
        return Reason("wording.empty", key=key)
    if key == "line.limit" and not _is_line_limit(phrase):
        return Reason("wording.limit", key=key, least=_SHORTEST_FIRST_LINE)
    if key == "time.months" and len(phrase.split()) != 12:
        return Reason("wording.months", key=key)
    for name in PLACEHOLDER.findall(phrase):
        if name not in _placeholders_by_group()[group]:
            return Reason("wording.placeholder", key=key, name=name, built_in=built_in[key])
    return None


def _is_line_limit(phrase: str) -> bool:
    return phrase.isdecimal() and len(phrase) < 6 and int(phrase) >= _SHORTEST_FIRST_LINE


@cache
def _placeholders_by_group() -> dict[str, set[str]]:
    """Return the placeholders that the built-in phrases of each group use.

    A group is the keys with one prefix, such as `label`. The code may pass a phrase more values
    than it prints, so an operator's phrase may use any placeholder that occurs in its group.
    """
    placeholders: dict[str, set[str]] = {}
    for language in (BASE_LANGUAGE, "ja"):
        for key, phrase in built_in_phrases(language).items():
            group = key.rpartition(".")[0]
            placeholders.setdefault(group, set()).update(PLACEHOLDER.findall(phrase))
    return placeholders
