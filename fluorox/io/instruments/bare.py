"""Files that bear no mark of their maker: a matrix, a plate, or columns without a header."""

from dataclasses import replace

import numpy as np

from fluorox.core.errors import Damaged, needs
from fluorox.core.notices import Setting
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments import plates
from fluorox.io.instruments.export import Export, is_data
from fluorox.io.instruments.layouts import headed_scans, in_columns, matrix_axis, series

NAME = "bare matrix or columns"


def recognises(export: Export) -> bool:
    if plates.recognises(export):
        return True
    rows = export.first_rows
    first = next((index for index, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        return False
    commented = first == 0 and rows[0].line > 1 and export.head[rows[0].line - 2].strip()
    headless = all(sum(map(bool, row.cells)) < 2 for row in rows[:first]) and not commented
    return headless or bool(matrix_axis(rows[:first], rows[first], rows[first + 1 :], export))


def read(export: Export) -> list[Spectrum]:
    if plates.recognises(export):
        return plates.read(export)
    block = export.block()
    x, width = block.values[:, 0], block.values.shape[1]
    if x.size > 1 and np.all(x == x[0]):
        raise needs(
            f"its first column is {x[0]:g} throughout, so it is no wavelength or time. Export it "
            "again with its axis, or say which column that is.",
            Setting("columns", {"wavelength_nm": "NUMBER"}),
        )
    if headed := headed_scans(export, block):
        return headed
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
