"""Excel since 2007, through openpyxl, which refuses XML entities since defusedxml is installed."""

import io
from functools import partial
from typing import Any

from fluorox.io.tables.sheets.sheet import Rows, Sheet, written
from fluorox.io.unpacking import Archive


def sheets(content: bytes) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader

    # The steps of `load_workbook`, but with a zip whose members cannot outgrow their stated size.
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    reader.archive = Archive(io.BytesIO(content))
    reader.read()
    book = reader.wb
    return [Sheet(s.title, s.sheet_state == "visible", partial(_rows, s)) for s in book.worksheets]


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # the stated size is often wrong
    for row in sheet.iter_rows():
        yield ["" if c.value is None else written(c.value, c.number_format or "") for c in row]
