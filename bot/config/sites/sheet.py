"""The cells of an .xlsx or a .csv file, as text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from bot.config.files import MAX_BYTES, TOO_LARGE
from bot.render.templating.charsets import decode_own_file
from bot.support.decoding import DecodingError
from bot.support.i18n import tr
from bot.support.reasons import worded

MAX_ROWS = 20_000
# Above the header there may be a title and notes.
MAX_HEADER_ROW = 30
# The reader holds every cell from a sheet's corner to its last value, even the empty ones.
_MAX_CELLS = 2_000_000
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*)>")
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})""")
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
Rows = list[list[str]]


class SheetError(ValueError):
    """The file cannot be read as a list of sites."""


class Sheet(NamedTuple):
    """`rows[0]` is the first row that the spreadsheet shows, even if it is empty."""

    name: str
    rows: Rows
    # It ends in the middle of a row, as a file does while it is being saved.
    cut_off: bool = False


def read_sheets(path: Path, wanted: str | None) -> Iterator[Sheet]:
    """The one that is wanted, or else each that is not hidden."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SheetError(
            tr("it cannot be read: {cause}", cause=worded(str(error.strerror)))
        ) from None
    if len(raw) > MAX_BYTES:
        raise SheetError(tr(TOO_LARGE))
    if raw.startswith(_OLD_OR_ENCRYPTED):
        raise SheetError(tr("it is an .xls file or has a password; save it as .xlsx, without one"))
    if not raw:
        raise SheetError(tr("it is empty, or is still being saved"))
    for sheet in _of_workbook(raw, wanted) if raw.startswith(b"PK") else [_of_text(raw)]:
        if sum(map(any, sheet.rows)) > MAX_ROWS + MAX_HEADER_ROW:
            raise too_many_rows()
        yield sheet


def too_many_rows() -> SheetError:
    return SheetError(tr("it has more than the limit of 20,000 rows"))


def _of_text(raw: bytes) -> Sheet:
    try:
        text = decode_own_file(raw)
    except DecodingError as error:
        raise SheetError(tr("{cause}; save it as UTF-8", cause=worded(str(error)))) from None
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    start = text[:20_000]
    separator = declared[1] if declared else max(",\t;|", key=start.count)
    rows, cells = Rows(), 0
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells += len(row) + 1
            if cells > _MAX_CELLS:
                raise SheetError(tr("it has more than the limit of 2,000,000 cells"))
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        raise _unclosed(len(rows) + 1) from None
    for number, row in enumerate(rows, 1):
        # The rows after it would vanish into one cell.
        if any(cell.count("\n") > 1 and cell.count(separator) > 2 for cell in row):
            raise _unclosed(number)
    short = len(rows) > 1 and len(rows[-1]) < len(rows[-2])
    return Sheet("", rows, cut_off=short and not text.endswith(("\n", "\r")))


def _unclosed(row: int) -> SheetError:
    return SheetError(tr("row {row} has a quotation mark that is never closed", row=row))


def _of_workbook(raw: bytes, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        _check_size(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if wanted is not None and wanted not in book.sheet_names:
            phrase = tr("it has no sheet {name!r}; choose from: {listed}")
            raise SheetError(phrase.format(name=wanted, listed=", ".join(book.sheet_names)))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        for name in shown if wanted is None else [wanted]:
            yield Sheet(name, _cells(book.get_sheet_by_name(name)))
    except SheetError:
        raise
    except Exception as error:  # Each layer of a broken file has an error of its own.
        phrase = tr("it is damaged, or is still being saved ({cause})")
        raise SheetError(phrase.format(cause=type(error).__name__)) from None


def _check_size(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        # Unpacking stops at the size that an entry declares, so a false one gains nothing.
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise SheetError(tr("unpacked, it is larger than the limit of 16 MB"))
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise SheetError(tr("it is no .xlsx or .csv file; save it as one of those"))
        for entry in archive.infolist():
            if _extent(archive.read(entry)) > _MAX_CELLS:
                raise SheetError(tr("it has more than the limit of 2,000,000 cells"))


def _extent(xml: bytes) -> int:
    row = column = rows = columns = 0
    for found in _ROW_OR_CELL.finditer(xml):
        named = _REFERENCE.search(found[2])
        if found[1] == b"row":
            row, column = int(named[2]) if named else row + 1, 0
            continue
        row, column = (int(named[2]), _column(named[1])) if named else (row, column + 1)
        if not found[2].endswith(b"/"):
            rows, columns = max(rows, row), max(columns, column)
    return rows * columns


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("@")
    return number


def _cells(sheet: Any) -> Rows:
    """Each cell of a merged range has the range's value."""
    rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    left = _MAX_CELLS
    for (top, first), (bottom, last) in sheet.merged_cell_ranges or ():
        for row in rows[top : bottom + 1] if left > 0 else ():
            width = len(row[first : last + 1])
            row[first : last + 1] = rows[top][first : first + 1] * width
            left -= width + 1
    return rows


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.isoformat() if isinstance(value, date) else str(value).strip()
