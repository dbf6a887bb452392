"""A workbook's sheet as tab-separated text, so that one reader serves both."""

import csv
import io
import warnings
from itertools import islice
from pathlib import Path

from fluorox.core.errors import Damaged, InputError, OverLimit, did_you_mean
from fluorox.core.notices import Notice, Setting
from fluorox.io.files import naming
from fluorox.io.tables.numerals import is_value
from fluorox.io.tables.sheets import ods, xls, xlsx
from fluorox.io.tables.sheets.sheet import Sheet
from fluorox.io.unpacking import Archive, require_bounded
from fluorox.stats.arrays import in_words

UNPACKED_LIMIT_MB = 500
CELL_LIMIT = 20_000_000
_CHARACTER_LIMIT = 500_000_000  # one long text can stand in any number of cells
_PREVIEW_ROWS = 200


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") or xls.recognises(content)


def sheet_text(content: bytes, path: Path, sheet: str | None) -> tuple[str, list[str]]:
    """The sheet of that name or number, or else the first that holds data; and any warning."""
    try:
        with warnings.catch_warnings(), naming(path):
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            chosen, notes = _choose(_sheets(content), sheet, path)
            rows = _rows(chosen, path)
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of zipfile, zlib, the XML parser or a reader
        raise Damaged(
            f"{path} is not a workbook, or is damaged or has a password. Save it again as xlsx "
            "or CSV."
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


def _sheets(content: bytes) -> list[Sheet]:
    if xls.recognises(content):
        return xls.sheets(content)
    with Archive(io.BytesIO(content)) as archive:
        require_bounded(archive.infolist(), UNPACKED_LIMIT_MB, "Save the sheet as CSV.")
        return ods.sheets(archive, CELL_LIMIT) if ods.recognises(archive) else xlsx.sheets(content)


def _choose(sheets: list[Sheet], wanted: str | None, path: Path) -> tuple[Sheet, list[str]]:
    if wanted is not None:
        named = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        named |= {sheet.title.strip().casefold(): sheet for sheet in sheets}
        if wanted.casefold() not in named:
            titles = [sheet.title for sheet in sheets]
            hint = did_you_mean(wanted, titles) or f" Its sheets are {in_words(titles)}."
            raise InputError(f"{path} has no sheet {wanted!r}.{hint}")
        return named[wanted.casefold()], []
    visible = [sheet for sheet in sheets if sheet.visible] or sheets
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


def _rows(sheet: Sheet, path: Path, most: int | None = None) -> list[list[str]]:
    rows, size, characters = [], 0, 0
    for cells in islice(sheet.rows(), most):
        size, characters = size + max(len(cells), 1), characters + sum(map(len, cells))
        _check_size(max(size, characters * CELL_LIMIT // _CHARACTER_LIMIT), path)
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
