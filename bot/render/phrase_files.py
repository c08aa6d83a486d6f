"""Read wording files. A mistake in an operator's file costs one phrase, and never a message."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import yaml

from bot.support.decoding import DecodingError, decode
from bot.support.reasons import Reason

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the templates inside the package; a checkout has them at its top.
BUILT_IN = next(p for p in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if p.is_dir())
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
    """Read a language's built-in phrases from the wording folder and its subfolders."""
    phrases: dict[str, str] = {}
    for path in (BUILT_IN / "wording").rglob("*.yaml"):
        if path.stem == language:
            phrases |= {key: node.value for key, node in _entries(path)}
    return phrases


def read_own_phrases(path: Path) -> OwnPhrases:
    try:
        entries = _entries(path)
    except (OSError, DecodingError, yaml.YAMLError, RecursionError) as error:
        return OwnPhrases({}, [f"{path}: {' '.join(str(error).split())}"])
    found = OwnPhrases({}, [])
    for key, node in entries:
        if cause := _mistake_in(key, node):
            where = f"{path}:{node.start_mark.line + 1}"
            found.mistakes.append(Reason("at", where=where, cause=cause))
        else:
            found.phrases[key] = node.value
    return found


def _entries(path: Path) -> list[tuple[str, yaml.Node]]:
    """Each value of the file, under its dotted key."""
    root = yaml.compose(decode(path.read_bytes()), _Loader)
    return list(_flatten(root, "")) if root else []


def _flatten(node: yaml.Node, prefix: str) -> Iterator[tuple[str, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _flatten(value, f"{prefix}{key.value}.")
    else:
        yield prefix.removesuffix("."), node


def _mistake_in(key: str, node: yaml.Node) -> str | None:
    """Say what is wrong with one phrase. Unknown keys are allowed, for the operator's templates."""
    known, group = built_in_phrases(BASE_LANGUAGE), key.rpartition(".")[0]
    if group in known:
        return Reason("wording.needs_quotes", key=group)
    if not isinstance(node, yaml.ScalarNode) or _CONTROL_CHARACTER.search(node.value):
        return Reason("wording.no_text", key=key)
    phrase: str = node.value
    if key not in known:
        is_group = not key or key in _placeholders_by_group()
        return Reason("wording.is_group", key=key) if is_group and phrase else None

    # A quoted empty phrase is meant, but no wording may remove a label.
    if not phrase.strip() and (not node.style or group == "label"):
        return Reason("wording.empty", key=key)
    if key == "line.limit" and not _is_line_limit(phrase):
        return Reason("wording.limit", key=key, least=_SHORTEST_FIRST_LINE)
    if key == "time.months" and len(phrase.split()) != 12:
        return Reason("wording.months", key=key)
    for name in PLACEHOLDER.findall(phrase):
        if name not in _placeholders_by_group()[group]:
            return Reason("wording.placeholder", key=key, name=name, built_in=known[key])
    return None


def _is_line_limit(phrase: str) -> bool:
    return phrase.isdecimal() and len(phrase) < 6 and int(phrase) >= _SHORTEST_FIRST_LINE


@cache
def _placeholders_by_group() -> dict[str, set[str]]:
    """The placeholders of each group of phrases. A phrase may be given more than it prints."""
    found: dict[str, set[str]] = {}
    for language in (BASE_LANGUAGE, "ja"):
        for key, phrase in built_in_phrases(language).items():
            group = key.rpartition(".")[0]
            found.setdefault(group, set()).update(PLACEHOLDER.findall(phrase))
    return found
