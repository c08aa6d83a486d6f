"""Find a sheet's header, and read each row by it."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bot.config.sites.sheet import MAX_HEADER_ROW, Rows
from bot.support.i18n import tr

# The usual headers of each column that has a meaning, the likeliest first.
HEADERS = {
    "name": """店舗名 拠点名 事業所名 名称 店名 施設名 営業所名 支店名 店舗名称 拠点名称
        事業所名称 施設名称 sitename storename shopname name 名前 店舗 拠点 事業所
        site store shop office branch""",
    "address": """住所 所在地 address 住所1 address1 所在地住所 店舗住所 店舗所在地
        streetaddress 町名番地 番地 street""",
    "postal_code": "郵便番号 〒 postalcode postcode zip zipcode 郵便 〒番号 postal",
    "prefecture": "都道府県 都道府県名 prefecture 県名",
    "city": "市区町村 市区町村名 市町村 市町村名 市区郡 city",
    "area": "area",
}
_PLACING = ("address", "postal_code", "city", "area")
_NOTES = re.compile(r"\(.*\)|【.*】|[\s_*※:-]")


class Row(NamedTuple):
    """One site as it is written."""

    number: int
    # By meaning, as in `HEADERS`; and every cell by its header.
    known: Mapping[str, str]
    cells: Mapping[str, str]
    details: Mapping[str, str]


def compared(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _bare(header: str) -> str:
    return _NOTES.sub("", compared(header))


def _meanings(headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    exact, bare = list(map(compared, headers)), list(map(_bare, headers))
    found = {}
    for meaning, usual in HEADERS.items():
        names, among = (
            ([compared(chosen[meaning])], exact) if meaning in chosen else (usual.split(), bare)
        )
        if name := next((each for each in names if each in among), None):
            found[meaning] = among.index(name)
    # In a sheet with addresses, "area" is the company's own word for a group of sites.
    if "area" not in chosen and found.keys() & {"address", "postal_code", "city"}:
        found.pop("area", None)
    return found


def rows_of(rows: Rows, chosen: Mapping[str, str]) -> list[Row]:
    """`chosen` gives headers by their meaning, in place of the usual ones."""
    found = [_meanings(row[:200], chosen) for row in rows[:MAX_HEADER_ROW]]
    at = max(range(len(found)), key=lambda index: len(found[index]), default=0)
    meanings = found[at] if found else {}
    if missing := [header for meaning, header in chosen.items() if meaning not in meanings]:
        raise ValueError(tr("it has no column {name!r}", name=missing[0]))
    if "name" not in meanings or meanings.keys().isdisjoint(_PLACING):
        raise ValueError(
            tr(
                "it needs a column of names (名称) and one of addresses (住所) or postal codes "
                "(郵便番号); if yours are called otherwise, write `columns: {name: …, address: …}`"
            )
        )
    return list(_below(rows, at, meanings))


def _below(rows: Rows, at: int, meanings: Mapping[str, int]) -> Iterator[Row]:
    headers = [" ".join(header.split()) for header in rows[at]]
    others = [header for index, header in enumerate(headers) if index not in meanings.values()]
    for index, row in enumerate(rows[at + 1 :], at + 1):
        values = [cell for cell in row if cell]
        # A heading that is merged across, a repeated header, or the rest of a merged row.
        is_heading = len(values) > 2 and len(set(values)) == 1
        is_repeat = row in (rows[at], rows[index - 1])
        row = [*row, *[""] * (len(headers) - len(row))]
        has_words = any(re.search(r"\w", row[column]) for column in meanings.values())
        if has_words and not (is_heading or is_repeat):
            cells = {header: cell for header, cell in zip(headers, row, strict=False) if header}
            known = {meaning: row[column] for meaning, column in meanings.items()}
            yield Row(index + 1, known, cells, {each: cells[each] for each in others if each})
