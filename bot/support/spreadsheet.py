"""CSV that Japanese Excel opens as it is."""

import csv
import io
from collections.abc import Iterable

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Without the byte-order mark, Excel would read it as Shift_JIS."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _as_text(value: object) -> str:
    cell = "" if value is None else str(value)
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_SIGNS) else cell
