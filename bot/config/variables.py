"""`${NAME}` and `${NAME:-default}` in the values of a rules file."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from bot.config.document import Group, Items

Path = tuple[str | int, ...]
_VARIABLE = re.compile(r"\$(\$?)\{(\w+)(?::-([^}]{0,2000}))?\}")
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


def _unquoted(value: str) -> str:
    """`docker run --env-file`, and `set` on Windows, keep the quotes as a part of the value."""
    quoted = _QUOTED.fullmatch(value)
    return quoted[2].strip() if quoted else value
