"""Files that bear no mark of their maker: a matrix, or columns of numbers without a header."""

from dataclasses import replace

import numpy as np

from fluorox.core.errors import Damaged
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, is_data
from fluorox.io.instruments.layouts import in_columns, matrix_axis, series

NAME = "bare matrix or columns"


def recognises(export: Export) -> bool:
    rows = export.first_rows
    first = next((index for index, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        return False
    commented = first == 0 and rows[0].line > 1 and export.head[rows[0].line - 2].strip()
    headless = all(sum(map(bool, row.cells)) < 2 for row in rows[:first]) and not commented
    return headless or bool(matrix_axis(rows[:first], rows[first], rows[first + 1 :], export))


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    x, width = block.values[:, 0], block.values.shape[1]
    starts = np.flatnonzero(x == x[0])
    if width != 2 or starts.size < 2 or starts[1] < 3:
        return in_columns(export, block, [""] * width, {})
    # Scans that follow one another, as some Shimadzu fluorimeters write them.
    scans = np.split(block.values, starts[1:])
    if any(not np.array_equal(scan[:, 0], scans[0][:, 0]) for scan in scans):
        raise Damaged(
            "its scans do not all have the same wavelengths, so it is damaged or cut short. "
            "Export it again."
        )
    return [
        replace(series(scan[:, 0], scan[:, 1], "", "", {}), name=f"scan {number}", kind="eem")
        for number, scan in enumerate(scans, 1)
    ]
