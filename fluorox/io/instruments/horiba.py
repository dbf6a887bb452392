"""Horiba Aqualog and FluorEssence tables: rows of names, units and remarks over the channels.

Their matrices and two-column files bear no mark of their maker, and `bare` reads them.
"""

import re

from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export
from fluorox.io.instruments.layouts import series, title_row

NAME = "Horiba"
_CHANNEL = re.compile(r"[SI]1c?( ?/ ?R1c?)?")
_DETECTOR = re.compile(r"dark|R1|S1c|CPS", re.IGNORECASE)


def recognises(export: Export) -> bool:
    cells = [cell for row in export.first_rows[:3] for cell in row.cells[1:]]
    return any(map(_CHANNEL.fullmatch, cells)) and any(map(_DETECTOR.match, cells))


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    rows = [title_row(export, block, back) for back in range(min(len(block.header), 3), 0, -1)]
    names, units = [*rows, [""] * block.values.shape[1]][:2]
    # The result is the absorbance, or else the most corrected signal.
    signals = [name for name in names if _CHANNEL.fullmatch(name)]
    result = "Abs" if "Abs" in names else max(signals, key=len, default=names[-1])
    y_title = result if result == "Abs" else "intensity"
    x, x_title = block.values[:, 0], f"{names[0]} ({units[0]})"
    return [
        series(x, y, x_title, y_title, {}, name=f"{export.path.stem} {name}", y_unit=unit)
        for y, name, unit in zip(block.values.T, names, units, strict=True)
        if name == result
    ]
