"""Write CSV that Japanese Excel opens correctly."""

import csv
import io
from collections.abc import Iterable

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Write the rows as UTF-8 with a byte-order mark, without which Excel assumes Shift_JIS."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow(map(_as_text, row))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _as_text(value: object) -> str:
    """Return a cell's text, with an apostrophe in front if Excel would run it as a formula."""
    if value is None:
        return ""
    cell = str(value)
    if cell.lstrip().startswith(_FORMULA_SIGNS):
        return f"'{cell}"
    return cell
