"""Find the header row in a spreadsheet of sites, and read the rows below it."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bot.config.sites.sheet import MAX_HEADER_ROW, Rows
from bot.support.i18n import tr

# This maps each column that yurebot understands to its usual headers, the likeliest first.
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
# A sheet needs at least one of these columns, or its sites cannot be located.
_PLACING = ("address", "postal_code", "city", "area")
# This matches the notes and marks that people add to a header, as in "住所(必須)" or "*名称".
_NOTES = re.compile(r"\(.*\)|【.*】|[\s_*※:-]")


class Row(NamedTuple):
    """One site as the operator wrote it, before its location is looked up."""

    # The row's number in the sheet, or the site's line in the rules file.
    number: int
    # The cells that yurebot understands, keyed as in `HEADERS`: "name", "address" and so on.
    known: Mapping[str, str]
    # Every cell, keyed by its column's header.
    cells: Mapping[str, str]
    # The cells that yurebot does not interpret, keyed by their columns' headers.
    details: Mapping[str, str]


def normalised(text: str) -> str:
    """Normalise character width, case and spacing, so that headers and values can be compared."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def rows_of(rows: Rows, chosen: Mapping[str, str]) -> list[Row]:
    """Find the header and read the rows below it, or raise `ValueError`.

    `chosen` holds the operator's own headers, such as {"name": "店名"}. Each is looked for in place
    of the usual headers of its column.
    """
    # The header is the row near the top with the most recognised column names. The first wins ties.
    header_index = 0
    columns: dict[str, int] = {}
    for index, row in enumerate(rows[:MAX_HEADER_ROW]):
        row_columns = _columns_by_meaning(row[:200], chosen)
        if len(row_columns) > len(columns):
            header_index = index
            columns = row_columns

    for meaning, header in chosen.items():
        if meaning not in columns:
            raise ValueError(tr("it has no column {name!r}", name=header))
    if "name" not in columns or columns.keys().isdisjoint(_PLACING):
        raise ValueError(
            tr(
                "it needs a column of names (名称) and one of addresses (住所) or postal codes "
                "(郵便番号); if yours are called otherwise, write `columns: {name: …, address: …}`"
            )
        )
    return list(_rows_below(rows, header_index, columns))


def _columns_by_meaning(headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Treat a row as the header, and map "name", "address" and so on to their column indexes."""
    exact = [normalised(header) for header in headers]
    without_notes = [_NOTES.sub("", header) for header in exact]
    columns = {}
    for meaning, usual_headers in HEADERS.items():
        if meaning in chosen:
            column = _index_of_first([normalised(chosen[meaning])], exact)
        else:
            column = _index_of_first(usual_headers.split(), without_notes)
        if column is not None:
            columns[meaning] = column
    # Ignore an "area" column if the sheet also has addresses. It is then the company's own
    # grouping of its sites, and not a place's name.
    if "area" not in chosen and columns.keys() & {"address", "postal_code", "city"}:
        columns.pop("area", None)
    return columns


def _index_of_first(wanted: Sequence[str], headers: Sequence[str]) -> int | None:
    """Try the `wanted` names in order, and return the index in `headers` of the first one found."""
    for name in wanted:
        if name and name in headers:
            return headers.index(name)
    return None


def _rows_below(rows: Rows, header_index: int, columns: Mapping[str, int]) -> Iterator[Row]:
    """Yield each row below the header that describes a site."""
    headers = [" ".join(header.split()) for header in rows[header_index]]
    detail_headers = []
    for column, header in enumerate(headers):
        if header and column not in columns.values():
            detail_headers.append(header)

    for index in range(header_index + 1, len(rows)):
        row = rows[index]
        # Skip a repeated header, the lower part of a merged row, and a heading.
        if row in (rows[header_index], rows[index - 1]) or _is_merged_heading(row):
            continue
        padded = row + [""] * (len(headers) - len(row))
        known = {meaning: padded[column] for meaning, column in columns.items()}
        if not re.search(r"\w", "".join(known.values())):
            continue
        cells = dict(zip(headers, padded, strict=False))
        cells.pop("", None)
        details = {header: cells[header] for header in detail_headers}
        yield Row(index + 1, known, cells, details)


def _is_merged_heading(row: Sequence[str]) -> bool:
    """Return True if one value fills three or more cells, as a heading merged across a row does."""
    values = list(filter(None, row))
    return len(values) > 2 and len(set(values)) == 1
