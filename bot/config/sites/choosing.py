"""A rule's `sites`: all of them, some by name, or some by their columns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bot.areas import Site
from bot.config.sites.columns import compared
from bot.config.sites.listing import SiteList
from bot.support import fields
from bot.support.i18n import tr

_NAME = "name"
# By column, the values of which a site must have one. Empty for all sites.
Choice = Mapping[str, tuple[str, ...]]


def read_choice(value: object) -> Choice:
    if isinstance(value, str) and fields.word(value) in ("all", "すべて", "全て"):
        return {}
    by_column = value if isinstance(value, dict) and value else {_NAME: value}
    return {column: _values(written) for column, written in by_column.items()}


def _values(written: object) -> tuple[str, ...]:
    """A name may hold a comma, so only a list gives several."""
    return tuple(map(fields.text, written if isinstance(written, list) and written else [written]))


class Chosen(NamedTuple):
    sites: tuple[Site, ...]
    # A sheet changes, so a value that no site has stops no other rule.
    problems: list[str]


class Chooser:
    """Indexes each column that a rule asks about, once."""

    def __init__(self, sites: SiteList) -> None:
        self._listed = sites.listed
        headers = dict.fromkeys(header for each in self._listed for header in each.row.cells)
        self._headers = {_NAME: _NAME} | {compared(header): header for header in headers}
        self._indexes: dict[str, dict[str, set[int]]] = {}

    def choose(self, choice: Choice) -> Chosen:
        if not self._listed:
            raise ValueError(tr("there are none; add `sites: FILE` at the top of this file"))
        found = [
            set[int]().union(*(self._index(column).get(compared(each), ()) for each in values))
            for column, values in choice.items()
        ]
        rows = sorted(set.intersection(*found)) if found else range(len(self._listed))
        problems = list(self._unknown_values(choice))
        if not (rows or problems):
            problems.append(tr("no site has all of these values"))
        return Chosen(tuple(site for row in rows if (site := self._listed[row].site)), problems)

    def _unknown_values(self, choice: Choice) -> Iterator[str]:
        for column, values in choice.items():
            for value in values:
                if compared(value) not in (index := self._index(column)):
                    hint = fields.suggestion(compared(value), list(filter(None, index))[:500])
                    phrase = tr("no site has {value!r} as its {column}; {hint}")
                    yield phrase.format(value=value[:60], column=column, hint=hint)

    def header(self, column: str) -> str:
        """Return the column's header as the sheet spells it, or raise `ValueError`."""
        if (header := self._headers.get(compared(column))) is None:
            hint = fields.suggestion(column, self._headers.values())
            raise ValueError(
                tr("the sites have no column {name!r}; {hint}", name=column, hint=hint)
            )
        return header

    def _index(self, column: str) -> Mapping[str, set[int]]:
        header = self.header(column)
        if header not in self._indexes:
            index = self._indexes[header] = defaultdict(set)
            for row, each in enumerate(self._listed):
                index[
                    compared(each.name if header == _NAME else each.row.cells.get(header, ""))
                ].add(row)
        return self._indexes[header]
