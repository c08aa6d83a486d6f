"""Choose the sites that a rule's `sites` asks for: all of them, or some by name or by column."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bot.areas import Site
from bot.config.sites.columns import normalised
from bot.config.sites.listing import SiteList
from bot.support import fields
from bot.support.i18n import tr

_NAME = "name"
# A rule's filter on the sites, which maps a column to its accepted values. A site is chosen if it
# has an accepted value in every listed column, so an empty filter chooses all sites.
Choice = Mapping[str, tuple[str, ...]]


def read_choice(value: object) -> Choice:
    """Read a rule's `sites`, which is `all`, one or more names, or `{column: values}`."""
    if isinstance(value, str) and fields.word(value) in ("all", "すべて", "全て"):
        return {}
    if isinstance(value, dict) and value:
        return {column: _values(written) for column, written in value.items()}
    return {_NAME: _values(value)}


def _values(written: object) -> tuple[str, ...]:
    """Read one value or a list. Text is not split at commas, because a name may hold one."""
    if isinstance(written, list) and written:
        return tuple(map(fields.text, written))
    return (fields.text(written),)


class Chosen(NamedTuple):
    """The sites that one rule has chosen."""

    sites: tuple[Site, ...]
    # A message for each value that the rule asks for and no site has. The rules file still loads,
    # because the spreadsheet of sites is edited often.
    problems: list[str]


class Chooser:
    """Finds the sites that have given values in given columns. A column is indexed on first use."""

    def __init__(self, sites: SiteList) -> None:
        self._listed = sites.listed
        # This maps each header's normalised form to its spelling in the sheet.
        self._headers = {_NAME: _NAME}
        headers: dict[str, str] = {}
        for listed in self._listed:
            headers.update(listed.row.cells)
        for header in headers:
            self._headers[normalised(header)] = header
        self._indexes: dict[str, dict[str, set[int]]] = {}

    def choose(self, choice: Choice) -> Chosen:
        """Return the matching sites in the sheet's order, or raise `ValueError`."""
        if not self._listed:
            raise ValueError(tr("there are none; add `sites: FILE` at the top of this file"))
        rows = self._matching_rows(choice)
        problems = list(self._unknown_values(choice))
        if not rows and not problems:
            problems.append(tr("no site has all of these values"))
        sites = []
        for row in sorted(rows):
            site = self._listed[row].site
            if site:
                sites.append(site)
        return Chosen(tuple(sites), problems)

    def header(self, column: str) -> str:
        """Return the column's header as the sheet spells it, or raise `ValueError`."""
        header = self._headers.get(normalised(column))
        if header is None:
            hint = fields.suggestion(column, self._headers.values())
            raise ValueError(
                tr("the sites have no column {name!r}; {hint}", name=column, hint=hint)
            )
        return header

    def _matching_rows(self, choice: Choice) -> set[int]:
        if not choice:
            return set(range(len(self._listed)))
        rows_by_column = []
        for column, values in choice.items():
            index = self._index(column)
            rows: set[int] = set()
            for value in values:
                rows.update(index.get(normalised(value), ()))
            rows_by_column.append(rows)
        return set.intersection(*rows_by_column)

    def _unknown_values(self, choice: Choice) -> Iterator[str]:
        """Yield a message for each value of the choice that no site has."""
        for column, values in choice.items():
            index = self._index(column)
            for value in values:
                if normalised(value) not in index:
                    known_values = list(filter(None, index))[:500]
                    yield tr(
                        "no site has {value!r} as its {column}; {hint}",
                        value=value[:60],
                        column=column,
                        hint=fields.suggestion(normalised(value), known_values),
                    )

    def _index(self, column: str) -> Mapping[str, set[int]]:
        """Map each normalised value of a column to the positions of the rows that have it."""
        header = self.header(column)
        if header not in self._indexes:
            index = defaultdict(set)
            for position, listed in enumerate(self._listed):
                value = listed.name if header == _NAME else listed.row.cells.get(header, "")
                index[normalised(value)].add(position)
            self._indexes[header] = index
        return self._indexes[header]
