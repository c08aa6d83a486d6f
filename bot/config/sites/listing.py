"""Read the top-level `sites`, and find the area that each site is in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import PlainValidator

from bot.areas import Area, Site, resolve
from bot.areas.lookup import at_address
from bot.config.errors import worded_with_encoding
from bot.config.sites.columns import HEADERS, Row, rows_of
from bot.config.sites.sheet import MAX_ROWS, SheetError, read_sheets, too_many_rows
from bot.support import fields
from bot.support.decoding import UTF_8
from bot.support.fields import SettingsModel, Text
from bot.support.i18n import tr, translatable

_MAX_NAME = 80
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# This captures the part of an address between any postal code and the lot number's first digit.
_BEFORE_THE_LOT = re.compile(r"^(?:\W*\d{3}\D?\d{4})?(\D*)")
_read_meaning = fields.choice(translatable("column"), {name: name for name in HEADERS})


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError(tr("write it like {name: 店名, address: 所在地}"))
    return {_read_meaning(key): fields.text(header) for key, header in value.items()}


class SheetSettings(SettingsModel):
    """The top-level `sites` when it names a file."""

    file: Text
    sheet: Text | None = None
    # The headers that the operator's sheet uses for the standard columns, as in {"name": "店名"}.
    columns: Annotated[Mapping[str, str], PlainValidator(_columns)] = {}

    @classmethod
    def expand(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value


class Listed(NamedTuple):
    """One row of the list of sites, with its `Site` or the reason why it could not be located."""

    row: Row
    name: str
    site: Site | None
    problem: str | None


@dataclass(frozen=True)
class SiteList:
    """The sites of one rules file."""

    # The sheet's path, or the rules file's if that file lists the sites itself.
    path: Path
    listed: Sequence[Listed] = ()
    # True if the sheet ends in the middle of a row, as it does while it is being saved.
    cut_off: bool = False
    encoding: str = UTF_8

    @property
    def problems(self) -> list[str]:
        """A message for each site whose location could not be found."""
        problems = []
        for listed in self.listed:
            if listed.problem:
                problem = f"{self.path}:{listed.row.number}: {listed.name}: {listed.problem}"
                problems.append(worded_with_encoding(problem, self.encoding))
        return problems


def from_sheet(path: Path, settings: SheetSettings) -> SiteList:
    """Read the sites from the file's first sheet that has the needed columns and a data row."""
    errors = []
    for sheet in read_sheets(path, settings.sheet):
        try:
            rows = rows_of(sheet.rows, settings.columns)
        except ValueError as error:
            errors.append(worded_with_encoding(str(error), sheet.encoding))
            continue
        if len(rows) > MAX_ROWS:
            raise too_many_rows()
        if rows:
            return SiteList(path, list(map(_place, rows)), sheet.cut_off, sheet.encoding)
    if errors:
        raise SheetError(errors[0])
    raise SheetError(tr("it has no sites"))


def from_list(path: Path, items: Sequence[object], lines: Sequence[int], encoding: str) -> SiteList:
    """Read the sites that the rules file lists itself. `lines` holds the line of each item."""
    listed = []
    for line, cells in zip(lines, fields.read_each(_cells_of, items), strict=True):
        details = {key: value for key, value in cells.items() if fields.word(key) not in HEADERS}
        listed.append(_place(Row(line, fields.by_word(cells), cells, details)))
    return SiteList(path, listed, encoding=encoding)


def _cells_of(item: object) -> dict[str, str]:
    if not isinstance(item, dict) or "name" not in map(fields.word, item):
        raise ValueError(tr("write each site like {name: 本社, address: 東京都千代田区霞が関1-1}"))
    return {key: fields.text(value).strip() for key, value in item.items() if value is not None}


def _place(row: Row) -> Listed:
    """Locate a row's site, using its `area` cell if it has one and otherwise its address."""
    address = _full_address(row.known)
    written_name = row.known.get("name") or address
    name = " ".join(_CONTROL.sub(" ", written_name).split())[:_MAX_NAME]
    try:
        if row.known.get("area"):
            area = _area_named(row.known["area"])
        else:
            area = at_address(address, row.known.get("postal_code", ""))
    except ValueError as error:
        return Listed(row, name, None, str(error))
    name = name or area.name
    site = Site(name, name, area.places, area, address, row.details, row.cells)
    return Listed(row, name, site, None)


@lru_cache(maxsize=2048)
def _area_named(written: str) -> Area:
    return resolve(written)


def _full_address(known: Mapping[str, str]) -> str:
    """Add the row's city and prefecture to its address, unless the address already has them."""
    address = " ".join(known.get("address", "").split())
    for part in (known.get("city"), known.get("prefecture")):
        if not part:
            continue
        if part.isascii():
            if part not in address.split(", "):
                address = f"{address}, {part}".strip(", ")
        # Look only before the lot number, since a building after it may be named after the city.
        elif part not in _BEFORE_THE_LOT.split(address)[1]:
            address = part + address
    return address
