"""The top-level `sites`: every row, with its site or with why it has none."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import PlainValidator

from bot.areas import Area, Site, resolve
from bot.areas.lookup import at_address
from bot.config.sites.columns import HEADERS, Row, rows_of
from bot.config.sites.sheet import MAX_ROWS, SheetError, read_sheets, too_many_rows
from bot.support import fields
from bot.support.fields import SettingsModel, Text
from bot.support.i18n import tr, translatable

_MAX_NAME = 80
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_BEFORE_THE_LOT = re.compile(r"^(?:\W*\d{3}\D?\d{4})?(\D*)")
_read_meaning = fields.choice(translatable("column"), {name: name for name in HEADERS})


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError(tr("write it like {name: 店名, address: 所在地}"))
    return {_read_meaning(key): fields.text(header) for key, header in value.items()}


class SheetSettings(SettingsModel):
    file: Text
    sheet: Text | None = None
    columns: Annotated[Mapping[str, str], PlainValidator(_columns)] = {}

    @classmethod
    def expand(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value


class Listed(NamedTuple):
    """One row, and its site or else its problem."""

    row: Row
    name: str
    site: Site | None
    problem: str | None


@dataclass(frozen=True)
class SiteList:
    """The sites of one rules file."""

    # The sheet, or the rules file if that lists them itself.
    path: Path
    listed: Sequence[Listed] = ()
    cut_off: bool = False

    @property
    def problems(self) -> list[str]:
        unplaced = (each for each in self.listed if each.problem)
        return [f"{self.path}:{each.row.number}: {each.name}: {each.problem}" for each in unplaced]


def from_sheet(path: Path, settings: SheetSettings) -> SiteList:
    """The first sheet that has the columns."""
    errors = []
    for sheet in read_sheets(path, settings.sheet):
        try:
            rows = rows_of(sheet.rows, settings.columns)
        except ValueError as error:
            errors.append(str(error))
            continue
        if len(rows) > MAX_ROWS:
            raise too_many_rows()
        if rows:
            return SiteList(path, list(map(_placed, rows)), sheet.cut_off)
    raise SheetError(errors[0] if errors else tr("it has no sites"))


def from_list(path: Path, items: Sequence[object], lines: Sequence[int]) -> SiteList:
    rows = zip(lines, fields.each(_cells_of, items), strict=True)
    return SiteList(path, [_placed(_row(line, cells)) for line, cells in rows])


def _cells_of(item: object) -> dict[str, str]:
    if not isinstance(item, dict) or "name" not in map(fields.word, item):
        raise ValueError(tr("write each site like {name: 本社, address: 東京都千代田区霞が関1-1}"))
    return {key: fields.text(value).strip() for key, value in item.items() if value is not None}


def _row(line: int, cells: Mapping[str, str]) -> Row:
    known = {fields.word(key): value for key, value in cells.items()}
    details = {key: value for key, value in cells.items() if fields.word(key) not in HEADERS}
    return Row(line, known, cells, details)


def _placed(row: Row) -> Listed:
    address = _address(row.known)
    written = row.known.get("name") or address
    name = " ".join(_CONTROL.sub(" ", written).split())[:_MAX_NAME]
    try:
        named = row.known.get("area")
        area = _named(named) if named else at_address(address, row.known.get("postal_code", ""))
    except ValueError as error:
        return Listed(row, name, None, str(error))
    name = name or area.name
    site = Site(name, name, area.places, area, address, row.details, row.cells)
    return Listed(row, name, site, None)


@lru_cache(maxsize=2048)
def _named(written: str) -> Area:
    return resolve(written)


def _address(known: Mapping[str, str]) -> str:
    """A column of addresses may or may not repeat the prefecture and the city."""
    address = " ".join(known.get("address", "").split())
    for part in filter(None, (known.get("city"), known.get("prefecture"))):
        if part.isascii():
            address = address if part in address.split(", ") else f"{address}, {part}".strip(", ")
        # After the lot number comes a building, which may be named after the city.
        elif part not in _BEFORE_THE_LOT.split(address)[1]:
            address = part + address
    return address
