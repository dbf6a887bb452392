"""OpenDocument sheets, streamed through defusedxml.

The libraries for this format either hold the whole tree, or drop the type that tells 0.5% from
0.005.
"""

import re
import zipfile
from datetime import timedelta
from typing import Any

from fluorox.core.errors import OverLimit
from fluorox.io.tables.sheets.sheet import Sheet, written

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "table", "text", "style")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_OPEN = 200_000  # elements within one row


def recognises(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def sheets(archive: zipfile.ZipFile, most: int) -> list[Sheet]:
    """A repeat is counted before it is made, against `most` cells and characters in all."""
    from defusedxml.ElementTree import iterparse

    found, hidden, size, gap, held = [], set(), 0, 0, 0
    rows: list[list[str]] = []
    for _, element in iterparse(archive.open("content.xml"), forbid_dtd=True):
        held += 1
        if element.tag == f"{_TABLE}table-row":
            cells, count = _cells(element, most), _repeats(element, "rows")
            if cells:  # a sheet ends in a million empty rows
                size += gap + count * (len(cells) + sum(map(len, cells)) // 20)
                _check(size, most)
                rows += [[]] * gap + [cells] * count
            gap, held = 0 if cells else gap + count, 0
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name") not in hidden
            found.append(Sheet(element.get(f"{_TABLE}name", ""), visible, rows.__iter__))
            rows, gap = [], 0
            element.clear()
        elif element.tag == f"{_STYLE}style" and any(
            part.get(f"{_TABLE}display") == "false" for part in element
        ):
            hidden.add(element.get(f"{_STYLE}name"))
        _check(held, _MOST_OPEN)
    return found


def _check(size: int, most: int) -> None:
    if size > most:
        raise OverLimit(f"it spans more than the limit of {most:,} cells. Save the sheet as CSV.")


def _repeats(element: Any, of: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{of}-repeated", 1)), 1)


def _cells(row: Any, most: int) -> list[str]:
    cells: list[str] = []
    gap = 0
    for cell in row:
        text, count = _text(cell), _repeats(cell, "columns")
        if text:
            _check(len(cells) + gap + count, most)
            cells += [""] * gap + [text] * count
        gap = 0 if text else gap + count
    return cells


def _text(cell: Any) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = " ".join(_words(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    if kind in ("float", "currency", "percentage") and not re.match("#[A-Z]|Err:", shown):
        return written(float(cell.get(f"{_OFFICE}value")), "%" * (kind == "percentage"))
    if kind == "time" and (span := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
        return written(timedelta(days, seconds, hours=hours, minutes=minutes))
    return written(cell.get(f"{_OFFICE}date-value") if kind == "date" else shown)


def _words(element: Any) -> str:
    spaced = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = "".join(_words(child) + (child.tail or "") for child in element)
    return " " * spaced + (element.text or "") + inner
