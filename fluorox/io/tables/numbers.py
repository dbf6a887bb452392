"""A column's cells as numbers. Errors carry the row, and the caller names the file and column."""

from collections.abc import Callable, Sequence

import numpy as np

from fluorox.core.errors import BadUnit, InputError, needs
from fluorox.core.notices import Notice, Setting
from fluorox.io.tables import numerals
from fluorox.io.tables.delimited import Source
from fluorox.io.tables.units import Dimension
from fluorox.stats.arrays import FloatArray


def without_unit(cells: list[str], dimension: Dimension, unit: str) -> tuple[list[str], str]:
    """Cells such as 0.5% or 25 °C give the unit, if they and the header all agree."""
    own = numerals.split_unit(next((cell for cell in cells if cell not in ("", "0")), ""))[1]
    convert = dimension.conversion
    if not own or not convert(own) or (unit and convert(unit) != convert(own)):
        return cells, unit
    pairs = [numerals.split_unit(cell) for cell in cells]
    for row, (number, suffix) in enumerate(pairs):
        if suffix != own and (suffix or number not in ("", "0")):
            raise BadUnit(f"{cells[row]!r} is not in {own} like the others. Correct it.", row=row)
    return [number for number, _ in pairs], own


def parse_cells(
    cells: Sequence[str], source: Source, file_marks: set[str], warn: Callable[[Notice], None]
) -> FloatArray:
    """Each tidy cell's value. Only one such as 1,234 needs the others to say what it means."""
    values = np.full(len(cells), np.nan)
    mark = source.decimal
    for row, cell in enumerate(cells):
        if not cell:
            continue
        if source.decimal:
            value = numerals.to_number(cell, source.decimal)
        elif numerals.is_ambiguous(cell):
            mark = mark or _decimal_mark(cells, row, source, file_marks, warn)
            if mark not in cell:
                warn(
                    Notice(
                        "thousands_assumed",
                        f"is read with {cell[-4]!r} between thousands. If that is a decimal mark, "
                        "write it as the file's other numbers do",
                    )
                )
            value = numerals.to_number(cell, mark)
        else:
            value = numerals.plain_value(cell)
        if value is None or abs(value) == np.inf:
            raise InputError(
                f"{cell[:60]!r} is not a number. Correct it, or leave the cell empty.", row=row
            )
        values[row] = value
    return values


def _decimal_mark(
    cells: Sequence[str],
    row: int,
    source: Source,
    file_marks: set[str],
    warn: Callable[[Notice], None],
) -> str:
    """The column tells, or else the file, or else its separator."""
    marks = numerals.proven_marks(cells) or file_marks
    if not marks:
        marks = {mark for mark in ".," if any(mark in cell for cell in cells)}
        if marks == {"."} and source.separator == ";":
            warn(
                Notice(
                    "decimal_assumed",
                    "is read with a decimal point. If it divides thousands, make it a comma",
                    Setting("columns", {"decimal": "comma"}),
                )
            )
        if marks == {","} and source.separator != ";":
            marks = set()
    if len(marks) != 1:
        raise needs(
            f"the mark in {cells[row]!r} could be a decimal one or divide thousands. Say which the "
            "decimal mark is.",
            Setting("columns", {"decimal": "comma"}),
            Setting("columns", {"decimal": "point"}),
            row=row,
        )
    return next(iter(marks))
