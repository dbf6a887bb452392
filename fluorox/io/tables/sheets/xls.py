"""Excel 5 to 2003, through xlrd."""

import io
import re
from datetime import timedelta
from functools import partial
from typing import Any

from fluorox.io.tables.sheets.sheet import Rows, Sheet, written

_COMPOUND = b"\xd0\xcf\x11\xe0"
_ENTRY_BYTES = 128
_STREAM = re.compile(
    b"|".join(f"{name}\0".encode("utf-16-le") for name in ("Workbook", "Book")), re.IGNORECASE
)


def recognises(content: bytes) -> bool:
    """Instruments write compound files too, but with no entry of that name in their directory."""
    return content.startswith(_COMPOUND) and any(
        name.start() % _ENTRY_BYTES == 0 for name in _STREAM.finditer(content)
    )


def sheets(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return [Sheet(s.name, not s.visibility, partial(_rows, s)) for s in book.sheets()]


def _rows(sheet: Any) -> Rows:
    for row in sheet.get_rows():
        yield [_text(cell, sheet.book) for cell in row]


def _text(cell: Any, book: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return written(cell.value, style.format_str if style else "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_span = cell.value < 61  # days; no date is that early
        when = (
            timedelta(cell.value) if is_span else xlrd.xldate_as_datetime(cell.value, book.datemode)
        )
        return written(when)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return written(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
