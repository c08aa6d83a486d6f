"""`${NAME}` and `${NAME:-default}` in the values of a rules file."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bot.config.document import Group, Items

Path = tuple[str | int, ...]
_VARIABLE = re.compile(r"\$(\$?)\{(\w+)(?::-([^}]{0,2000}))?\}")
_WITHOUT_BRACES = re.compile(r"[$＄]([A-Za-z_][A-Za-z0-9_]*)")
_QUOTED = re.compile(r"""(["'])([^"']*)\1""")


class Unset(NamedTuple):
    name: str
    path: Path


def substitute(
    node: object, environment: Mapping[str, str], unset: list[Unset], path: Path = ()
) -> object:
    """A copy with variables filled in. One that is missing stays, and is added to `unset`."""
    if isinstance(node, Group):
        return {key: substitute(v, environment, unset, (*path, key)) for key, v in node.items()}
    if isinstance(node, Items):
        return [substitute(v, environment, unset, (*path, i)) for i, v in enumerate(node)]
    if not isinstance(node, str) or "${" not in node:
        return node

    def fill(match: re.Match[str]) -> str:
        escaped, name, default = match[1], unicodedata.normalize("NFKC", match[2]), match[3]
        if escaped:
            return match[0][1:]
        if value := _unquoted(environment.get(name, "").strip()):
            return value
        if default is None:
            unset.append(Unset(name, path))
            return match[0]
        return default

    return _VARIABLE.sub(fill, node)


def without_braces(node: object, path: Path = ()) -> Iterator[tuple[Path, str]]:
    """Find each value that is just `$NAME`, which would otherwise be taken as it stands."""
    if isinstance(node, Group):
        for key, value in node.items():
            yield from without_braces(value, (*path, key))
    elif isinstance(node, Items):
        for index, value in enumerate(node):
            yield from without_braces(value, (*path, index))
    elif isinstance(node, str) and (match := _WITHOUT_BRACES.fullmatch(node.strip())):
        yield path, match[1]


def first_variable(written: object) -> str | None:
    match = _VARIABLE.search(written) if isinstance(written, str) else None
    return match[2] if match else None


def _unquoted(value: str) -> str:
    """`docker run --env-file`, and `set` on Windows, keep the quotes as a part of the value."""
    quoted = _QUOTED.fullmatch(value)
    return quoted[2].strip() if quoted else value
