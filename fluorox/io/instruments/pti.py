"""PTI (Horiba) Felix: for each trace a count, a label with excitation:emission, and X and Y."""

import re

from fluorox.core.errors import Damaged, InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Block, Export, number_in, require_count
from fluorox.io.instruments.layouts import series, title_row

NAME = "PTI Felix"
_WAVELENGTHS = re.compile(r"([\d.,]+)(-[\d.,]+)?:([\d.,]+)(-[\d.,]+)?")


def recognises(export: Export) -> bool:
    return export.mentions(r'^"?<(Trace|Group|Session)>')


def read(export: Export) -> list[Spectrum]:
    rows, scans, start = export.rows, [], 0
    for index, row in enumerate(rows):
        if row.cells[0].startswith("</"):
            if index > start:
                scans += _traces(export, export.block(rows[start:index]))
            start = index + 1
    if not scans or any(row.cells[0][:1] == "<" for row in rows[start:]):
        raise Damaged("a trace has no closing </Trace>, so it is cut short. Export it again.")
    return scans


def _traces(export: Export, block: Block) -> list[Spectrum]:
    if title_row(export, block)[0].casefold() != "x":
        raise InputError("a trace has no X and Y above its numbers. Export it again.")
    labels, counts = title_row(export, block, 2), title_row(export, block, 3)
    scans = []
    for column in range(0, block.values.shape[1] - 1, 2):
        fields: dict = {"name": labels[column], "kind": "kinetics"}
        if found := _WAVELENGTHS.search(labels[column]):
            fields |= {
                "excitation_nm": None if found[2] else number_in(found[1]),
                "emission_nm": None if found[4] else number_in(found[3]),
                "kind": "emission" if found[4] else "excitation" if found[2] else "kinetics",
            }
        x, y = block.values.T[column : column + 2]
        scans.append(series(x, y, "" if fields["kind"] == "kinetics" else "nm", "", {}, **fields))
        require_count(scans[-1].x.size, number_in(counts[column]) or 0)
    return scans
