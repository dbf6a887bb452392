"""Excel since 2007, through openpyxl, which refuses XML entities since defusedxml is installed."""

import io
from functools import partial
from typing import Any

from fluorox.io.tables.sheets.sheet import Rows, Sheet, written


def sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [Sheet(s.title, s.sheet_state == "visible", partial(_rows, s)) for s in book.worksheets]


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # the stated size is often wrong
    for row in sheet.iter_rows():
        yield ["" if c.value is None else written(c.value, c.number_format or "") for c in row]
