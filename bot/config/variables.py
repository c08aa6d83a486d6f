"""Fill in `${NAME}` and `${NAME:-default}` in the values of a rules file."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bot.config.document import Group, Items, KeyPath
from bot.support.i18n import tr

# This matches `${NAME:-default}`. The groups are an escaping second `$`, the name and the default.
_VARIABLE = re.compile(r"\$(\$?)\{(\w+)(?::-([^}]{0,2000}))?\}")
_WITHOUT_BRACES = re.compile(r"[$＄]([A-Za-z_][A-Za-z0-9_]*)")
_QUOTED = re.compile(r"""(["'])([^"']*)\1""")


class Unset(NamedTuple):
    """A variable that has no value and no default, and the key that uses it."""

    name: str
    path: KeyPath


def substitute(
    node: object, environment: Mapping[str, str], unset: list[Unset], path: KeyPath = ()
) -> object:
    """Return a copy of the node with its variables filled in.

    A variable that is not set stays as it is written, and is added to `unset`.
    """
    if isinstance(node, Group):
        group = {}
        for key, value in node.items():
            group[key] = substitute(value, environment, unset, (*path, key))
        return group
    if isinstance(node, Items):
        items = []
        for index, item in enumerate(node):
            items.append(substitute(item, environment, unset, (*path, index)))
        return items
    if not isinstance(node, str) or "${" not in node:
        return node

    def fill(match: re.Match[str]) -> str:
        escaped, written_name, default = match.groups()
        if escaped:
            return match[0].removeprefix("$")
        name = unicodedata.normalize("NFKC", written_name)
        value = _unquoted(environment.get(name, "").strip())
        if value:
            return value
        if default is None:
            unset.append(Unset(name, path))
            return match[0]
        return str(default)

    return _VARIABLE.sub(fill, node)


def without_braces(node: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """Find each value that is just `$NAME`, which would otherwise be taken literally."""
    if isinstance(node, Group):
        for key, value in node.items():
            yield from without_braces(value, (*path, key))
    elif isinstance(node, Items):
        for index, value in enumerate(node):
            yield from without_braces(value, (*path, index))
    elif isinstance(node, str):
        match = _WITHOUT_BRACES.fullmatch(node.strip())
        if match:
            yield path, match[1]


def first_variable(written: object) -> str | None:
    """Return the name of the first variable in a value, if it has any."""
    if not isinstance(written, str):
        return None
    match = _VARIABLE.search(written)
    return match[2] if match else None


def not_set(name: str) -> str:
    """Tell the operator that a variable is not set, and where to set it."""
    return tr(
        "{name} is not set; set it in the environment, or in a .env beside this file", name=name
    )


def _unquoted(value: str) -> str:
    """Remove quotes around a value, which `docker run --env-file` and Windows' `set` leave on."""
    quoted = _QUOTED.fullmatch(value)
    return quoted[2].strip() if quoted else value
