"""A plate reader's export: wavelengths or times across, and a row for each well."""

import re
from itertools import dropwhile

import numpy as np

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import SECONDS_IN, Spectrum
from fluorox.io.instruments import titles
from fluorox.io.instruments.export import Export, damage, is_data, setting
from fluorox.io.instruments.layouts import OPTICAL_NM, series
from fluorox.io.tables import numerals, summaries
from fluorox.io.tables.delimited import Row
from fluorox.stats.arrays import FloatArray

_LEAST_POINTS = 4
_TIME = re.compile(r"time|zeit|temps|時間", re.IGNORECASE)
_NUMBERED = re.compile(r"(well|sample|cuvette|probe|scan|no|nr|id)\b", re.IGNORECASE)
_LABEL = re.compile(r"(?!nan|inf|n/?a\b)[^\W\d]\D*$", re.IGNORECASE)
_NOT_A_WELL = re.compile(r"(temp|cycle|zyklus|t°)", re.IGNORECASE)


def recognises(export: Export) -> bool:
    rows = export.first_rows
    top = next((index for index, row in enumerate(rows[:-1]) if _axis(row)), None)
    if top is None or any(map(is_data, rows[:top])):
        return False
    # Under a matrix's head the rows begin with numbers, and here with names.
    numbers = 0 if _NUMBERED.match(rows[top].cells[0]) else sum(map(is_data, rows[top + 1 :]))
    return _is_well(rows[top + 1], rows[top]) and numbers < 2


def read(export: Export) -> list[Spectrum]:
    """Each block of wells, under its own axis."""
    rows = export.rows
    first = next(index for index, row in enumerate(rows) if _axis(row))
    metadata = export.metadata(rows[:first])
    mode = setting(metadata, r"^(read |measurement |detection )?(mode|type)$") or ""
    scans: list[Spectrum] = []
    top, last = rows[first], rows[first].line
    for row in rows[first + 1 :]:
        if _axis(row) and (row.line > last + 1 or row.cells[0] == top.cells[0]):
            top = row
        elif _is_well(row, top):
            if _NOT_A_WELL.match(row.cells[0]) or summaries.LABEL.fullmatch(row.cells[0]):
                export.warnings.note("lines_left_out", f"{row.cells[0]!r} is read as no series.")
            else:
                scans.append(_scan(export, top, row, mode, metadata))
        elif 2 * sum(map(numerals.is_value, row.cells)) > len(top.cells):
            raise damage(row)
        last = row.line
    if not scans:
        raise InputError("it holds no well's readings. Export it again, with its data.")
    return scans


def _scan(export: Export, top: Row, row: Row, mode: str, metadata: dict[str, str]) -> Spectrum:
    start, title, x = _axis(top) or (0, "", np.empty(0))
    cells = row.cells[start : start + x.size]
    if len(cells) < x.size or any(row.cells[start + x.size :]):
        raise damage(row)
    # A reading among the labels: its wavelength is damaged.
    if (
        start > 1
        and numerals.is_number(row.cells[start - 1])
        and not _LABEL.match(top.cells[start - 1])
    ):
        raise damage(top)
    y = export.values([Row(row.line, ["0", *cells, "0"])])[0, 1:-1]
    name = " ".join(filter(None, row.cells[:start]))
    return series(x, y, title, mode, metadata, name=name)


def _axis(row: Row) -> tuple[int, str, FloatArray] | None:
    """Where the wavelengths or times start, their title with their unit, and their values."""
    if len(row.cells) <= _LEAST_POINTS:
        return None
    pairs = [numerals.split_unit(numerals.tidy(cell)) for cell in row.cells]
    numbers = list(dropwhile(lambda pair: not numerals.is_number(pair[0]), pairs))
    start = len(pairs) - len(numbers)
    while numbers and not numbers[-1][0]:
        numbers.pop()
    units = {unit for _, unit in numbers}
    if not start or len(numbers) < _LEAST_POINTS or len(units) > 1:
        return None
    x = np.array([numerals.rough_value(number) for number, _ in numbers])
    title, steps = " ".join([*row.cells[:start], *units]), np.diff(x)
    unit = titles.x_unit_of(title)
    if unit in SECONDS_IN or _TIME.search(title):
        return (start, title, x) if np.all(steps > 0) else None
    optical = units <= {"", "nm"} and np.all((x >= OPTICAL_NM[0]) & (x <= OPTICAL_NM[1]))
    even = np.all(steps != 0) and np.allclose(steps, steps[0], rtol=0.2)
    titled = unit == "nm" or re.search(r"wave|wellenl|λ|lambda", title, re.IGNORECASE)
    ordered = np.all(steps > 0) or np.all(steps < 0)
    return (start, title, x) if optical and (even or (titled and ordered)) else None


def _is_well(row: Row, top: Row) -> bool:
    start, _, x = _axis(top) or (0, "", np.empty(0))
    cells = [numerals.tidy(cell) for cell in row.cells[start : start + x.size]]
    named = any(cell and not numerals.is_number(cell) for cell in row.cells[:start])
    named |= bool(row.cells[0] and _NUMBERED.match(top.cells[0]))
    return named and is_data(Row(row.line, ["0", *cells])) and any(cells)
