"""The sheets of an xlsx workbook as tab-separated text, so that one reader serves both."""

import csv
import io
import warnings
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from fluorox.core.errors import Damaged, InputError, OverLimit, did_you_mean
from fluorox.core.notices import Notice, Setting
from fluorox.io.tables.numerals import is_ambiguous, is_value
from fluorox.stats.arrays import in_words

UNPACKED_LIMIT_MB = 500
CELL_LIMIT = 20_000_000
_PREVIEW_ROWS = 200


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheet_text(content: bytes, path: Path, sheet: str | None) -> tuple[str, list[str]]:
    """The sheet of that name or number, or else the first that holds data; and any warning."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked_mb = sum(member.file_size for member in archive.infolist()) / 1e6
        if unpacked_mb > UNPACKED_LIMIT_MB:
            raise OverLimit(
                f"{path} unpacks to {unpacked_mb:,.0f} MB, and the limit is {UNPACKED_LIMIT_MB} "
                "MB. Save the sheet as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen, notes = _choose(book.worksheets, sheet, path)
            rows = _rows(chosen, path)
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of zipfile, zlib, the XML parser or openpyxl
        raise Damaged(
            f"{path} is not an xlsx workbook, or is damaged. Save it again as xlsx or CSV."
        ) from None
    if all(len(cells) < 2 for cells in rows):  # a text file that Excel did not split
        return "\n".join("".join(cells) for cells in rows), notes
    width = max(map(len, rows))
    _check_size(width * len(rows), path)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        cells + [""] * (width - len(cells)) for cells in rows
    )
    return text.getvalue(), notes


def _choose(sheets: list[Any], wanted: str | None, path: Path) -> tuple[Any, list[str]]:
    if wanted is not None:
        named = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        named |= {sheet.title.strip().casefold(): sheet for sheet in sheets}
        if wanted.casefold() not in named:
            titles = [sheet.title for sheet in sheets]
            hint = did_you_mean(wanted, titles) or f" Its sheets are {in_words(titles)}."
            raise InputError(f"{path} has no sheet {wanted!r}.{hint}")
        return named[wanted.casefold()], []
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    # A cover sheet has at most a number a row, and data have more.
    counts = [
        [sum(map(is_value, cells)) for cells in _rows(sheet, path, _PREVIEW_ROWS)]
        for sheet in visible
    ]
    ranks = [(sum(n > 1 for n in count) > 1, sum(n > 0 for n in count) > 1) for count in counts]
    chosen = visible[ranks.index(max(ranks))]
    others = [
        s.title for s, n in zip(visible, counts, strict=True) if s is not chosen and sum(n) > 1
    ]
    doubt = Notice(
        "sheet_assumed",
        f"{path.name}: read the sheet {chosen.title!r}, and not {', '.join(map(repr, others))}. "
        "Name the sheet to choose.",
        Setting("columns", {"sheet": "NAME"}),
    )
    return chosen, [doubt] if others else []


def _rows(sheet: Any, path: Path, most: int | None = None) -> list[list[str]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    rows, size = [], 0
    for row in sheet.iter_rows(max_row=most):
        size += len(row)
        _check_size(size, path)
        cells = ["" if cell.value is None else _written(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    return rows


def _check_size(cells: int, path: Path) -> None:
    if cells > CELL_LIMIT:
        raise OverLimit(
            f"{path}: the sheet spans more than the limit of {CELL_LIMIT:,} cells. Delete stray "
            "cells far from the table, or save it as CSV."
        )


def _written(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if type(value) not in (int, float):
        return " ".join(str(value).splitlines())
    # A cell that shows 0.5% holds 0.005. A quoted or escaped % is only a label.
    style = cell.number_format or ""
    percent = "%" in "".join(style.split('"')[::2]).replace("\\%", "")
    text = f"{100 * value:.15g}" if percent else repr(value)
    return text + "0" * is_ambiguous(text) + "%" * percent
