"""Read the cells of an .xlsx or a .csv file as text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from bot.config.errors import worded_with_encoding
from bot.config.files import MAX_BYTES, TOO_LARGE
from bot.support.decoding import UTF_8, DecodingError, decode_file
from bot.support.i18n import tr
from bot.support.reasons import worded

MAX_ROWS = 20_000
# The header is looked for in this many top rows, since a title and notes may come before it.
MAX_HEADER_ROW = 30
# This limit bounds memory: calamine, the .xlsx reader, stores every cell from A1 to a sheet's last
# value, even the empty ones.
_MAX_CELLS = 2_000_000
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*)>")
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})""")
# An .xls file begins with these bytes, and so does an .xlsx file that has a password.
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
Rows = list[list[str]]


class SheetError(ValueError):
    """The file cannot be read as a list of sites."""


class Sheet(NamedTuple):
    """The cells of one sheet. `rows[0]` is the spreadsheet's row 1, even if that row is empty."""

    rows: Rows
    # True if the file ends in the middle of a row, as it does while it is being saved.
    cut_off: bool = False
    encoding: str = UTF_8


def read_sheets(path: Path, wanted: str | None) -> Iterator[Sheet]:
    """Yield the sheet that is named `wanted`, or by default each sheet that is not hidden."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        cause = tr("it cannot be read: {cause}", cause=worded(str(error.strerror)))
        raise SheetError(cause) from None
    if len(raw) > MAX_BYTES:
        raise SheetError(tr(TOO_LARGE))
    if raw.startswith(_OLD_OR_ENCRYPTED):
        raise SheetError(tr("it is an .xls file or has a password; save it as .xlsx, without one"))
    if not raw:
        raise SheetError(tr("it is empty, or is still being saved"))

    is_zip = raw.startswith(b"PK")
    sheets = _read_workbook(raw, wanted) if is_zip else [_read_csv(raw)]
    for sheet in sheets:
        filled_rows = sum(any(row) for row in sheet.rows)
        if filled_rows > MAX_ROWS + MAX_HEADER_ROW:
            raise too_many_rows()
        yield sheet


def too_many_rows() -> SheetError:
    return SheetError(tr("it has more than the limit of 20,000 rows"))


def _too_many_cells() -> SheetError:
    return SheetError(tr("it has more than the limit of 2,000,000 cells"))


def _unclosed_quote(row: int) -> SheetError:
    return SheetError(tr("row {row} has a quotation mark that is never closed", row=row))


def _read_csv(raw: bytes) -> Sheet:
    try:
        text, encoding = decode_file(raw)
    except DecodingError as error:
        raise SheetError(tr("{cause}; save it as UTF-8", cause=worded(str(error)))) from None
    try:
        rows = _csv_rows(text)
    except SheetError as error:
        raise SheetError(worded_with_encoding(str(error), encoding)) from None
    last_row_is_short = len(rows) > 1 and len(rows[-1]) < len(rows[-2])
    cut_off = last_row_is_short and not text.endswith(("\n", "\r"))
    return Sheet(rows, cut_off, encoding)


def _separator(text: str) -> str:
    """Return the separator that Excel's `sep=` line declares, or else the most frequent one."""
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    if declared:
        return declared[1]
    return max(",\t;|", key=text[:20_000].count)


def _csv_rows(text: str) -> Rows:
    separator = _separator(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    cell_count = 0
    try:
        for row in reader:
            cell_count += len(row) + 1
            if cell_count > _MAX_CELLS:
                raise _too_many_cells()
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        raise _unclosed_quote(len(rows) + 1) from None
    for number, row in enumerate(rows, 1):
        # An unclosed quotation mark makes one cell swallow the rows that follow it.
        if any(cell.count("\n") > 1 and cell.count(separator) > 2 for cell in row):
            raise _unclosed_quote(number)
    return rows


def _read_workbook(raw: bytes, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        _check_archive(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if wanted is None:
            for metadata in book.sheets_metadata:
                if metadata.visible == SheetVisibleEnum.Visible:
                    yield Sheet(_workbook_rows(book.get_sheet_by_name(metadata.name)))
        elif wanted in book.sheet_names:
            yield Sheet(_workbook_rows(book.get_sheet_by_name(wanted)))
        else:
            listed = ", ".join(book.sheet_names)
            raise SheetError(
                tr("it has no sheet {name!r}; choose from: {listed}", name=wanted, listed=listed)
            )
    except SheetError:
        raise
    except Exception as error:  # zipfile, zlib and calamine each raise errors of their own.
        cause = tr("it is damaged, or is still being saved ({cause})", cause=type(error).__name__)
        raise SheetError(cause) from None


def _check_archive(raw: bytes) -> None:
    """Raise `SheetError` unless the zip archive is a workbook that is small enough to load."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        # zipfile stops unpacking at the size that an entry declares, so that size can be trusted.
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise SheetError(tr("unpacked, it is larger than the limit of 16 MB"))
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise SheetError(tr("it is no .xlsx or .csv file; save it as one of those"))
        for entry in archive.infolist():
            if _cell_count(archive.read(entry)) > _MAX_CELLS:
                raise _too_many_cells()


def _cell_count(xml: bytes) -> int:
    """Count the cells in the rectangle from A1 to the last row and column that hold a value."""
    row = column = last_row = last_column = 0
    for tag in _ROW_OR_CELL.finditer(xml):
        name, attributes = tag.groups()
        # A row or a cell that has no reference, such as r="B7", follows the one before it.
        reference = _REFERENCE.search(attributes)
        if name == b"row":
            row = int(reference[2]) if reference else row + 1
            column = 0
            continue
        if reference:
            row = int(reference[2])
            column = _column_number(reference[1])
        else:
            column += 1
        is_empty = attributes.endswith(b"/")
        if not is_empty:
            last_row = max(last_row, row)
            last_column = max(last_column, column)
    return last_row * last_column


def _column_number(letters: bytes) -> int:
    """Turn a column's letters into its number: A is 1, and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _workbook_rows(sheet: Any) -> Rows:
    """Return a sheet's cells as text. Every cell of a merged range gets the range's value."""
    rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    # Ranges may overlap, so the number of cells to fill needs a limit of its own.
    cells_left = _MAX_CELLS
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if cells_left <= 0:
            break
        for row in rows[top : bottom + 1]:
            width = len(row[left : right + 1])
            row[left : right + 1] = rows[top][left : left + 1] * width
            cells_left -= width + 1
    return rows


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, date):
        return value.isoformat()
    return str(value).strip()
