"""Shimadzu UVProbe and LabSolutions: quoted titles over columns, or over a matrix."""

import re

from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, setting
from fluorox.io.instruments.layouts import in_columns, require_span, title_row
from fluorox.io.instruments.titles import EMISSION, EXCITATION

NAME = "Shimadzu"


def recognises(export: Export) -> bool:
    return export.mentions(r'(^"?| - )RawData"?[,;\s]*$|LabSolutions|^"?\w+ nm\."?[,;\t ]')


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    metadata = export.metadata(block.header[:-1])
    titled = (re.fullmatch(r"(.+) - \w+", row.cells[0]) for row in block.header[-2:])
    name = next(
        (found[1] for found in titled if found), setting(metadata, "sample name|サンプル名")
    )
    scans = in_columns(export, block, title_row(export, block), metadata, name=name)
    if scans[0].kind in ("emission", "excitation"):
        require_span(metadata, scans[0].x, EMISSION if scans[0].kind == "emission" else EXCITATION)
    return scans
